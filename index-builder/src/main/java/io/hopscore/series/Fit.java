package io.hopscore.series;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/**
 * What is known for certain of the points {@code [from, to)} of a series. Less the level, they are
 * a polynomial and a residual that is orthogonal to every polynomial of as many dimensions.
 *
 * @param coefficients four, in the orthonormal {@link Basis}, of which those past its dimensions
 *     are 0
 * @param error at least the norm of the residual
 * @param doubt by how much at most the square of that norm is below the error's
 * @param slack at least the distance of the coefficients from the true ones
 */
@SuppressWarnings("ArrayRecordComponent")
public record Fit(
    int from,
    int to,
    double level,
    double[] coefficients,
    double error,
    double doubt,
    double slack) {
  /**
   * What rounding can add to a sum of up to some thousands of products, relative to the sum of
   * their sizes. It is 8,192 times the error of one operation.
   */
  public static final double ROUNDING = 0x1p-40;

  /** The projection of some values, which stand at the positions of their indexes. */
  public static Fit of(double[] values, int from, int to, int dimensions) {
    Projection projection = new Projection(from, to, dimensions);
    projection.add(values, from, from, to - from);
    return projection.finish();
  }

  public int points() {
    return to - from;
  }

  /** The norm of the polynomial, without its terms below a degree. */
  public double norm(int leastDegree) {
    double squares = 0;
    for (int degree = leastDegree; degree < coefficients.length; degree++) {
      squares += coefficients[degree] * coefficients[degree];
    }
    return Math.sqrt(squares);
  }

  double mean() {
    return level + coefficients[0] / Math.sqrt(points());
  }

  /** The polynomial, without the level. */
  IntToDoubleFunction polynomial() {
    Basis basis = new Basis(from, to, Basis.MOST_DIMENSIONS);
    double[] factors = basis.divided(coefficients, Basis.MOST_DIMENSIONS);
    return position -> basis.value(factors, position);
  }

  /** What follows for some of the points. All of the residual may lie on them, in any shape. */
  Fit cut(int start, int end) {
    Basis whole = new Basis(from, to, Basis.MOST_DIMENSIONS);
    Basis part = new Basis(start, end, Basis.MOST_DIMENSIONS);
    double[] own = whole.narrow(part, whole.divided(coefficients, Basis.MOST_DIMENSIONS));
    Arrays.setAll(own, degree -> own[degree] * part.norms[degree]);
    double unknown = error + slack + ROUNDING * (norm(0) + error);
    return new Fit(start, end, level, own, unknown, unknown * unknown, unknown);
  }
}
