package io.hopscore.function.scalar;

import static io.hopscore.core.Type.BINARY;
import static io.hopscore.core.Type.NESTED;

import com.google.common.base.Utf8;
import com.google.common.math.LongMath;
import io.hopscore.api.HopscoreException;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The text functions that kernels call. They count and compare code points. One whose work can grow
 * faster than its arguments counts it with the kernel, and so can be cancelled.
 */
public final class Texts {
  private static final int LONGEST_REPEAT = 1 << 24;
  private static final long QUICK_SEARCH = 1 << 24;

  private Texts() {}

  public static int compare(String a, String b) {
    for (int i = 0, common = Math.min(a.length(), b.length()); i < common; i++) {
      if (a.charAt(i) != b.charAt(i)) {
        return Integer.compare(a.codePointAt(i), b.codePointAt(i));
      }
    }
    return a.length() - b.length();
  }

  @SqlFunction("length len char_length character_length")
  public static long length(String text) {
    return text.codePointCount(0, text.length());
  }

  /** Letter by letter, so that the length stays as it is. */
  @SqlFunction("lower lcase")
  public static String lower(String text) {
    return map(text, Character::toLowerCase);
  }

  @SqlFunction("upper ucase")
  public static String upper(String text) {
    return map(text, letter -> letter == 'ß' ? 'ẞ' : Character.toUpperCase(letter));
  }

  /**
   * Positions count from 1, or back from the end if negative. A negative count takes what lies
   * before.
   */
  @SqlFunction("substring substr")
  public static String substring(String text, long position, long count) {
    long length = length(text);
    long start = position < 0 ? Math.max(0, length + position) : Math.min(length, position - 1);
    long end = LongMath.saturatedAdd(start, count);
    return slice(text, Math.min(start, end), Math.max(start, end));
  }

  @SqlFunction("left")
  public static String left(String text, long count) {
    return slice(text, 0, count < 0 ? length(text) + count : count);
  }

  @SqlFunction("right")
  public static String right(String text, long count) {
    return slice(
        text,
        count < 0 ? LongMath.saturatedSubtract(0, count) : length(text) - count,
        Long.MAX_VALUE);
  }

  /** Without {@code letters}, it takes off spaces. */
  private static String trim(
      String text, @Nullable String letters, boolean left, boolean right, WorkCounter work) {
    IntPredicate unwanted =
        letters == null
            ? letter -> Character.getType(letter) == Character.SPACE_SEPARATOR
            : letter -> {
              work.count(letters.length());
              return letters.indexOf(letter) >= 0;
            };
    int from = 0;
    int to = text.length();
    while (left && from < to && unwanted.test(text.codePointAt(from))) {
      from = text.offsetByCodePoints(from, 1);
    }
    while (right && from < to && unwanted.test(text.codePointBefore(to))) {
      to = text.offsetByCodePoints(to, -1);
    }
    return text.substring(from, to);
  }

  private static String pad(String text, long length, String filler, boolean left) {
    long missing = length - length(text);
    if (length <= 0 || missing <= 0) {
      return slice(text, 0, length);
    } else if (filler.isEmpty()) {
      throw HopscoreException.invalid("A text cannot be padded with an empty one.");
    }
    String padding = slice(repeat(filler, missing / length(filler) + 1), 0, missing);
    return left ? padding + text : text + padding;
  }

  @SqlFunction("replace")
  public static String replace(String text, String from, String to, WorkCounter work) {
    int found = from.isEmpty() ? -1 : find(text, from, 0, work);
    if (found < 0) {
      return text;
    }
    StringBuilder result = new StringBuilder(text.length());
    int done = 0;
    for (; found >= 0; found = find(text, from, done, work)) {
      checkGrowth(result.append(text, done, found).append(to), text);
      done = found + from.length();
    }
    return result.append(text, done, text.length()).toString();
  }

  /** As {@link String#indexOf}, which can take the product of the two lengths. */
  public static int find(String text, String wanted, int from, WorkCounter work) {
    if ((long) (text.length() - from) * (wanted.length() - 1) <= QUICK_SEARCH) {
      return text.indexOf(wanted, from);
    }
    char first = wanted.charAt(0);
    for (int at = text.indexOf(first, from); at >= 0; at = text.indexOf(first, at + 1)) {
      work.count(wanted.length());
      if (text.startsWith(wanted, at)) {
        return at;
      }
    }
    return -1;
  }

  static void checkGrowth(StringBuilder result, String text) {
    if (result.length() - text.length() > LONGEST_REPEAT) {
      throw HopscoreException.invalid(
          "Replacing adds at most " + LONGEST_REPEAT + " characters to a text.");
    }
  }

  @SqlFunction("repeat")
  public static String repeat(String text, long times) {
    if ((double) times * text.length() > LONGEST_REPEAT) {
      throw HopscoreException.invalid(
          "repeat and padding make at most " + LONGEST_REPEAT + " characters.");
    }
    return times <= 0 || text.isEmpty() ? "" : text.repeat((int) times);
  }

  @SqlFunction("split_part")
  public static String splitPart(String text, String separator, long position, WorkCounter work) {
    long index = position < 0 ? parts(text, separator, work) + position : position - 1;
    if (index < 0 || separator.isEmpty()) {
      return index < 0 ? "" : slice(text, index, index + 1);
    }
    int start = 0;
    int end = find(text, separator, 0, work);
    for (; index > 0 && end >= 0; index--) {
      start = end + separator.length();
      end = find(text, separator, start, work);
    }
    return index > 0 ? "" : text.substring(start, end < 0 ? text.length() : end);
  }

  private static long parts(String text, String separator, WorkCounter work) {
    if (separator.isEmpty()) {
      return length(text);
    }
    long parts = 1;
    for (int at = find(text, separator, 0, work);
        at >= 0;
        at = find(text, separator, at + separator.length(), work)) {
      parts++;
    }
    return parts;
  }

  @SqlFunction("strpos instr")
  public static long position(String text, String wanted, WorkCounter work) {
    int found = find(text, wanted, 0, work);
    return found < 0 ? 0 : text.codePointCount(0, found) + 1L;
  }

  private static String slice(String text, long from, long to) {
    long length = length(text);
    int start = text.offsetByCodePoints(0, (int) Math.max(0, Math.min(length, from)));
    return text.substring(
        start,
        Math.max(start, text.offsetByCodePoints(0, (int) Math.max(0, Math.min(length, to)))));
  }

  private static String map(String text, IntUnaryOperator change) {
    StringBuilder changed = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i += Character.charCount(text.codePointAt(i))) {
      changed.appendCodePoint(change.applyAsInt(text.codePointAt(i)));
    }
    return changed.toString();
  }

  @SqlFunction("substring substr")
  public static String rest(String text, long position) {
    return substring(text, position, Integer.MAX_VALUE);
  }

  @SqlFunction("trim")
  public static String trimBoth(String text, WorkCounter work) {
    return trim(text, null, true, true, work);
  }

  @SqlFunction("trim")
  public static String trimBoth(String text, String letters, WorkCounter work) {
    return trim(text, letters, true, true, work);
  }

  @SqlFunction("ltrim")
  public static String trimLeft(String text, WorkCounter work) {
    return trim(text, null, true, false, work);
  }

  @SqlFunction("ltrim")
  public static String trimLeft(String text, String letters, WorkCounter work) {
    return trim(text, letters, true, false, work);
  }

  @SqlFunction("rtrim")
  public static String trimRight(String text, WorkCounter work) {
    return trim(text, null, false, true, work);
  }

  @SqlFunction("rtrim")
  public static String trimRight(String text, String letters, WorkCounter work) {
    return trim(text, letters, false, true, work);
  }

  @SqlFunction("lpad")
  public static String padLeft(String text, long length, String filler) {
    return pad(text, length, filler, true);
  }

  @SqlFunction("rpad")
  public static String padRight(String text, long length, String filler) {
    return pad(text, length, filler, false);
  }

  @SqlFunction("reverse")
  public static String reverse(String text) {
    return new StringBuilder(text).reverse().toString();
  }

  @SqlFunction("contains")
  public static boolean contains(String text, String wanted, WorkCounter work) {
    return find(text, wanted, 0, work) >= 0;
  }

  @SqlFunction("starts_with prefix")
  public static boolean startsWith(String text, String start) {
    return text.startsWith(start);
  }

  @SqlFunction("ends_with suffix")
  public static boolean endsWith(String text, String end) {
    return text.endsWith(end);
  }

  @SqlFunction("$concat")
  @SqlFunction(
      value = "$concat",
      takes = {BINARY, BINARY},
      gives = BINARY)
  @SqlFunction(
      value = "$append",
      takes = {NESTED, NESTED},
      gives = NESTED)
  public static String concat(String first, String second) {
    return first.concat(second);
  }

  @SqlFunction("ascii")
  public static long ascii(String text) {
    return Math.max(0, unicode(text));
  }

  @SqlFunction("unicode ord")
  public static long unicode(String text) {
    return text.isEmpty() ? -1 : text.codePointAt(0);
  }

  @SqlFunction("chr")
  public static String letter(long code) {
    if (code < 0
        || code > Character.MAX_CODE_POINT
        || Character.getType((int) code) == Character.SURROGATE) {
      throw HopscoreException.invalid("No character has the code " + code + ".");
    }
    return Character.toString((int) code);
  }

  @SqlFunction("strlen")
  public static long bytes(String text) {
    return Utf8.encodedLength(text);
  }
}
