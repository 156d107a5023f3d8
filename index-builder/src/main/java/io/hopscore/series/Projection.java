package io.hopscore.series;

/**
 * Fits a polynomial incrementally, to values and to the fits of parts, which together must cover
 * its points once. A part costs the same however long it is. All is taken from a level near the
 * values, so that rounding follows how much they vary, and not how far they are from zero.
 */
final class Projection {
  /** The most values that are added up by themselves, which bounds the rounding. */
  static final int BLOCK = 1 << 10;

  /** What every error has at least, for squares that underflow. */
  static final double TINY = 1e-140;

  private final int from;
  private final int to;
  private final int dimensions;
  private final Basis basis;
  private final double[] products = new double[Basis.MOST_DIMENSIONS];
  private double level = Double.NaN;
  private double squares;
  private double doubt;
  private double slackSquares;
  // The sum of squares as it would be if nothing cancelled.
  private double size;
  private int terms;

  Projection(int from, int to, int dimensions) {
    this.from = from;
    this.to = to;
    this.dimensions = dimensions;
    this.basis = new Basis(from, to, dimensions);
  }

  /** Without this, the level is that of what is added first. */
  Projection around(double value) {
    level = value;
    return this;
  }

  /** Adds values from an index on, which stand at the points from a position on. */
  void add(double[] values, int index, int position, int count) {
    level = Double.isNaN(level) ? values[index] : level;
    for (int done = 0; done < count; done += BLOCK) {
      addBlock(values, index + done, position + done - basis.middle, Math.min(BLOCK, count - done));
    }
  }

  /** Adds a fit of as many dimensions or more. */
  Projection add(Fit part) {
    level = Double.isNaN(level) ? part.level() : level;
    Basis own = new Basis(part.from(), part.to(), dimensions);
    double lift = (part.level() - level) * own.norms[0];
    double[] inner = new double[Basis.MOST_DIMENSIONS];
    for (int degree = 0; degree < dimensions; degree++) {
      inner[degree] = (part.coefficients()[degree] + (degree == 0 ? lift : 0)) * own.norms[degree];
    }
    basis.widen(own, inner, products);
    double norm = part.norm(0);
    double ownSquares = norm * norm + part.error() * part.error();
    squares += ownSquares - part.doubt() / 2 + lift * (2 * part.coefficients()[0] + lift);
    doubt += part.doubt() / 2 + part.slack() * (2 * (norm + Math.abs(lift)) + part.slack());
    slackSquares += part.slack() * part.slack();
    size += 2 * (ownSquares + lift * lift);
    terms++;
    return this;
  }

  Fit finish() {
    double rounding = Fit.ROUNDING * (1 + terms / 2048.0);
    double[] coefficients = basis.divided(products, dimensions);
    double fitted = 0;
    for (double coefficient : coefficients) {
      fitted += coefficient * coefficient;
    }
    double slack = Math.sqrt(slackSquares) * (1 + rounding) + rounding * Math.sqrt(size) + TINY;
    double open = doubt * (1 + rounding) + rounding * size + TINY * TINY;
    double least = Math.max(0, Math.sqrt(fitted) - slack);
    double most = Math.sqrt(fitted) + slack;
    double upper = squares + open - least * least;
    double lower = Math.max(0, squares - open - most * most);
    return new Fit(from, to, level, coefficients, Math.sqrt(upper), upper - lower, slack);
  }

  private void addBlock(double[] values, int index, double first, int count) {
    double constant = 0;
    double linear = 0;
    double quadratic = 0;
    double cubic = 0;
    double own = 0;
    double t = first;
    for (int at = index; at < index + count; at++, t++) {
      double value = values[at] - level;
      constant += value;
      linear += value * t;
      own += value * value;
      if (dimensions > 2) {
        quadratic += value * (t * t - basis.alpha);
        cubic += value * t * (t * t - basis.beta);
      }
    }
    products[0] += constant;
    products[1] += linear;
    products[2] += quadratic;
    products[3] += cubic;
    squares += own;
    size += own;
    terms++;
  }
}
