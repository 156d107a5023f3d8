package io.hopscore.core;

import java.util.HexFormat;

/** An answer and its guarantee as 32 hexadecimal digits, whose order is that of the answers. */
public final class EstimateKeys {
  private static final int DIGITS = 16;

  private EstimateKeys() {}

  public static String key(double answer, double guarantee) {
    return digits(answer) + digits(guarantee);
  }

  public static double answer(String key) {
    return number(key, 0);
  }

  public static double guarantee(String key) {
    return number(key, DIGITS);
  }

  private static String digits(double number) {
    return HexFormat.of().toHexDigits(DoubleKeys.key(number) ^ Long.MIN_VALUE);
  }

  private static double number(String key, int from) {
    return DoubleKeys.value(
        HexFormat.fromHexDigitsToLong(key, from, from + DIGITS) ^ Long.MIN_VALUE);
  }
}
