package io.hopscore.runtime;

import io.hopscore.api.HopscoreException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import org.hipparchus.special.Gamma;

/** The numeric functions that kernels call. Their edge cases follow DuckDB's. */
public final class Maths {
  private static final double LN_2 = Math.log(2);

  private Maths() {}

  /** Unlike Java's, NaN equals itself. */
  public static boolean equal(double a, double b) {
    return a == b || (Double.isNaN(a) && Double.isNaN(b));
  }

  /** Unlike Java's, NaN is greater than every number. */
  public static boolean less(double a, double b) {
    return a < b || (Double.isNaN(b) && !Double.isNaN(a));
  }

  public static long greater(long a, long b) {
    return Math.max(a, b);
  }

  public static double greater(double a, double b) {
    return less(a, b) ? b : a;
  }

  public static String greater(String a, String b) {
    return Texts.compare(a, b) < 0 ? b : a;
  }

  public static long lesser(long a, long b) {
    return Math.min(a, b);
  }

  public static double lesser(double a, double b) {
    return less(b, a) ? b : a;
  }

  public static String lesser(String a, String b) {
    return Texts.compare(b, a) < 0 ? b : a;
  }

  public static long remainder(long a, long b) {
    if (a == Long.MIN_VALUE && b == -1) {
      throw new ArithmeticException();
    }
    return a % b;
  }

  public static long quotient(long a, long b) {
    return b == -1 ? Math.negateExact(a) : a / b;
  }

  /** Checks the argument of an arc sine or cosine. */
  public static double unit(double x) {
    if (Math.abs(x) > 1) {
      throw HopscoreException.invalid(
          "asin and acos need a number from -1 to 1, and not " + x + ".");
    }
    return x;
  }

  public static double sqrt(double x) {
    if (x < 0) {
      throw HopscoreException.invalid(
          "Cannot take the square root of the negative number " + x + ".");
    }
    return Math.sqrt(x);
  }

  public static double ln(double x) {
    return Math.log(positive(x));
  }

  public static double log2(double x) {
    int exponent = Math.getExponent(positive(x));
    return x == Math.scalb(1.0, exponent) ? exponent : Math.log(x) / LN_2;
  }

  public static double log10(double x) {
    return Math.log10(positive(x));
  }

  public static double log(double base, double x) {
    if (base == 1) {
      throw HopscoreException.invalid("Cannot take a logarithm to the base 1.");
    }
    return log10(x) / log10(base);
  }

  /** As in C, 1 to any power is 1. */
  public static double pow(double x, double y) {
    return x == 1 || (x == -1 && Double.isInfinite(y)) ? 1 : Math.pow(x, y);
  }

  public static double trunc(double x) {
    return x < 0 ? Math.ceil(x) : Math.floor(x);
  }

  /** Halves round away from zero. */
  public static double round(double x) {
    double whole = trunc(x);
    return Math.abs(x - whole) >= 0.5 ? whole + Math.signum(x) : whole;
  }

  public static double round(double x, long digits) {
    double scale = Math.pow(10, Math.abs((double) digits));
    double rounded = digits < 0 ? round(x / scale) * scale : round(x * scale) / scale;
    return Double.isFinite(rounded) ? rounded : digits < 0 ? 0 : x;
  }

  public static long round(long x, long digits) {
    if (digits >= 0 || digits < -18) {
      return digits >= 0 ? x : 0;
    }
    return BigDecimal.valueOf(x).setScale((int) digits, RoundingMode.HALF_UP).longValueExact();
  }

  private static double positive(double x) {
    if (x <= 0) {
      throw HopscoreException.invalid(
          "Cannot take the logarithm of " + (x == 0 ? "zero." : "the negative number " + x + "."));
    }
    return x;
  }

  /** The logarithm of the gamma function's size. */
  public static double lgamma(double x) {
    if (x == 0) {
      throw HopscoreException.invalid("Cannot take lgamma of zero.");
    }
    return x > 0
        ? (x == Double.POSITIVE_INFINITY ? x : Gamma.logGamma(x))
        : x == Math.rint(x)
            ? Double.POSITIVE_INFINITY
            : Math.log(Math.PI / Math.abs(Math.sin(Math.PI * x))) - Gamma.logGamma(1 - x);
  }

  public static long shiftLeft(long x, long bits) {
    if (x < 0 || bits < 0 || (x != 0 && bits >= Long.numberOfLeadingZeros(x))) {
      throw HopscoreException.invalid("Cannot shift " + x + " left by " + bits + " bits.");
    }
    return x << bits;
  }

  public static long shiftRight(long x, long bits) {
    return bits < 0 || bits >= Long.SIZE ? 0 : x >> bits;
  }
}
