package io.hopscore.ingest.inference;

import com.fasterxml.jackson.core.io.NumberInput;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.stream.DoubleStream;

/**
 * Reads a number as files spell it: a sign, digits that may be grouped in threes, a fraction and an
 * exponent. It describes the last one that it scanned.
 */
final class Numbers {
  /** With this many digits before the point, a double may not even hold a few places exactly. */
  static final int LARGE_DIGITS = 12;

  private static final int EXACT_DIGITS = 15;
  // The most that a program needs to print a double.
  private static final int PRINTED_DIGITS = 17;
  // More than the exact value of any double has.
  private static final int TOO_MANY_DIGITS = 1500;
  private static final int LONG_DIGITS = 19;
  private static final int PHONE_DIGITS = 8;
  private static final int MOST_EXPONENT_DIGITS = 4;
  private static final double[] EXACT_POWERS =
      DoubleStream.iterate(1, power -> 10 * power).limit(23).toArray();

  private char[] chars = {};
  private char[] plain = {};
  private int start;
  private int end;
  private int at;
  private char point;
  private char sign;
  private boolean grouped;
  private boolean hasPoint;
  private boolean hasExponent;
  private boolean signedExponent;
  // All the digits as one integer, which is right if they are few; and the same before the point.
  private long digits;
  private long whole;
  private int wholeDigits;
  private int places;
  private int exponent;

  /** Returns whether the characters are a number that has this decimal mark, or none. */
  boolean scan(char[] text, int from, int to, char decimalMark) {
    chars = text;
    at = from;
    end = to;
    point = decimalMark;
    sign = peek() == '-' || peek() == '+' || peek() == '\u2212' ? chars[at++] : ' ';
    start = at;
    digits = 0;
    wholeDigits = digits();
    grouped = at < end && isGroupMark(chars[at]);
    if (grouped && !groups()) {
      return false;
    }
    whole = digits;
    hasPoint = accept(point);
    places = hasPoint ? digits() : 0;
    exponent = 0;
    signedExponent = false;
    hasExponent = at < end && (accept('e') || accept('E'));
    return wholeDigits + places > 0 && (!hasExponent || exponent()) && at == end;
  }

  /** The value of a spelling of NaN or of an infinity, and otherwise zero. */
  static double notFinite(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "nan", "+nan", "-nan" -> Double.NaN;
      case "inf", "+inf", "infinity", "+infinity" -> Double.POSITIVE_INFINITY;
      case "-inf", "-infinity" -> Double.NEGATIVE_INFINITY;
      default -> 0;
    };
  }

  /** Whether it has a mark, whose meaning depends on which one is the decimal mark. */
  boolean isMarked() {
    return grouped || hasPoint;
  }

  /** Whether it has a fraction, and cannot be a list of two integers such as 1,5. */
  boolean isSurelyFraction() {
    return hasPoint && (grouped || hasExponent || (places > 1 && chars[end - places] == '0'));
  }

  /** Whether it is spelled as a code is: with leading zeros, or like a telephone number. */
  boolean isCode() {
    return (wholeDigits > 1 && chars[start] == '0')
        || (sign == '+' && isIntegral() && wholeDigits >= PHONE_DIGITS);
  }

  /** Whether codes are spelled like it too: +44, the gene 2310009E13, or 192.168.100.200. */
  boolean mayBeCode() {
    if (grouped) {
      return isAddress();
    } else if (hasPoint || isNegative()) {
      return false;
    }
    // Programs and people write a round quantity as 3e8.
    return hasExponent ? !signedExponent && chars[start + 1] != 'e' : sign == '+';
  }

  /** Whether it has anything but plain digits. */
  boolean isDecorated() {
    return sign != ' ' || grouped || hasPoint || hasExponent;
  }

  /** The digits that it needs before the point of a decimal, at most. */
  int wholeSize() {
    return wholeDigits - zeros(start) + exponent;
  }

  /** The digits that it needs after the point of a decimal. It is negative for 1e3. */
  int fractionSize() {
    return places - exponent;
  }

  /** Whether it is spelled as the version 2.10 is: its last zero would be lost. */
  boolean isPaddedFraction() {
    return places > 0 && point == '.' && !grouped && !hasExponent && chars[end - 1] == '0';
  }

  /**
   * Whether a double would lose some of its digits. That is not so of a double that a program has
   * printed, however long. Those are told by their form where possible, which is much faster.
   */
  boolean isRoundedByDouble() {
    if (wholeDigits + places <= EXACT_DIGITS || isIntegral()) {
      return false;
    } else if (wholeDigits + places >= TOO_MANY_DIGITS) {
      return true;
    }
    boolean suspect =
        hasExponent
            ? exponent == places
            : wholeDigits >= LARGE_DIGITS || significantDigits() > PRINTED_DIGITS;
    if (!suspect) {
      return false;
    }
    double real = real();
    if (!Double.isFinite(real)) {
      return true;
    }
    BigDecimal written = decimal().stripTrailingZeros();
    BigDecimal error = new BigDecimal(real).subtract(written).abs();
    // Programs break ties either way, and pandas' JSON can misround the last of many places.
    boolean manyPlaces = !hasExponent && wholeDigits < LARGE_DIGITS;
    return manyPlaces
        ? error.compareTo(written.ulp()) >= 0
        : error.add(error).compareTo(written.ulp()) > 0;
  }

  /** If {@code forced}, a fraction of zeros will do. */
  boolean isInteger(boolean forced) {
    long greatest = isNegative() ? Long.MIN_VALUE : Long.MAX_VALUE;
    return (isIntegral() || (forced && !hasExponent && zeros(end - places) == places))
        && (wholeDigits < LONG_DIGITS
            || (wholeDigits - zeros(start) <= LONG_DIGITS
                && Long.compareUnsigned(whole, greatest) <= 0));
  }

  /** Unless {@code forced}, a long integer is none, since it would lose its last digits. */
  boolean isDouble(boolean forced) {
    // A hash such as 12e456 is no number.
    return (forced || !isIntegral() || wholeDigits <= EXACT_DIGITS)
        && (wholeDigits + exponent < 300 || Double.isFinite(real()));
  }

  long integer() {
    return isNegative() ? -whole : whole;
  }

  double real() {
    int scale = exponent - places;
    double magnitude;
    if (wholeDigits + places > EXACT_DIGITS || Math.abs(scale) >= EXACT_POWERS.length) {
      int length = copyWithoutGroups();
      magnitude = NumberInput.parseDouble(plain, 0, length, true);
    } else {
      // Both operands are exact, so the result is correctly rounded.
      magnitude =
          scale < 0
              ? (double) digits / EXACT_POWERS[-scale]
              : (double) digits * EXACT_POWERS[scale];
    }
    return isNegative() ? -magnitude : magnitude;
  }

  BigDecimal decimal() {
    int length = copyWithoutGroups();
    BigDecimal magnitude = new BigDecimal(plain, 0, length);
    return isNegative() ? magnitude.negate() : magnitude;
  }

  /** Copies the magnitude to {@code plain}, and returns its length. */
  private int copyWithoutGroups() {
    if (plain.length < end - start) {
      plain = new char[2 * (end - start)];
    }
    int length = 0;
    for (int i = start; i < end; i++) {
      if (!isGroupMark(chars[i])) {
        plain[length++] = chars[i] == point ? '.' : chars[i];
      }
    }
    return length;
  }

  /** Of a number without an exponent, apart from zeros at either end. */
  private int significantDigits() {
    int fraction = end - places;
    int last = end;
    while (last > fraction && chars[last - 1] == '0') {
      last--;
    }
    return last - fraction + (whole == 0 ? -zeros(fraction) : wholeDigits);
  }

  /** Whether it is four groups of at most 255, with points between them. */
  private boolean isAddress() {
    boolean address = isIntegral() && wholeDigits > 9 && wholeDigits <= 12 && chars[end - 4] == '.';
    for (long rest = whole; address && rest > 0; rest /= 1000) {
      address = rest % 1000 <= 255;
    }
    return address && sign == ' ';
  }

  private boolean isIntegral() {
    return !hasPoint && !hasExponent;
  }

  private boolean isNegative() {
    return sign == '-' || sign == '\u2212';
  }

  private boolean isGroupMark(char mark) {
    return switch (mark) {
      case ',' -> point == '.';
      case '.', ' ' -> point == ',';
      case '\u00A0', '\u202F', '\'', '\u2019' -> true;
      default -> false;
    };
  }

  private boolean groups() {
    boolean valid = wholeDigits >= 1 && wholeDigits <= 3 && chars[start] != '0';
    for (char mark = chars[at]; valid && accept(mark); wholeDigits += 3) {
      valid = digits() == 3;
    }
    return valid;
  }

  private boolean exponent() {
    signedExponent = peek() == '+' || peek() == '-';
    boolean negative = !accept('+') && accept('-');
    long mantissa = digits;
    digits = 0;
    int count = digits();
    exponent = (int) (negative ? -digits : digits);
    digits = mantissa;
    return count > 0 && count <= MOST_EXPONENT_DIGITS;
  }

  private int digits() {
    int from = at;
    int next = from;
    long value = digits;
    for (int digit; next < end && (digit = (char) (chars[next] - '0')) <= 9; next++) {
      value = 10 * value + digit;
    }
    digits = value;
    at = next;
    return next - from;
  }

  private int zeros(int from) {
    int next = from;
    while (next < end && chars[next] == '0') {
      next++;
    }
    return next - from;
  }

  private char peek() {
    return at < end ? chars[at] : '\0';
  }

  private boolean accept(char expected) {
    boolean found = peek() == expected;
    at += found ? 1 : 0;
    return found;
  }
}
