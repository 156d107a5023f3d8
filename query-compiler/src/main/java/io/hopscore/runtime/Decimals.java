package io.hopscore.runtime;

import com.fasterxml.jackson.core.io.NumberOutput;
import io.hopscore.core.DecimalKeys;
import java.math.BigDecimal;
import java.math.RoundingMode;

/** The functions of decimals, which kernels hold as their {@linkplain DecimalKeys keys}. */
public final class Decimals {
  private Decimals() {}

  public static String of(long integer) {
    return DecimalKeys.key(BigDecimal.valueOf(integer));
  }

  /** The decimal with the fewest digits that reads back as the double. */
  public static String of(double real) {
    if (!Double.isFinite(real)) {
      throw Casts.failure(Casts.toText(real), "a decimal");
    }
    return DecimalKeys.key(new BigDecimal(NumberOutput.toString(real, true)));
  }

  public static String parse(String text) {
    BigDecimal number = NumberText.parse(text.strip());
    if (number == null) {
      throw Casts.failure("'" + text + "'", "a decimal");
    }
    return DecimalKeys.key(number);
  }

  /** With at least so many places. */
  public static String text(String key, long places) {
    BigDecimal value = DecimalKeys.value(key);
    return value.setScale(Math.max(value.scale(), (int) places)).toPlainString();
  }

  /** Halves round away from zero. */
  public static long toInteger(String key) {
    return exactInteger(rounded(key, 0));
  }

  /** The value of a decimal without places, for 64-bit arithmetic. */
  public static long whole(String key) {
    return exactInteger(DecimalKeys.value(key));
  }

  /** Rounds to {@code scale} places, halves away from zero. The result must fit the digits. */
  public static String fit(String key, long digits, long scale) {
    BigDecimal value = rounded(key, scale);
    if (value.precision() > digits) {
      throw Casts.failure(text(key, 0), "DECIMAL(" + digits + ", " + scale + ")");
    }
    return DecimalKeys.key(value);
  }

  /** Rounds a double for a cast. One too large to hold its units would get digits that it lacks. */
  public static String round(double real, long scale) {
    if (Double.isFinite(real) && Math.abs(real) > 0x1p53) {
      throw Casts.failure(Casts.toText(real), "a decimal, since a double that large is inexact");
    }
    return of(Maths.round(real, scale));
  }

  public static String unsigned(String key) {
    BigDecimal value = rounded(key, 0);
    if (value.signum() < 0 || value.toBigInteger().bitLength() > Long.SIZE) {
      throw Casts.failure(text(key, 0), "an unsigned integer of 64 bits");
    }
    return DecimalKeys.key(value);
  }

  /** Of so many units, each 10 to the power {@code -scale}. */
  public static String ofUnits(long units, long scale) {
    return DecimalKeys.key(BigDecimal.valueOf(units, (int) scale));
  }

  public static String add(String a, String b) {
    return DecimalKeys.key(DecimalKeys.value(a).add(DecimalKeys.value(b)));
  }

  public static String multiply(String a, String b) {
    return DecimalKeys.key(DecimalKeys.value(a).multiply(DecimalKeys.value(b)));
  }

  public static String remainder(String a, String b) {
    return DecimalKeys.key(DecimalKeys.value(a).remainder(DecimalKeys.value(b)));
  }

  /** {@code mode} is the name of a {@link RoundingMode}. */
  public static String roundTo(String key, long places, String mode) {
    return DecimalKeys.key(
        DecimalKeys.value(key).setScale((int) places, RoundingMode.valueOf(mode)));
  }

  public static String negate(String key) {
    return DecimalKeys.key(DecimalKeys.value(key).negate());
  }

  public static String abs(String key) {
    return DecimalKeys.key(DecimalKeys.value(key).abs());
  }

  private static BigDecimal rounded(String key, long scale) {
    return DecimalKeys.value(key).setScale((int) scale, RoundingMode.HALF_UP);
  }

  private static long exactInteger(BigDecimal value) {
    try {
      return value.longValueExact();
    } catch (ArithmeticException e) {
      throw Casts.failure(value.toPlainString(), "an integer of 64 bits. Cast it to DOUBLE");
    }
  }
}
