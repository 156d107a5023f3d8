package io.hopscore.exec.window;

import io.hopscore.api.HopscoreException;
import io.hopscore.plan.logical.Reduction;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/** Finds a quantile among values that can be read by their rank. */
final class Quantiles {
  private Quantiles() {}

  /**
   * @param signed the fraction, which counts from the greatest value if it is negative
   * @param ascending the value at each of {@code count} positions
   */
  static @Nullable Object of(
      Reduction.Kind kind, @Nullable Object signed, long count, LongFunction<Object> ascending) {
    if (!(signed instanceof Double given && Math.abs(given) <= 1)) {
      throw HopscoreException.invalid(
          "A quantile must be between 0 and 1, or negative to count from the greatest value.");
    }
    double fraction = Math.abs(given);
    LongFunction<Object> valueAt =
        Math.copySign(1, given) < 0 ? position -> ascending.apply(count - 1 - position) : ascending;
    if (count == 0) {
      return null;
    } else if (kind == Reduction.Kind.QUANTILE_DISC) {
      long rank =
          BigDecimal.valueOf(fraction)
              .multiply(BigDecimal.valueOf(count))
              .setScale(0, RoundingMode.CEILING)
              .longValue();
      return valueAt.apply(Math.max(0, rank - 1));
    }
    double position = fraction * (double) (count - 1);
    double low = (Double) valueAt.apply((long) position);
    double share = position - Math.floor(position);
    return share == 0
        ? low
        : low * (1 - share) + (Double) valueAt.apply((long) Math.ceil(position)) * share;
  }
}
