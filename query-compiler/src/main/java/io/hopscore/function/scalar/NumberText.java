package io.hopscore.function.scalar;

import com.google.common.primitives.Ints;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads numbers as SQL spells them, in time that is linear in their length. */
final class NumberText {
  private static final Pattern NUMBER =
      Pattern.compile(
          "([+-]?)(?=\\.?\\d)((?:\\d++(?:_\\d++)*+)?)(?:\\.(\\d*+))?(?:[eE]([+-]?\\d{1,9}))?");
  // Far more than any type holds. BigDecimal takes time in the square of the digits.
  private static final int MOST_DIGITS = 1_000;

  private NumberText() {}

  static boolean isNumber(String text) {
    return NUMBER.matcher(text).matches();
  }

  /**
   * The number, or null if the text is none. Its digits beyond the first thousand become a single
   * 1, unless all are 0, so it still rounds and compares as the whole number would.
   */
  static @Nullable BigDecimal parse(String text) {
    Matcher parts = NUMBER.matcher(text);
    if (!parts.matches()) {
      return null;
    } else if (text.length() <= MOST_DIGITS) {
      return new BigDecimal(text.replace("_", ""));
    }
    String fraction = parts.group(3) == null ? "" : parts.group(3);
    String digits = parts.group(2).replace("_", "") + fraction;
    int first = firstNonZero(digits, 0);
    int end = Math.min(digits.length(), first + MOST_DIGITS);
    String rest = firstNonZero(digits, end) < digits.length() ? "1" : "";
    long exponent = parts.group(4) == null ? 0 : Long.parseLong(parts.group(4));
    long scale = fraction.length() - exponent - (digits.length() - end) + rest.length();
    return new BigDecimal(
        new BigInteger(parts.group(1) + "0" + digits.substring(first, end) + rest),
        Ints.saturatedCast(scale));
  }

  private static int firstNonZero(String digits, int from) {
    int at = from;
    while (at < digits.length() && digits.charAt(at) == '0') {
      at++;
    }
    return at;
  }
}
