package io.hopscore.exec.hop;

import org.jspecify.annotations.Nullable;

/** A {@link Chain.Divisor} with its data. Each array has a value by id. */
public record Divisor(
    double perSum,
    double constant,
    double magnitudes,
    double @Nullable [] ofSource,
    double @Nullable [] ofTarget) {
  // A divisor that is less than this share of its parts has lost too many digits to rank by.
  private static final double MOST_CANCELLATION = 1e-6;

  /** Its value, or NaN if that cannot be trusted. */
  double at(double sum, int source, int target) {
    double first = ofSource == null ? 0 : ofSource[source];
    double second = ofTarget == null ? 0 : ofTarget[target];
    double value = perSum * sum + constant + first + second;
    double parts = magnitudes * Math.max(1, Math.abs(sum)) + Math.abs(first) + Math.abs(second);
    return Math.abs(value) > parts * MOST_CANCELLATION ? value : Double.NaN;
  }
}
