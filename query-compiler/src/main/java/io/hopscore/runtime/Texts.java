package io.hopscore.runtime;

import com.google.common.base.Splitter;
import com.google.common.math.LongMath;
import io.hopscore.core.HopscoreException;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The text functions that kernels call. They count and compare code points. */
public final class Texts {
  private static final int LONGEST_REPEAT = 1 << 24;

  private Texts() {}

  public static int compare(String a, String b) {
    for (int i = 0, common = Math.min(a.length(), b.length()); i < common; i++) {
      if (a.charAt(i) != b.charAt(i)) {
        return Integer.compare(a.codePointAt(i), b.codePointAt(i));
      }
    }
    return a.length() - b.length();
  }

  public static long length(String text) {
    return text.codePointCount(0, text.length());
  }

  /** Letter by letter, so that the length stays as it is. */
  public static String lower(String text) {
    return map(text, Character::toLowerCase);
  }

  public static String upper(String text) {
    return map(text, letter -> letter == 'ß' ? 'ẞ' : Character.toUpperCase(letter));
  }

  /**
   * Positions count from 1, or back from the end if negative. A negative count takes what lies
   * before.
   */
  public static String substring(String text, long position, long count) {
    long length = length(text);
    long start = position < 0 ? Math.max(0, length + position) : Math.min(length, position - 1);
    long end = LongMath.saturatedAdd(start, count);
    return slice(text, Math.min(start, end), Math.max(start, end));
  }

  public static String left(String text, long count) {
    return slice(text, 0, count < 0 ? length(text) + count : count);
  }

  public static String right(String text, long count) {
    return slice(
        text,
        count < 0 ? LongMath.saturatedSubtract(0, count) : length(text) - count,
        Long.MAX_VALUE);
  }

  /** Without {@code letters}, it takes off spaces. */
  public static String trim(String text, @Nullable String letters, boolean left, boolean right) {
    IntPredicate unwanted =
        letters == null
            ? letter -> Character.getType(letter) == Character.SPACE_SEPARATOR
            : letter -> letters.indexOf(letter) >= 0;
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

  public static String pad(String text, long length, String filler, boolean left) {
    long missing = length - length(text);
    if (length <= 0 || missing <= 0) {
      return slice(text, 0, length);
    } else if (filler.isEmpty()) {
      throw HopscoreException.invalid("A text cannot be padded with an empty one.");
    }
    String padding = slice(repeat(filler, missing / length(filler) + 1), 0, missing);
    return left ? padding + text : text + padding;
  }

  public static String replace(String text, String from, String to) {
    return from.isEmpty() ? text : text.replace(from, to);
  }

  public static String repeat(String text, long times) {
    if ((double) times * text.length() > LONGEST_REPEAT) {
      throw HopscoreException.invalid(
          "repeat and padding make at most " + LONGEST_REPEAT + " characters.");
    }
    return times <= 0 || text.isEmpty() ? "" : text.repeat((int) times);
  }

  public static String splitPart(String text, String separator, long position) {
    List<String> parts =
        separator.isEmpty()
            ? text.codePoints().mapToObj(Character::toString).toList()
            : Splitter.on(separator).splitToList(text);
    long index = position < 0 ? parts.size() + position : position - 1;
    return index >= 0 && index < parts.size() ? parts.get((int) index) : "";
  }

  public static long position(String text, String wanted) {
    int found = text.indexOf(wanted);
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
}
