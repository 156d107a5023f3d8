package io.hopscore.series;

import java.util.Arrays;
import java.util.List;
import org.hipparchus.exception.MathRuntimeException;
import org.hipparchus.optim.nonlinear.vector.leastsquares.LeastSquaresBuilder;
import org.hipparchus.optim.nonlinear.vector.leastsquares.LevenbergMarquardtOptimizer;

/**
 * Fits a {@link Curve} by Levenberg-Marquardt, to the means of strips of a segment. The result is
 * then measured on every point, so a poor one costs space and never breaks a guarantee.
 */
final class CurveFitting {
  private static final int MOST_STRIPS = 64;
  private static final int MOST_ITERATIONS = 20;

  private final Family family;
  private final double[] places;
  private final double[] means;

  private CurveFitting(Family family, double[] values, Fit segment, double scale) {
    this.family = family;
    int strips = Math.min(MOST_STRIPS, segment.points());
    places = new double[strips];
    means = new double[strips];
    for (int strip = 0; strip < strips; strip++) {
      int from = segment.from() + (int) ((long) segment.points() * strip / strips);
      int to = segment.from() + (int) (segment.points() * (strip + 1L) / strips);
      places[strip] = Curve.place(segment, from + (to - from - 1) / 2.0);
      means[strip] = (Fit.of(values, from, to, 1).mean() - segment.level()) / scale;
    }
  }

  static Curve of(Family family, double[] values, Fit segment) {
    Curve best =
        Curve.measured(
            family, new double[] {0, 0, 0, segment.mean() - segment.level()}, values, segment);
    if (segment.points() < Curve.PARAMETERS || best.error() <= 2 * Projection.TINY) {
      return best;
    }
    double scale = best.error() / Math.sqrt(segment.points());
    CurveFitting fitting = new CurveFitting(family, values, segment, scale);
    for (double[] guess : fitting.guesses()) {
      double[] found = fitting.improved(guess);
      found[0] *= scale;
      found[3] *= scale;
      Curve curve = Curve.measured(family, found, values, segment);
      best = curve.error() < best.error() ? curve : best;
    }
    return best;
  }

  /** A step from the first mean to the last; or a peak at the greatest and a dip at the least. */
  private List<double[]> guesses() {
    int last = means.length - 1;
    if (family == Family.LOGISTIC) {
      return List.of(new double[] {means[last] - means[0], -4, 0, means[0]});
    }
    int low = 0;
    int high = 0;
    for (int strip = 0; strip <= last; strip++) {
      low = means[strip] < means[low] ? strip : low;
      high = means[strip] > means[high] ? strip : high;
    }
    double height = means[high] - means[low];
    return List.of(
        new double[] {height, places[high], 2, means[low]},
        new double[] {-height, places[low], 2, means[high]});
  }

  private double[] improved(double[] guess) {
    try {
      return new LevenbergMarquardtOptimizer()
          .optimize(
              new LeastSquaresBuilder()
                  .model(this::values, this::slopes)
                  .target(means)
                  .start(guess)
                  .checker((iteration, before, now) -> iteration >= MOST_ITERATIONS)
                  .maxIterations(2 * MOST_ITERATIONS)
                  .maxEvaluations(20 * MOST_ITERATIONS)
                  .build())
          .getPoint()
          .toArray();
    } catch (MathRuntimeException e) {
      return guess;
    }
  }

  private double[] values(double[] parameters) {
    return Arrays.stream(places).map(u -> Curve.value(family, parameters, u)).toArray();
  }

  private double[][] slopes(double[] parameters) {
    double[][] slopes = new double[places.length][];
    for (int strip = 0; strip < places.length; strip++) {
      double u = places[strip];
      double shape = Curve.shape(family, parameters, u);
      if (family == Family.GAUSSIAN) {
        double steep = parameters[0] * shape * (u - parameters[1]) * parameters[2];
        slopes[strip] =
            new double[] {shape, steep * parameters[2], -steep * (u - parameters[1]), 1};
      } else {
        double steep = -parameters[0] * shape * (1 - shape);
        slopes[strip] = new double[] {shape, steep * u, steep, 1};
      }
    }
    return slopes;
  }
}
