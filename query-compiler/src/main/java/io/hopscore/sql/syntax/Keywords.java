package io.hopscore.sql.syntax;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableSet;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The words that need quotes to be names. They are few, so that {@code year} and {@code user} need
 * none.
 */
public final class Keywords {
  public static final Set<String> RESERVED =
      words(
          """
          ALL AND ANY AS ASC BETWEEN BY CASE CAST CROSS DESC DISTINCT ELSE END EXCEPT FALSE FETCH FOR
          FROM FULL GROUP HAVING ILIKE IN INNER INTERSECT INTO IS JOIN LATERAL LEFT LIKE LIMIT NATURAL NOT NULL
          OFFSET ON OR ORDER OUTER QUALIFY RIGHT SELECT SOME THEN TRUE UNION USING WHEN WHERE WINDOW WITH
          """);

  private static final Set<String> BEFORE_QUERY =
      words("( ) AS EXPLAIN ANALYZE DESCRIBE ALL UNION");

  private static final Set<String> BEFORE_TABLE =
      words("CREATE OR REPLACE TEMP TEMPORARY SERIES DROP MACRO ALTER RENAME COMPACT");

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
        word.is("SELECT")
            || word.is("WITH")
            || (word.is("VALUES") && after.is("("))
            || startsShorthand(tokens, position);
    return before.is(".")
        || after.is(".")
        || (before.is("AS")
            && !startsQuery
            && !word.is("MATERIALIZED")
            && !after.is("MATERIALIZED")
            && !startsBody(tokens, position));
  }

  /** Whether the word TABLE here is part of a command's syntax, as in DROP TABLE. */
  static boolean isOfCommand(Tokens tokens, int position) {
    return startsBody(tokens, position)
        || IntStream.range(0, position)
            .allMatch(at -> BEFORE_TABLE.contains(tokens.get(at).keyword()));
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

  /**
   * Whether a query starts here with TABLE, SUMMARIZE, PIVOT or UNPIVOT, each of which is elsewhere
   * a name.
   */
  static boolean startsShorthand(Tokens tokens, int position) {
    Token word = tokens.get(position);
    Token before = tokens.get(position - 1);
    Token after = tokens.get(position + 1);
    boolean isName = after.isName() && !RESERVED.contains(after.keyword());
    if (position > 0 && !BEFORE_QUERY.contains(before.keyword())) {
      return false;
    } else if (word.is("PIVOT") || word.is("UNPIVOT")) {
      boolean isTable =
          isName
              || (after.is("(")
                  && Set.of("SELECT", "FROM", "WITH", "VALUES")
                      .contains(tokens.get(position + 2).keyword()));
      return isTable
          && Set.of("ON", "USING", "GROUP")
              .contains(tokens.get(tokens.closing(position + 1) + 1).keyword());
    }
    return word.is("TABLE")
        ? isName
        : word.is("SUMMARIZE")
            && (isName
                || after.is("(")
                || after.is("SELECT")
                || after.is("WITH")
                || (after.is("FROM") && !before.is("AS") && !before.is(")")));
  }
}
