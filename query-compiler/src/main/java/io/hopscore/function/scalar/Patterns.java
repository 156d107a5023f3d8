package io.hopscore.function.scalar;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.base.Strings;
import com.google.re2j.Matcher;
import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import io.hopscore.api.HopscoreException;
import it.unimi.dsi.fastutil.doubles.DoubleArrayList;
import org.jspecify.annotations.Nullable;

/** LIKE, and regular expressions in RE2's syntax. Neither can take exponential time. */
public final class Patterns {
  private static final int SHORT_TEXT = 256;
  private static final int LARGEST_PATTERN = 100_000;
  // A counted repeat, a quotation, an escape, a class, or any other character.
  private static final java.util.regex.Pattern PIECE =
      java.util.regex.Pattern.compile(
          "(?s)\\{(\\d{1,4})(?:,(\\d{1,4})?)?}|\\\\Q.*?(?:\\\\E|$)|\\\\."
              + "|\\[\\^?+]?+(?:\\[:\\^?\\w+:]|\\\\.|[^]])*+]?|.");

  private record Key(String pattern, String options) {}

  private static final Cache<Key, Pattern> COMPILED =
      Caffeine.newBuilder()
          .maximumWeight(4 * LARGEST_PATTERN)
          .<Key, Pattern>weigher((key, compiled) -> 1000 + compiled.programSize())
          .executor(Runnable::run)
          .build();

  private Patterns() {}

  /** For short texts, outside a kernel. */
  public static boolean like(String text, String pattern, String escape) {
    return like(text, pattern, escape, null);
  }

  /** On a mismatch, the last % takes one more letter and the rest is tried again. */
  @SqlFunction("like")
  public static boolean like(
      String text, String pattern, String escape, @Nullable WorkCounter work) {
    if (escape.length() > 1) {
      throw HopscoreException.invalid(
          "The ESCAPE of LIKE must be one character, and not '" + escape + "'.");
    }
    int at = 0;
    int next = 0;
    int retryAt = 0;
    int retryNext = -1;
    while (at < text.length() || next < pattern.length()) {
      int wanted = next < pattern.length() ? pattern.charAt(next++) : -1;
      boolean escaped = !escape.isEmpty() && wanted == escape.charAt(0);
      if (escaped && next == pattern.length()) {
        throw HopscoreException.invalid(
            "The pattern '" + pattern + "' ends with its escape character.");
      }
      if (wanted == '%' && !escaped) {
        retryAt = at;
        retryNext = next;
      } else if (at < text.length() && wanted == '_' && !escaped) {
        at += Character.charCount(text.codePointAt(at));
      } else if (at < text.length()
          && text.charAt(at) == (escaped ? pattern.charAt(next++) : wanted)) {
        at++;
      } else if (retryNext >= 0 && retryAt < text.length()) {
        if (work != null) {
          work.count(at - retryAt);
        }
        retryAt += Character.charCount(text.codePointAt(retryAt));
        at = retryAt;
        next = retryNext;
      } else {
        return false;
      }
    }
    return true;
  }

  @SqlFunction("regexp_matches")
  public static boolean finds(String text, String pattern, String options, WorkCounter work) {
    return matcher(text, pattern, options, work).find();
  }

  @SqlFunction("regexp_extract")
  public static String extract(String text, String pattern, long group, WorkCounter work) {
    Matcher matcher = matcher(text, pattern, "", work);
    return group >= 0 && group <= matcher.groupCount() && matcher.find()
        ? Strings.nullToEmpty(matcher.group((int) group))
        : "";
  }

  /** Replaces the first match, or with the option g all. A backslash and a digit name a group. */
  @SqlFunction("regexp_replace")
  public static String replace(
      String text, String pattern, String replacement, String options, WorkCounter work) {
    Matcher matcher = matcher(text, pattern, options, work);
    StringBuilder result = new StringBuilder();
    int done = 0;
    for (boolean first = true; (first || options.contains("g")) && matcher.find(); first = false) {
      // RE2 takes no empty match straight after another match.
      if (first || matcher.end() > done) {
        result.append(text, done, matcher.start());
        work.count(replacement.length());
        expand(replacement, matcher, result, text);
        done = matcher.end();
      }
    }
    return result.append(text, done, text.length()).toString();
  }

  private static void expand(String replacement, Matcher match, StringBuilder result, String text) {
    for (int i = 0; i < replacement.length(); i++) {
      Texts.checkGrowth(result, text);
      char letter = replacement.charAt(i);
      int group = letter == '\\' && ++i < replacement.length() ? replacement.charAt(i) - '0' : -1;
      if (letter != '\\' || group == '\\' - '0') {
        result.append(letter);
      } else if (group >= 0 && group <= Math.min(9, match.groupCount())) {
        result.append(Strings.nullToEmpty(match.group(group)));
      } else {
        throw HopscoreException.invalid(
            "The replacement '" + replacement + "' names a group that its pattern lacks.");
      }
    }
  }

  /** Throws if it is wrong, or too large. */
  public static Pattern regex(String pattern) {
    return COMPILED.get(new Key(pattern, ""), Patterns::compile);
  }

  private static Matcher matcher(String text, String pattern, String options, WorkCounter work) {
    return matcher(text, COMPILED.get(new Key(pattern, options), Patterns::compile), work);
  }

  /** A matcher whose search can be cancelled. */
  public static Matcher matcher(String text, Pattern compiled, WorkCounter work) {
    int steps = compiled.programSize();
    if (text.length() > SHORT_TEXT || steps > SHORT_TEXT) {
      return compiled.matcher(new Counted(text, steps, work));
    }
    work.count(steps * text.length());
    return compiled.matcher(text);
  }

  /** A text that counts the most work that reading each of its letters can cause. */
  private record Counted(String text, int steps, WorkCounter work) implements CharSequence {
    @Override
    public char charAt(int index) {
      work.count(steps);
      return text.charAt(index);
    }

    @Override
    public int length() {
      return text.length();
    }

    @Override
    public CharSequence subSequence(int start, int end) {
      return text.substring(start, end);
    }

    @Override
    public String toString() {
      return text;
    }
  }

  /** About the size of a pattern with its repeats written out, which is how RE2/J compiles it. */
  private static double writtenOut(String pattern) {
    DoubleArrayList outer = new DoubleArrayList();
    double size = 0;
    double last = 0;
    java.util.regex.Matcher piece = PIECE.matcher(pattern);
    while (piece.find() && size <= LARGEST_PATTERN) {
      if (piece.group(1) != null) {
        int times = Math.max(1, Integer.parseInt(piece.group(piece.group(2) == null ? 1 : 2)));
        size += last * (times - 1);
        last *= times;
      } else if (piece.group().equals("(")) {
        outer.push(size++);
      } else {
        last = piece.group().equals(")") && !outer.isEmpty() ? size - outer.popDouble() : 1;
        size += piece.group().startsWith("\\Q") ? piece.group().length() : 1;
      }
    }
    return size;
  }

  private static Pattern compile(Key key) {
    if (!key.options.matches("[gis]*")) {
      throw HopscoreException.invalid(
          "The options of a regular expression are g, i and s, and not '" + key.options + "'.");
    }
    if (key.pattern.length() > LARGEST_PATTERN || writtenOut(key.pattern) > LARGEST_PATTERN) {
      throw HopscoreException.invalid(
          "A regular expression has at most "
              + LARGEST_PATTERN
              + " characters, with its repeats written out.");
    }
    try {
      return Pattern.compile(
          key.pattern,
          (key.options.contains("i") ? Pattern.CASE_INSENSITIVE : 0)
              | (key.options.contains("s") ? Pattern.DOTALL : 0));
    } catch (PatternSyntaxException e) {
      throw HopscoreException.invalid(
          "The regular expression '" + key.pattern + "' is wrong: " + e.getDescription() + ".");
    }
  }

  @SqlFunction("like")
  public static boolean likeUnescaped(String text, String pattern, WorkCounter work) {
    return pattern.indexOf('_') < 0
        ? hasPieces(text, pattern, work)
        : like(text, pattern, "", work);
  }

  @SqlFunction("ilike")
  public static boolean likeInAnyCase(String text, String pattern, WorkCounter work) {
    return likeInAnyCase(text, pattern, "", work);
  }

  @SqlFunction("ilike")
  public static boolean likeInAnyCase(
      String text, String pattern, String escape, WorkCounter work) {
    return like(Texts.lower(text), Texts.lower(pattern), escape, work);
  }

  @SqlFunction("regexp_matches")
  public static boolean hasMatch(String text, String pattern, WorkCounter work) {
    return finds(text, pattern, "", work);
  }

  @SqlFunction("regexp_full_match")
  public static boolean isMatch(String text, String pattern, WorkCounter work) {
    return finds(text, "^(?:" + pattern + ")$", "", work);
  }

  @SqlFunction("regexp_extract")
  public static String firstMatch(String text, String pattern, WorkCounter work) {
    return extract(text, pattern, 0, work);
  }

  @SqlFunction("regexp_replace")
  public static String replaceFirst(
      String text, String pattern, String replacement, WorkCounter work) {
    return replace(text, pattern, replacement, "", work);
  }

  /** LIKE for a pattern whose only wildcard is %. Each piece is taken where it first comes. */
  private static boolean hasPieces(String text, String pattern, WorkCounter work) {
    int first = pattern.indexOf('%');
    if (first < 0 || !text.regionMatches(0, pattern, 0, first)) {
      return first < 0 && text.equals(pattern);
    }
    int at = first;
    int start = first + 1;
    for (int end; (end = pattern.indexOf('%', start)) >= 0; start = end + 1) {
      at = Texts.find(text, pattern.substring(start, end), at, work);
      if (at < 0) {
        return false;
      }
      at += end - start;
    }
    int last = pattern.length() - start;
    return text.length() - last >= at
        && text.regionMatches(text.length() - last, pattern, start, last);
  }
}
