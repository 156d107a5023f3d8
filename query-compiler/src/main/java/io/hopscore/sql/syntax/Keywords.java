package io.hopscore.sql.syntax;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableSet;
import java.util.Set;

/**
 * The words that need quotes to be names. They are few, so that {@code year} and {@code user} need
 * none.
 */
public final class Keywords {
  public static final Set<String> RESERVED =
      words(
          """
          ALL AND ANY AS ASC BETWEEN BY CASE CAST CROSS DESC DISTINCT ELSE END ESCAPE EXCEPT FALSE FETCH FOR
          FROM FULL GROUP HAVING ILIKE IN INNER INTERSECT INTO IS JOIN LATERAL LEFT LIKE LIMIT NATURAL NOT NULL
          OFFSET ON ONLY OR ORDER OUTER QUALIFY RIGHT SELECT SOME THEN TRUE UNION USING WHEN WHERE WINDOW WITH
          """);

  private Keywords() {}

  /** Even a reserved word is a name beside a dot, and after AS. */
  static boolean isReserved(Tokens tokens, int position) {
    return RESERVED.contains(tokens.get(position).keyword()) && !mustBeName(tokens, position);
  }

  static boolean mustBeName(Tokens tokens, int position) {
    Token before = tokens.get(position - 1);
    Token word = tokens.get(position);
    Token after = tokens.get(position + 1);
    boolean startsQuery =
        word.is("SELECT") || word.is("WITH") || (word.is("VALUES") && after.is("("));
    return before.is(".")
        || after.is(".")
        || (before.is("AS")
            && !startsQuery
            && !word.is("MATERIALIZED")
            && !after.is("MATERIALIZED")
            && !startsBody(tokens, position));
  }

  /** Whether a token follows the first AS of a CREATE, which gives no alias. */
  private static boolean startsBody(Tokens tokens, int position) {
    int at = 0;
    while (tokens.get(0).is("CREATE") && at < position && !tokens.get(at).is("AS")) {
      at = tokens.closing(at) + 1;
    }
    return at > 0 && at == position - 1;
  }

  /** Whether a parameter here counts rows, like a limit. */
  public static boolean takesCount(Token before, Token after) {
    return before.is("LIMIT")
        || before.is("OFFSET")
        || after.is("PRECEDING")
        || after.is("FOLLOWING")
        || ((before.is("FIRST") || before.is("NEXT")) && (after.is("ROW") || after.is("ROWS")));
  }

  public static Set<String> words(String text) {
    return ImmutableSet.copyOf(Splitter.onPattern("\\s+").omitEmptyStrings().split(text));
  }
}
