package io.hopscore.series;

/**
 * The polynomials that are orthogonal over some points, t being the distance from their middle: 1,
 * t, t^2 - alpha and t^3 - beta t. Divided by their norms, they are the basis of a {@link Fit}.
 */
final class Basis {
  static final int MOST_DIMENSIONS = 4;

  final double middle;
  final double alpha;
  final double beta;
  // The norm of a polynomial that vanishes on so few points is 0.
  final double[] norms = new double[MOST_DIMENSIONS];

  Basis(int from, int to, int dimensions) {
    double count = to - from;
    middle = from + (count - 1) / 2;
    alpha = (count * count - 1) / 12;
    beta = (3 * count * count - 7) / 20;
    double square = count;
    for (int degree = 0; degree < Math.min(dimensions, count); degree++) {
      norms[degree] = Math.sqrt(square);
      double next = (degree + 1.0) * (degree + 1);
      square *= next * (count * count - next) / (16 * next - 4);
    }
  }

  /** Inner products with the polynomials as coefficients, or those as the polynomials' factors. */
  double[] divided(double[] values, int dimensions) {
    double[] divided = new double[MOST_DIMENSIONS];
    for (int degree = 0; degree < dimensions; degree++) {
      divided[degree] = norms[degree] == 0 ? 0 : values[degree] / norms[degree];
    }
    return divided;
  }

  /** Adds the inner products with a part's polynomials to those with these. */
  void widen(Basis part, double[] own, double[] sums) {
    double shift = part.middle - middle;
    sums[0] += own[0];
    sums[1] += own[1] + shift * own[0];
    sums[2] += own[2] + 2 * shift * own[1] + (part.alpha + shift * shift - alpha) * own[0];
    sums[3] +=
        own[3]
            + 3 * shift * own[2]
            + (part.beta + 3 * shift * shift - beta) * own[1]
            + shift * (3 * part.alpha + shift * shift - beta) * own[0];
  }

  /** The factors of a part's polynomials that give the same function as some factors of these. */
  double[] narrow(Basis part, double[] factors) {
    double[] narrowed = new double[MOST_DIMENSIONS];
    for (int degree = 0; degree < MOST_DIMENSIONS; degree++) {
      double[] unit = new double[MOST_DIMENSIONS];
      double[] shares = new double[MOST_DIMENSIONS];
      unit[degree] = 1;
      widen(part, unit, shares);
      for (int own = 0; own < MOST_DIMENSIONS; own++) {
        narrowed[degree] += shares[own] * factors[own];
      }
    }
    return narrowed;
  }

  double value(double[] factors, int position) {
    double t = position - middle;
    return factors[0]
        + factors[1] * t
        + factors[2] * (t * t - alpha)
        + factors[3] * t * (t * t - beta);
  }
}
