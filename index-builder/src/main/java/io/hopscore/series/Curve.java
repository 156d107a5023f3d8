package io.hopscore.series;

/**
 * A Gaussian or logistic function for a segment's values less their level, with the three error
 * measures. With u going from -1 to 1 over the segment, they are {@code a exp(-((u - b) c)^2 / 2) +
 * d} and {@code a / (1 + exp(b u + c)) + d}. StrictMath gives every machine the values that were
 * measured.
 *
 * @param parameters a, b, c and d
 * @param error at least the norm of the values less the function
 * @param norm that of the function
 * @param bias at least the size of the sum of the values less the function
 */
@SuppressWarnings("ArrayRecordComponent")
record Curve(double[] parameters, double error, double norm, double bias) {
  static final int PARAMETERS = 4;

  /** Measures a function against the values of a segment. */
  static Curve measured(Family family, double[] parameters, double[] values, Fit segment) {
    double errors = 0;
    double squares = 0;
    double sum = 0;
    for (int at = segment.from(); at < segment.to(); at++) {
      double fitted = value(family, parameters, place(segment, at));
      double residual = values[at] - segment.level() - fitted;
      errors += residual * residual;
      squares += fitted * fitted;
      sum += residual;
    }
    double rounding =
        Fit.ROUNDING * (1 + segment.points() / 4096.0) * (Math.sqrt(errors) + Math.sqrt(squares))
            + Projection.TINY;
    return new Curve(
        parameters,
        Math.sqrt(errors) + rounding,
        Math.sqrt(squares),
        Math.abs(sum) + rounding * Math.sqrt(segment.points()));
  }

  static double place(Fit segment, double position) {
    return (2 * (position - segment.from()) + 1) / segment.points() - 1;
  }

  static double value(Family family, double[] parameters, double u) {
    return parameters[0] * shape(family, parameters, u) + parameters[3];
  }

  /** The function where a is 1 and d is 0. */
  static double shape(Family family, double[] parameters, double u) {
    double distance = (u - parameters[1]) * parameters[2];
    return family == Family.GAUSSIAN
        ? StrictMath.exp(-distance * distance / 2)
        : 1 / (1 + StrictMath.exp(parameters[1] * u + parameters[2]));
  }
}
