package io.hopscore.sql;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Names the syntax that is not supported, which Calcite would misread or call a syntax error. */
final class Refusals {
  private static final Set<String> WORDS =
      Keywords.words("ASOF COLLATE ISNULL NOTNULL PIVOT POSITIONAL TABLESAMPLE UNPIVOT");
  private static final Set<String> PAIRS =
      Set.of(
          "DISTINCT ON",
          "GROUPING SETS",
          "IGNORE NULLS",
          "RESPECT NULLS",
          "SIMILAR TO",
          "USING SAMPLE",
          "WITH ORDINALITY",
          "WITH TIES",
          "EXCLUDE CURRENT",
          "GROUPS BETWEEN",
          "RANGE INTERVAL");
  private static final Set<String> COMPARISONS =
      Set.of("=", "==", "<>", "!=", "<", ">", "<=", ">=");
  private static final Set<String> OPERAND_WORDS = Keywords.words("CAST NULL TRUE FALSE");

  private Refusals() {}

  /** Throws if what starts at a word is such syntax. */
  static void check(Tokens tokens, int at, String context) {
    String what = unsupported(tokens, at, context);
    if (what != null) {
      throw tokens.error(tokens.get(at), what + " is not supported");
    }
  }

  /** Throws for a sum with a parenthesis of texts, which {@link Operators} would take apart. */
  static void checkParenthesis(Tokens tokens, int opening) {
    int closing = tokens.closing(opening);
    Token after = tokens.get(closing + 1);
    boolean call =
        tokens.get(opening - 1).is("CAST")
            || (tokens.get(opening - 1).isName() && !Keywords.isKeyword(tokens, opening - 1));
    if (call || !(after.is("+") || after.is("-"))) {
      return;
    }
    int depth = 1;
    while (tokens.get(opening + depth).is("(")
        && tokens.closing(opening + depth) == closing - depth) {
      depth++;
    }
    for (int at = opening + depth; at < closing && !Keywords.isKeyword(tokens, at); at++) {
      if (tokens.get(at).is("||")) {
        throw tokens.error(after, "Cannot apply " + after.text() + " to a text");
      }
      at = tokens.get(at).is("(") ? tokens.closing(at) : at;
    }
  }

  private static @Nullable String unsupported(Tokens tokens, int at, String context) {
    Token before = tokens.get(at - 1);
    Token word = tokens.get(at);
    Token next = tokens.get(at + 1);
    String pair = word.keyword() + " " + next.keyword();
    if (PAIRS.contains(pair)
        || (pair.equals("BY NAME") && (before.is("UNION") || before.is("ALL")))) {
      return pair;
    } else if ((before.is("FROM") || before.is("JOIN"))
        && context.equals("FROM")
        && !tokens.get(at - 2).is("DISTINCT")
        && next.is("(")
        && !Keywords.isKeyword(tokens, at)) {
      return "The table function " + word.text();
    }
    return switch (word.keyword()) {
      case "ROLLUP", "CUBE" -> next.is("(") ? word.keyword() : null;
      case "EXCLUDE", "RENAME" -> before.is("*") ? word.keyword() : null;
      case "RANGE" ->
          next.is("BETWEEN") && tokens.get(at + 2).is("INTERVAL") ? "RANGE INTERVAL" : null;
      case "BOTH", "LEADING", "TRAILING", "FROM" ->
          context.equals("TRIM") && !before.is("DISTINCT") ? word.keyword() + " in trim" : null;
      case "FOR" -> context.equals("SUBSTRING") ? "FOR without a FROM before it" : null;
      case "LIMIT", "OFFSET" -> next.is("(") ? "An expression after " + word.keyword() : null;
      case "DISTINCT" ->
          next.is("FROM") && comparesNext(tokens, at + 2)
              ? "A comparison after DISTINCT FROM, without parentheses,"
              : null;
      default -> WORDS.contains(word.keyword()) ? word.keyword() : null;
    };
  }

  /** Calcite would apply such a comparison last, and DuckDB applies it first. */
  private static boolean comparesNext(Tokens tokens, int first) {
    for (int at = first, cases = 0; at < tokens.size(); at++) {
      Token token = tokens.get(at);
      cases += token.is("CASE") ? 1 : token.is("END") ? -1 : 0;
      if (token.is("(")) {
        at = tokens.closing(at);
      } else if (cases == 0 && COMPARISONS.contains(token.keyword())) {
        return true;
      } else if (cases < 0
          || token.is(")")
          || token.is(",")
          || (cases == 0
              && !token.is("END")
              && Keywords.isKeyword(tokens, at)
              && !OPERAND_WORDS.contains(token.keyword()))) {
        break;
      }
    }
    return false;
  }
}
