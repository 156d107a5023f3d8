package io.hopscore.ingest;

import com.google.common.base.CharMatcher;
import com.google.common.base.Strings;
import com.google.common.primitives.Longs;
import io.hopscore.core.Type;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The ways in which a column of a text file can spell its values, in order of preference. Parsing
 * gives a Long, which for a double holds its bits; or null if the text is not so spelled.
 */
enum Spelling {
  BOOLEAN(Type.BOOLEAN),
  /** Perhaps with commas between thousands. */
  POINT_INTEGER(Type.INTEGER),
  POINT_DOUBLE(Type.DOUBLE),
  /** With a decimal comma, and perhaps points or spaces between thousands. */
  COMMA_INTEGER(Type.INTEGER),
  COMMA_DOUBLE(Type.DOUBLE),
  DAY_FIRST_DATE(Type.DATE),
  MONTH_FIRST_DATE(Type.DATE),
  DAY_FIRST_TIMESTAMP(Type.TIMESTAMP),
  MONTH_FIRST_TIMESTAMP(Type.TIMESTAMP),
  TEXT(Type.TEXT);

  private static final Pattern POINT = number(",", "\\.");
  private static final Pattern COMMA = number("[. \u00A0\u202F]", ",");
  // The last digits of a longer integer would be lost in a double.
  private static final int EXACT_DIGITS = 15;

  final Type type;

  Spelling(Type type) {
    this.type = type;
  }

  boolean hasDecimalComma() {
    return this == COMMA_INTEGER || this == COMMA_DOUBLE;
  }

  boolean hasMonthFirst() {
    return this == MONTH_FIRST_DATE || this == MONTH_FIRST_TIMESTAMP;
  }

  /** Unless {@code forced}, it refuses what would lose something, such as leading zeros. */
  @Nullable Long parse(String text, boolean forced) {
    return switch (type) {
      case BOOLEAN ->
          text.equalsIgnoreCase("true")
              ? (Long) 1L
              : text.equalsIgnoreCase("false") ? (Long) 0L : null;
      case INTEGER, DOUBLE -> number(text, forced);
      case DATE -> Moments.day(text, hasMonthFirst());
      case TIMESTAMP -> Moments.micros(text, hasMonthFirst());
      case TEXT, TIMESTAMP_NS -> 0L;
    };
  }

  private @Nullable Long number(String text, boolean forced) {
    Matcher parts = (hasDecimalComma() ? COMMA : POINT).matcher(text);
    if (!parts.matches()) {
      return type == Type.DOUBLE ? notFinite(text) : null;
    }
    String whole = CharMatcher.inRange('0', '9').retainFrom(parts.group("whole"));
    String sign = parts.group("sign").isEmpty() || parts.group("sign").equals("+") ? "" : "-";
    boolean integral = parts.group("fraction") == null && parts.group("exponent") == null;
    if (!forced
        && ((whole.length() > 1 && whole.startsWith("0"))
            || (type == Type.DOUBLE && integral && whole.length() > EXACT_DIGITS))) {
      return null;
    } else if (type == Type.INTEGER) {
      return integral
              || (forced
                  && parts.group("exponent") == null
                  && parts.group("fraction").matches("0*"))
          ? Longs.tryParse(sign + whole)
          : null;
    }
    double value =
        Double.parseDouble(
            sign
                + "0"
                + whole
                + "."
                + Strings.nullToEmpty(parts.group("fraction"))
                + Strings.nullToEmpty(parts.group("exponent")));
    // A hash such as 12e456 is no number.
    return Double.isInfinite(value) ? null : Double.doubleToRawLongBits(value);
  }

  private static @Nullable Long notFinite(String text) {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "nan", "+nan", "-nan" -> Double.doubleToRawLongBits(Double.NaN);
      case "inf", "+inf", "infinity", "+infinity" ->
          Double.doubleToRawLongBits(Double.POSITIVE_INFINITY);
      case "-inf", "-infinity" -> Double.doubleToRawLongBits(Double.NEGATIVE_INFINITY);
      default -> null;
    };
  }

  private static Pattern number(String thousands, String point) {
    return Pattern.compile(
        "(?<sign>[-+\u2212]?)(?=%2$s?\\d)(?<whole>[1-9]\\d{0,2}(?:%1$s\\d{3})++|\\d*+)(?:%2$s(?<fraction>\\d*+))?(?<exponent>[eE][-+]?\\d{1,4})?"
            .formatted(thousands, point));
  }
}
