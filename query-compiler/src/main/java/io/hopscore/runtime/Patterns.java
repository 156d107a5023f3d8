package io.hopscore.runtime;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.base.Strings;
import com.google.re2j.Matcher;
import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import io.hopscore.core.HopscoreException;

/** LIKE, and regular expressions in RE2's syntax. Neither can take exponential time. */
public final class Patterns {
  private record Key(String pattern, String options) {}

  private static final Cache<Key, Pattern> COMPILED =
      Caffeine.newBuilder().maximumSize(256).executor(Runnable::run).build();

  private Patterns() {}

  /** On a mismatch, the last % takes one more letter and the rest is tried again. */
  public static boolean like(String text, String pattern, String escape) {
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
        retryAt += Character.charCount(text.codePointAt(retryAt));
        at = retryAt;
        next = retryNext;
      } else {
        return false;
      }
    }
    return true;
  }

  public static boolean finds(String text, String pattern, String options) {
    return matcher(text, pattern, options).find();
  }

  public static String extract(String text, String pattern, long group) {
    Matcher matcher = matcher(text, pattern, "");
    return group >= 0 && group <= matcher.groupCount() && matcher.find()
        ? Strings.nullToEmpty(matcher.group((int) group))
        : "";
  }

  /** Replaces the first match, or with the option g all. A backslash and a digit name a group. */
  public static String replace(String text, String pattern, String replacement, String options) {
    Matcher matcher = matcher(text, pattern, options);
    StringBuilder result = new StringBuilder();
    int done = 0;
    for (boolean first = true; (first || options.contains("g")) && matcher.find(); first = false) {
      // RE2 takes no empty match straight after another match.
      if (first || matcher.end() > done) {
        result.append(text, done, matcher.start());
        expand(replacement, matcher, result);
        done = matcher.end();
      }
    }
    return result.append(text, done, text.length()).toString();
  }

  private static void expand(String replacement, Matcher match, StringBuilder result) {
    for (int i = 0; i < replacement.length(); i++) {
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

  private static Matcher matcher(String text, String pattern, String options) {
    return COMPILED.get(new Key(pattern, options), Patterns::compile).matcher(text);
  }

  private static Pattern compile(Key key) {
    if (!key.options.matches("[gis]*")) {
      throw HopscoreException.invalid(
          "The options of a regular expression are g, i and s, and not '" + key.options + "'.");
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
}
