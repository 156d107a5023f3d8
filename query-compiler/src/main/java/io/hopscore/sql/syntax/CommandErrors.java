package io.hopscore.sql.syntax;

import com.google.common.collect.Iterables;
import io.hopscore.api.HopscoreException;
import io.hopscore.sql.grammar.SqlParser;
import io.hopscore.sql.grammar.SqlParser.ExprContext;
import io.hopscore.sql.grammar.SqlParser.JoinedContext;
import io.hopscore.sql.grammar.SqlParser.QueryContext;
import io.hopscore.sql.grammar.SqlParser.ValueContext;
import io.hopscore.sql.grammar.SqlParser.WholeCommandContext;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.antlr.v4.runtime.NoViableAltException;
import org.antlr.v4.runtime.ParserRuleContext;
import org.antlr.v4.runtime.RecognitionException;
import org.antlr.v4.runtime.misc.IntervalSet;
import org.jspecify.annotations.Nullable;

/** Says what is wrong with a command that the parser has refused. */
final class CommandErrors {
  private static final int MOST_LISTED = 12;
  private static final String A_QUERY = "a query";
  private static final Set<String> QUERY_WORDS = Keywords.words("SELECT FROM WITH VALUES");
  // Parts of a table's definition that other databases have.
  private static final Set<String> DEFINITIONS =
      Keywords.words("CONSTRAINT CHECK GENERATED CASCADE");
  private static final Set<String> KEYS = Keywords.words("PRIMARY UNIQUE");
  // Clauses that a query can have, and a DELETE or an UPDATE cannot.
  private static final Set<String> CLAUSES =
      Keywords.words("ORDER LIMIT GROUP UNION INTERSECT EXCEPT HAVING QUALIFY OFFSET FETCH");

  private CommandErrors() {}

  /** Empty if the mistake is inside a query or an expression. */
  static Optional<HopscoreException> of(Tokens tokens, int position, RecognitionException refusal) {
    Token found = tokens.get(position);
    ParserRuleContext embedded = embedded(refusal);
    // RETURNING passes for an alias, and the parser stumbles only after it.
    Token before = tokens.get(position - 1);
    if (found.is("RETURNING") || before.is("RETURNING")) {
      return Optional.of(unsupported(tokens, found.is("RETURNING") ? found : before));
    } else if (found.is("VALUES") && !tokens.get(position + 1).is("(")) {
      return Optional.of(expected(tokens, tokens.get(position + 1), "("));
    } else if (embedded == null
        ? followsQuery(refusal)
        : !embedded.getStart().equals(refusal.getOffendingToken())) {
      return Optional.empty();
    } else if (embedded != null) {
      return Optional.of(
          expected(
              tokens,
              found,
              embedded instanceof QueryContext
                  ? A_QUERY
                  : embedded instanceof JoinedContext ? "a table" : "an expression"));
    } else if (CLAUSES.contains(found.keyword())
        && (tokens.get(0).is("DELETE") || tokens.get(0).is("UPDATE"))) {
      return Optional.of(tokens.error(found, found.keyword() + " is not supported here"));
    }
    return unsupportedDefinition(tokens, position)
        .or(() -> wanted(refusal).map(wanted -> expected(tokens, found, wanted)));
  }

  /** The outermost query, table or expression that the parser was in. */
  private static @Nullable ParserRuleContext embedded(RecognitionException refusal) {
    ParserRuleContext outermost = null;
    for (ParserRuleContext rule = (ParserRuleContext) refusal.getCtx();
        rule != null;
        rule = rule.getParent()) {
      if (rule instanceof QueryContext
          || rule instanceof JoinedContext
          || rule instanceof ExprContext
          || rule instanceof ValueContext) {
        outermost = rule;
      }
    }
    return outermost;
  }

  /** Whether the command was whole and ended in a query, which the mistake may then be part of. */
  private static boolean followsQuery(RecognitionException refusal) {
    return refusal.getCtx() instanceof WholeCommandContext whole
        && Iterables.getLast(whole.command().children) instanceof QueryContext;
  }

  /** Their first words pass for the names of columns, so the element is searched from its start. */
  private static Optional<HopscoreException> unsupportedDefinition(Tokens tokens, int position) {
    boolean alters = tokens.get(0).is("ALTER");
    if (!alters && !tokens.get(0).is("CREATE")) {
      return Optional.empty();
    }
    Token suspect = null;
    boolean isInside = alters;
    for (int at = 1; at <= position; at = (isInside ? tokens.closing(at) : at) + 1) {
      Token token = tokens.get(at);
      if (!isInside && token.is("(")) {
        isInside = true;
        token = tokens.get(++at);
      }
      if (alters
          && (token.is("ALTER")
              || (tokens.get(at - 1).is("ADD") && KEYS.contains(token.keyword())))) {
        return Optional.of(
            tokens.error(
                HopscoreException.Code.INVALID_ARGUMENT,
                token,
                token.keyword() + " is not supported here",
                "ALTER TABLE can add, drop and rename columns, add and drop links, and rename the table."));
      }
      suspect =
          token.is(",")
              ? null
              : suspect == null && DEFINITIONS.contains(token.keyword()) ? token : suspect;
    }
    return Optional.ofNullable(suspect).map(word -> unsupported(tokens, word));
  }

  /** What could have come instead, if that is short to say. */
  private static Optional<String> wanted(RecognitionException refusal) {
    IntervalSet types = new IntervalSet();
    if (refusal instanceof NoViableAltException choice && choice.getDeadEndConfigs() != null) {
      // The parser looked ahead, and these are the places that it had reached.
      choice
          .getDeadEndConfigs()
          .forEach(each -> types.addAll(SqlParser._ATN.nextTokens(each.state)));
    } else {
      types.addAll(refusal.getExpectedTokens());
    }
    types.remove(org.antlr.v4.runtime.Token.EPSILON);
    if (types.contains(SqlParser.NAME)) {
      return types.contains(SqlParser.LITERAL) ? Optional.empty() : Optional.of("a name");
    } else if (types.toList().stream().map(CommandErrors::name).anyMatch("SELECT"::equals)) {
      return Optional.of(A_QUERY);
    } else if (types.isNil() || types.size() > MOST_LISTED) {
      return Optional.empty();
    }
    List<String> names = types.toList().stream().map(CommandErrors::name).sorted().toList();
    String allButLast = String.join(", ", names.subList(0, names.size() - 1));
    return Optional.of(
        (allButLast.isEmpty() ? "" : allButLast + " or ") + Iterables.getLast(names));
  }

  private static String name(int type) {
    return switch (type) {
      case SqlParser.EOF -> "the end of the statement";
      case SqlParser.LITERAL -> "a value";
      default -> SqlParser.VOCABULARY.getDisplayName(type).replace("'", "");
    };
  }

  private static HopscoreException expected(Tokens tokens, Token found, String wanted) {
    boolean mayBeMistyped =
        found.kind() == Token.Kind.WORD
            && found.text().length() > 3
            && !Keywords.RESERVED.contains(found.keyword());
    return tokens.error(
        HopscoreException.Code.INVALID_ARGUMENT,
        found,
        "Expected " + wanted + ", and found " + tokens.quote(found),
        mayBeMistyped
            ? Suggestions.near(
                found.text(), wanted.equals(A_QUERY) ? QUERY_WORDS : Keywords.RESERVED)
            : "");
  }

  private static HopscoreException unsupported(Tokens tokens, Token word) {
    return tokens.error(word, word.keyword() + " is not supported");
  }
}
