package io.hopscore.sql;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableSet;
import java.util.Set;

/**
 * Decides which words are keywords where they stand. Calcite reserves hundreds, such as {@code
 * year} and {@code user}; every other word is handed to it in quotes.
 */
final class Keywords {
  static final Set<String> RESERVED =
      words(
          """
          ALL AND ANY AS ASC BETWEEN BY CASE CAST CROSS DESC DISTINCT ELSE END ESCAPE EXCEPT FALSE
          FETCH FOR FROM FULL GROUP HAVING ILIKE IN INNER INTERSECT INTO IS JOIN LATERAL LEFT LIKE LIMIT
          NATURAL NOT NULL OFFSET ON ONLY OR ORDER OUTER QUALIFY RIGHT SELECT SOME THEN TRUE UNION
          USING WHEN WHERE WINDOW WITH
          """);

  private static final Set<String> ROW_WORDS = words("ROW ROWS");
  private static final Set<String> FRAME_ENDS = words("PRECEDING FOLLOWING");
  private static final Set<String> FRAME_STARTS = words("BETWEEN UNBOUNDED CURRENT");

  private Keywords() {}

  static boolean isKeyword(Tokens tokens, int position) {
    Token before = tokens.get(position - 1);
    Token word = tokens.get(position);
    Token after = tokens.get(position + 1);
    if (word.kind() != Token.Kind.WORD || before.is(".") || after.is(".")) {
      return false;
    }
    if (before.is("AS") && !word.is("SELECT") && !word.is("WITH") && !word.is("VALUES")) {
      return false;
    }
    return switch (word.keyword()) {
      case "LEFT", "RIGHT" -> !after.is("(");
      case "EXISTS", "VALUES" -> after.is("(");
      case "WITHIN" -> after.is("GROUP");
      case "RECURSIVE" -> before.is("WITH");
      case "PARTITION" -> after.is("BY");
      case "NULLS" -> after.is("FIRST") || after.is("LAST");
      case "FIRST", "LAST", "NEXT" -> before.is("NULLS") || before.is("FETCH");
      case "FILTER" -> before.is(")") && after.is("(");
      case "OVER" -> before.is(")") && (after.is("(") || after.isName());
      case "UNBOUNDED" -> FRAME_ENDS.contains(after.keyword());
      case "PRECEDING", "FOLLOWING" -> before.is("UNBOUNDED") || isCount(before);
      case "CURRENT" -> after.is("ROW");
      case "ROW", "ROWS", "RANGE" -> isRowKeyword(tokens, position);
      default -> RESERVED.contains(word.keyword());
    };
  }

  /** Whether a number here is part of the grammar, like a limit, and not a value. */
  static boolean takesCount(Token before, Token after) {
    return before.is("LIMIT")
        || before.is("OFFSET")
        || FRAME_ENDS.contains(after.keyword())
        || ((before.is("FIRST") || before.is("NEXT")) && ROW_WORDS.contains(after.keyword()));
  }

  private static boolean isRowKeyword(Tokens tokens, int position) {
    Token after = tokens.get(position + 1);
    boolean startsFrame =
        (FRAME_STARTS.contains(after.keyword()) && !after.is("BETWEEN"))
            || (isCount(after) && FRAME_ENDS.contains(tokens.get(position + 2).keyword()))
            || (after.is("BETWEEN")
                && (tokens.get(position + 2).is("CURRENT")
                    || FRAME_ENDS.contains(tokens.get(position + 3).keyword())));
    return startsFrame
        || tokens.get(position - 1).is("CURRENT")
        || after.is("ONLY")
        || tokens.get(position - 2).is("OFFSET");
  }

  private static boolean isCount(Token token) {
    return token.kind() == Token.Kind.NUMBER || token.kind() == Token.Kind.PARAMETER;
  }

  static Set<String> words(String text) {
    return ImmutableSet.copyOf(Splitter.onPattern("\\s+").omitEmptyStrings().split(text));
  }
}
