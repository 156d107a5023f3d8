package io.hopscore.core;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.math.LongMath;
import io.hopscore.api.HopscoreException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.stream.DoubleStream;

/**
 * Decimals as texts in the same order. Equal numbers have equal keys, whatever their scales.
 *
 * <p>Zero is {@code 0}. Any other number is 0.d × 10^e, where the digits d neither start nor end
 * with 0. If it is positive, its key is {@code >}, e + 500 in three digits, and d. If it is
 * negative, its key is {@code -}, the same digits each taken from 9, and {@code ~}. So 12.50 is
 * {@code >502125}, and -12.50 is {@code -497874~}.
 */
public final class DecimalKeys {
  /** A long holds every integer of so many digits. */
  public static final int LONG_DIGITS = 18;

  private static final int LONGEST_OF_LONG = 24;
  private static final int BIAS = 500;
  private static final int EXPONENT_DIGITS = 3;
  private static final String ZERO = "0";
  // A double holds every integer of so many digits, and these powers of ten, exactly.
  private static final int EXACT_DIGITS = 15;
  private static final double[] POWERS = DoubleStream.iterate(1, x -> x * 10).limit(23).toArray();

  private DecimalKeys() {}

  public static String key(BigDecimal value) {
    if (value.signum() == 0) {
      return ZERO;
    }
    long exponent = (long) value.precision() - value.scale() + BIAS;
    if (exponent < 0 || exponent >= 2 * BIAS) {
      throw HopscoreException.invalid(
          "The number "
              + value.round(MathContext.DECIMAL64)
              + " is out of the range of a decimal.");
    }
    String digits = value.unscaledValue().abs().toString();
    int end = digits.length();
    while (digits.charAt(end - 1) == '0') {
      end--;
    }
    String magnitude = Long.toString(2 * BIAS + exponent).substring(1) + digits.substring(0, end);
    return value.signum() > 0 ? ">" + magnitude : "-" + complement(magnitude) + "~";
  }

  /** The key of so many units of 10 to the power {@code -scale}, made without a BigDecimal. */
  public static String key(long units, int scale) {
    if (units == 0 || units == Long.MIN_VALUE || Math.abs(scale) > BIAS / 2) {
      return key(BigDecimal.valueOf(units, scale));
    }
    byte[] key = new byte[LONGEST_OF_LONG];
    return new String(key, 0, write(units, scale, key), US_ASCII);
  }

  /** Writes such a key of a number that is not zero, and returns its length. */
  private static int write(long units, int scale, byte[] key) {
    long digits = Math.abs(units);
    int count = LongMath.log10(digits, RoundingMode.FLOOR) + 1;
    long exponent = (long) count - scale + BIAS;
    for (; digits % 10 == 0; count--) {
      digits /= 10;
    }
    boolean negative = units < 0;
    int end = 1 + EXPONENT_DIGITS + count;
    for (int at = end - 1; at > 0; at--, digits /= 10) {
      digits = at == EXPONENT_DIGITS ? exponent : digits;
      key[at] = (byte) (negative ? '9' - digits % 10 : '0' + digits % 10);
    }
    key[0] = (byte) (negative ? '-' : '>');
    key[end] = '~';
    return negative ? end + 1 : end;
  }

  /** The number, with no trailing zeros. */
  public static BigDecimal value(String key) {
    if (key.equals(ZERO)) {
      return BigDecimal.ZERO;
    }
    boolean negative = key.charAt(0) == '-';
    String magnitude = negative ? complement(key.substring(1, key.length() - 1)) : key.substring(1);
    int exponent = Integer.parseInt(magnitude, 0, EXPONENT_DIGITS, 10) - BIAS;
    String digits = magnitude.substring(EXPONENT_DIGITS);
    BigDecimal value = new BigDecimal(new BigInteger(digits), digits.length() - exponent);
    return negative ? value.negate() : value;
  }

  /** Arithmetic calls this for each row, so a short number is converted without allocating. */
  public static double nearestDouble(String key) {
    boolean negative = key.charAt(0) == '-';
    int digits = key.length() - EXPONENT_DIGITS - (negative ? 2 : 1);
    if (digits > 0 && digits <= EXACT_DIGITS) {
      long scale = digits - (number(key, 1, EXPONENT_DIGITS, negative) - BIAS);
      if (Math.abs(scale) < POWERS.length) {
        double units = (double) number(key, 1 + EXPONENT_DIGITS, digits, negative);
        double size = scale < 0 ? units * POWERS[(int) -scale] : units / POWERS[(int) scale];
        return negative ? -size : size;
      }
    }
    return key.equals(ZERO) ? 0 : Double.parseDouble(value(key).toString());
  }

  /**
   * The number that some of a decimal's digits spell, with its sign. The last of them stands {@code
   * scale} places after the point.
   */
  public static long digits(String key, long scale, long count) {
    boolean negative = key.charAt(0) == '-';
    int written = key.length() - EXPONENT_DIGITS - (negative ? 2 : 1);
    if (written <= 0) {
      return 0;
    }
    long end = number(key, 1, EXPONENT_DIGITS, negative) - BIAS + scale;
    long value = 0;
    for (long at = Math.max(0, end - count); at < end; at++) {
      value =
          value * 10
              + (at < written ? number(key, 1 + EXPONENT_DIGITS + (int) at, 1, negative) : 0);
    }
    return negative ? -value : value;
  }

  /**
   * The decimal in units of 10 to the power {@code -scale}. It throws if a long cannot hold that.
   */
  public static long units(String key, long scale) {
    boolean isShort =
        key.equals(ZERO)
            || number(key, 1, EXPONENT_DIGITS, key.charAt(0) == '-') - BIAS + scale <= LONG_DIGITS;
    return isShort
        ? digits(key, scale, LONG_DIGITS)
        : value(key).movePointRight((int) scale).longValueExact();
  }

  private static long number(String key, int start, int digits, boolean complemented) {
    long number = 0;
    for (int i = start; i < start + digits; i++) {
      number = number * 10 + (complemented ? '9' - key.charAt(i) : key.charAt(i) - '0');
    }
    return number;
  }

  private static String complement(String digits) {
    char[] letters = digits.toCharArray();
    for (int i = 0; i < letters.length; i++) {
      letters[i] = (char) ('0' + '9' - letters[i]);
    }
    return new String(letters);
  }
}
