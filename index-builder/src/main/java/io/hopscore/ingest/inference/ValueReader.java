package io.hopscore.ingest.inference;

import com.google.common.base.Ascii;
import io.hopscore.core.Type;
import io.hopscore.ingest.text.Fields;
import java.math.BigDecimal;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds the spellings that a field has, and its value in one of them. */
final class ValueReader {
  private static final Set<String> MISSING =
      Set.of("", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "Null", "None", "NaT", "\\N");
  private static final int BOOLEAN = Spelling.BOOLEAN.bit();
  private static final int TIME = Spelling.TIME.bit();
  private static final int NUMBERS = Spelling.setOf(each -> each.type.isNumeric());
  private static final int COMMA = Spelling.setOf(Spelling::hasDecimalComma);
  private static final int POINT = NUMBERS & ~COMMA;
  private static final int INTEGERS = Spelling.setOf(each -> each.type == Type.INTEGER);
  private static final int DOUBLES = NUMBERS & ~INTEGERS;
  private static final int MOMENTS = Spelling.setOf(each -> each.type.isTemporal());
  private static final int MONTH_FIRST = Spelling.setOf(Spelling::hasMonthFirst);
  private static final int DAY_FIRST = MOMENTS & ~MONTH_FIRST;
  private static final int DATES = Spelling.setOf(each -> each.type == Type.DATE);
  private static final int MICROS = Spelling.setOf(each -> each.type == Type.TIMESTAMP);
  private static final int NANOS = MOMENTS & ~DATES & ~MICROS;

  private final Numbers withPoint = new Numbers();
  private final Numbers withComma = new Numbers();
  private final Moments moments = new Moments();
  private final boolean forced;
  private char[] chars = {};
  private int start;
  private int end;
  // The last of the two that read the field as a number.
  private Numbers numbers = withPoint;
  private double notFinite;
  private boolean ambiguous;
  private boolean decimalComma;
  private boolean shortYear;
  private boolean offset;
  private boolean noOffset;

  /** Unless {@code forced}, it refuses a spelling that would lose something, like leading zeros. */
  ValueReader(boolean forced) {
    this.forced = forced;
  }

  /** Reads a field, and returns those of a set of spellings that it has, apart from text. */
  int read(Fields row, int field, int spellings) {
    chars = row.chars();
    start = row.start(field);
    end = row.end(field);
    while (start < end && isSpace(chars[start])) {
      start++;
    }
    while (start < end && isSpace(chars[end - 1])) {
      end--;
    }
    ambiguous = false;
    int open = row.kind(field) == Fields.Kind.STRING && !forced ? spellings & MOMENTS : spellings;
    int found = (open & NUMBERS) == 0 ? 0 : number(open);
    if (found == 0 && (open & MOMENTS) != 0 && moments.scan(chars, start, end)) {
      found = moment(open);
    }
    return found != 0
        ? found
        : (open & BOOLEAN) != 0 && (isTrue() || isFalse())
            ? BOOLEAN
            : (open & TIME) != 0 && forced && moments.scanTime(chars, start, end) ? TIME : 0;
  }

  /** The value of the field that was read for just this spelling. A double is given as its bits. */
  long value(Spelling spelling) {
    return switch (spelling) {
      case BOOLEAN -> isTrue() ? 1 : 0;
      case TIME -> moments.nanoOfDay();
      case POINT_INTEGER, COMMA_INTEGER -> numbers.integer();
      case POINT_DOUBLE, COMMA_DOUBLE ->
          Double.doubleToRawLongBits(notFinite == 0 ? numbers.real() : notFinite);
      case DAY_FIRST_DATE, MONTH_FIRST_DATE -> moments.day(spelling.hasMonthFirst());
      case DAY_FIRST_TIMESTAMP, MONTH_FIRST_TIMESTAMP -> moments.micros(spelling.hasMonthFirst());
      case DAY_FIRST_NANOS, MONTH_FIRST_NANOS -> moments.nanos(spelling.hasMonthFirst());
      case TEXT -> throw new IllegalArgumentException("Text is not held in a long");
    };
  }

  /** The exact value of the field that was read as a double; or null for NaN or an infinity. */
  @Nullable BigDecimal decimal() {
    return notFinite == 0 ? numbers.decimal() : null;
  }

  /** The field that was read as a number with this decimal mark; or null for NaN or an infinity. */
  @Nullable Numbers scanned(boolean comma) {
    return notFinite != 0 ? null : comma ? numbers : withPoint;
  }

  /** Whether a text means null in a column of any type but text. */
  static boolean isMissing(String stripped) {
    return MISSING.contains(stripped);
  }

  /** The same for the field that was read. */
  boolean isMissing() {
    return isMissing(new String(chars, start, end - start));
  }

  /** Whether the spellings of the field that was read give it different values. */
  boolean isAmbiguous() {
    return ambiguous;
  }

  /** Whether any field so far had a comma that can only be a decimal one. */
  boolean sawDecimalComma() {
    return decimalComma;
  }

  /** Whether any field so far was a date with a year of two digits. */
  boolean sawShortYear() {
    return shortYear;
  }

  /** Whether any field so far was a timestamp with an offset from UTC. */
  boolean sawOffset() {
    return offset;
  }

  /** Whether any field so far was a date or timestamp without one. */
  boolean sawNoOffset() {
    return noOffset;
  }

  private int number(int open) {
    notFinite = 0;
    int found = 0;
    numbers = withPoint;
    if ((open & POINT) != 0 && numbers.scan(chars, start, end, '.')) {
      if (!numbers.isMarked()) {
        return open & numberTypes();
      }
      found = open & POINT & numberTypes();
    }
    if ((open & COMMA) != 0 && withComma.scan(chars, start, end, ',')) {
      numbers = withComma;
      ambiguous = found != 0 && hasPointOrComma();
      decimalComma |= found == 0 && numbers.isSurelyFraction();
      found |= open & COMMA & numberTypes();
    }
    if (found == 0 && start < end && Character.isLetter(chars[end - 1])) {
      notFinite = Numbers.notFinite(new String(chars, start, end - start));
    }
    return notFinite == 0 ? found : open & DOUBLES;
  }

  private int numberTypes() {
    return !forced && numbers.isCode()
        ? 0
        : (numbers.isInteger(forced) ? INTEGERS : 0) | (numbers.isDouble(forced) ? DOUBLES : 0);
  }

  private int moment(int open) {
    int found = (open & DAY_FIRST) == 0 ? 0 : DAY_FIRST & momentTypes(false);
    found |= (open & MONTH_FIRST) == 0 ? 0 : MONTH_FIRST & momentTypes(true);
    ambiguous = moments.isAmbiguous();
    shortYear |= moments.hasShortYear();
    offset |= moments.hasOffset();
    noOffset |= !moments.hasOffset();
    return open & found;
  }

  private int momentTypes(boolean monthFirst) {
    return !moments.exists(monthFirst)
        ? 0
        : (moments.hasTime() ? 0 : DATES)
            | (moments.fitsMicros() ? MICROS : 0)
            | (moments.fitsNanos(monthFirst) ? NANOS : 0);
  }

  private boolean hasPointOrComma() {
    for (int at = start; at < end; at++) {
      if (chars[at] == '.' || chars[at] == ',') {
        return true;
      }
    }
    return false;
  }

  private boolean isTrue() {
    return is("true") || (forced && (is("t") || is("yes") || is("y") || is("1")));
  }

  private boolean isFalse() {
    return is("false") || (forced && (is("f") || is("no") || is("n") || is("0")));
  }

  private boolean is(String lowerCase) {
    boolean same = end - start == lowerCase.length();
    for (int i = 0; same && i < lowerCase.length(); i++) {
      same = Ascii.toLowerCase(chars[start + i]) == lowerCase.charAt(i);
    }
    return same;
  }

  private static boolean isSpace(char letter) {
    return (letter <= ' ' || letter >= '\u00A0')
        && (letter == '\u00A0' || Character.isWhitespace(letter));
  }
}
