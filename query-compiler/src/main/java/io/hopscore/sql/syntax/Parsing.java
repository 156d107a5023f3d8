package io.hopscore.sql.syntax;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import io.hopscore.api.HopscoreException;
import io.hopscore.sql.grammar.SqlParser;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.antlr.v4.runtime.BailErrorStrategy;
import org.antlr.v4.runtime.CommonTokenStream;
import org.antlr.v4.runtime.ListTokenSource;
import org.antlr.v4.runtime.ParserRuleContext;
import org.antlr.v4.runtime.RecognitionException;
import org.antlr.v4.runtime.atn.PredictionMode;
import org.antlr.v4.runtime.misc.ParseCancellationException;
import org.antlr.v4.runtime.tree.TerminalNode;
import org.jspecify.annotations.Nullable;

/** One run of the parser over a {@link Shape}, and the way back from its tokens to the user's. */
final class Parsing {
  private static final long BYTES_PER_PIECE = 512;

  private static final int FREE_PIECES = 4096;
  private static final int STEPS_PER_CHECK = 4096;

  private final Tokens tokens;
  private final List<Shape.Piece> pieces;
  private final @Nullable Position use;
  private final Planning planning;

  Parsing(Tokens tokens, List<Shape.Piece> pieces, @Nullable Position use, Planning planning) {
    this.tokens = tokens;
    this.pieces = pieces;
    this.use = use;
    this.planning = planning;
  }

  Query query() {
    return new QueryBuilder(this)
        .query(
            parse(
                    SqlParser::wholeQuery,
                    (position, refusal) ->
                        UnsupportedSyntax.near(tokens, position)
                            .orElseGet(() -> syntaxError(position)))
                .query());
  }

  Command command() {
    return new CommandBuilder(tokens, this)
        .visit(
            parse(
                    SqlParser::wholeCommand,
                    (position, refusal) ->
                        UnsupportedSyntax.near(tokens, position)
                            .or(() -> CommandErrors.of(tokens, position, refusal))
                            .orElseGet(() -> syntaxError(position)))
                .command());
  }

  /** The user's text from the start of a rule to the end of the statement. */
  String textFrom(ParserRuleContext rule) {
    return tokens.from(piece(rule.getStart()).position());
  }

  /**
   * ANTLR's fast mode reads nearly every statement. Only its exact one can tell that one is wrong.
   */
  private <T> T parse(
      Function<SqlParser, T> rule,
      BiFunction<Integer, RecognitionException, HopscoreException> error) {
    if (pieces.size() > FREE_PIECES) {
      planning.reserve(BYTES_PER_PIECE * (pieces.size() - FREE_PIECES));
    }
    SqlParser parser = new SqlParser(checked(GrammarTokens.of(tokens, pieces)));
    parser.removeErrorListeners();
    parser.setErrorHandler(new BailErrorStrategy());
    parser.getInterpreter().setPredictionMode(PredictionMode.SLL);
    try {
      return rule.apply(parser);
    } catch (ParseCancellationException fast) {
      parser.reset();
      parser.getInterpreter().setPredictionMode(PredictionMode.LL);
      try {
        return rule.apply(parser);
      } catch (ParseCancellationException exact) {
        RecognitionException refusal = (RecognitionException) requireNonNull(exact.getCause());
        throw error.apply(piece(refusal.getOffendingToken()).position(), refusal);
      }
    }
  }

  Position at(ParserRuleContext rule) {
    return at(rule.getStart());
  }

  Position at(org.antlr.v4.runtime.Token terminal) {
    return use != null ? use : new Position(token(terminal));
  }

  /** A keyword or a symbol, in upper case; or an empty text, if it was left out. */
  String keyword(org.antlr.v4.runtime.@Nullable Token terminal) {
    return terminal == null ? "" : token(terminal).keyword();
  }

  String text(org.antlr.v4.runtime.Token terminal) {
    return token(terminal).text();
  }

  String name(SqlParser.NameContext name) {
    return text(name.getStart());
  }

  List<String> names(List<SqlParser.NameContext> names) {
    return names.stream().map(this::name).toList();
  }

  List<String> names(SqlParser.@Nullable NamesContext names) {
    return names == null ? List.of() : names(names.name());
  }

  List<Node> values(TerminalNode literal) {
    return requireNonNull(piece(literal.getSymbol()).values()).stream()
        .map(
            value ->
                use != null && value instanceof Node.Literal own
                    ? new Node.Literal(use, own.slot(), own.constant())
                    : value)
        .toList();
  }

  Node value(TerminalNode literal) {
    return values(literal).get(0);
  }

  /** The names in a rule that could be those of tables or unqualified columns, in lower case. */
  Set<String> words(ParserRuleContext rule) {
    return IntStream.rangeClosed(
            piece(rule.getStart()).position(), piece(rule.getStop()).position())
        .filter(position -> tokens.get(position).isName() && !tokens.get(position - 1).is("."))
        .mapToObj(position -> tokens.get(position).text().toLowerCase(Locale.ROOT))
        .collect(toSet());
  }

  /** A number that tells this place from others, in the statement and in its views. */
  int site(ParserRuleContext rule) {
    return Objects.hash(
        use == null ? -1 : use.token().start(), tokens.size(), piece(rule.getStart()).position());
  }

  private Token token(org.antlr.v4.runtime.Token terminal) {
    return tokens.get(piece(terminal).position());
  }

  private static Shape.Piece piece(org.antlr.v4.runtime.Token terminal) {
    return ((GrammarTokens.Terminal) terminal).piece;
  }

  private CommonTokenStream checked(List<GrammarTokens.Terminal> terminals) {
    return new CommonTokenStream(new ListTokenSource(terminals)) {
      private int steps;

      @Override
      public void consume() {
        if (++steps % STEPS_PER_CHECK == 0) {
          planning.check();
        }
        super.consume();
      }
    };
  }

  private HopscoreException syntaxError(int position) {
    // A mistyped keyword passes for an alias, and the parser stumbles only after it.
    for (int suspect = position; suspect >= position - 1; suspect--) {
      Token token = tokens.get(suspect);
      String near =
          token.text().length() < 4 ? "" : Suggestions.near(token.text(), Keywords.RESERVED);
      if (token.kind() == Token.Kind.WORD
          && !Keywords.isReserved(tokens, suspect)
          && !near.isEmpty()) {
        return tokens.error(
            HopscoreException.Code.INVALID_ARGUMENT,
            token,
            "Syntax error near " + tokens.quote(token),
            near);
      }
    }
    return tokens.error(
        tokens.get(position), "Syntax error at " + tokens.quote(tokens.get(position)));
  }
}
