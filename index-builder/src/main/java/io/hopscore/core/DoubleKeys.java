package io.hopscore.core;

/** Doubles as longs that compare as SQL compares doubles: -0 equals 0, and NaN is the greatest. */
public final class DoubleKeys {
  private DoubleKeys() {}

  public static long key(double value) {
    return flip(Double.doubleToLongBits(value + 0.0));
  }

  public static double value(long key) {
    return Double.longBitsToDouble(flip(key));
  }

  private static long flip(long bits) {
    return bits ^ ((bits >> 63) & Long.MAX_VALUE);
  }
}
