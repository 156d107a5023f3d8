package io.hopscore.sql.syntax;

import static java.util.Objects.requireNonNull;

import io.hopscore.sql.grammar.SqlParser;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.antlr.v4.runtime.CommonToken;

/** Gives each piece of a {@link Shape} its type of token in the grammar. */
final class GrammarTokens {
  private static final Map<String, Integer> TYPES = types();
  private static final Set<String> AFTER_ASOF =
      Keywords.words("JOIN LEFT RIGHT FULL INNER SEMI ANTI");

  private static final Set<String> OPERATORS = Set.of("#", "@", "!");
  private static final Set<String> UNSUPPORTED_PAIRS =
      Set.of("POSITIONAL JOIN", "FOR UPDATE", "RIGHT SEMI", "RIGHT ANTI", "BETWEEN SYMMETRIC");

  /** A token of the grammar, and what it stands for. */
  static final class Terminal extends CommonToken {
    private static final long serialVersionUID = 1;

    final transient Shape.Piece piece;

    Terminal(int type, Shape.Piece piece) {
      super(type, "");
      this.piece = piece;
    }
  }

  private GrammarTokens() {}

  static List<Terminal> of(Tokens tokens, List<Shape.Piece> pieces) {
    List<Terminal> terminals = new ArrayList<>(pieces.size() + 1);
    for (Shape.Piece piece : pieces) {
      if (piece.isList() && tokens.get(piece.position() - 1).is("ANY")) {
        // = ANY (?) says what IN does.
        terminals.remove(terminals.size() - 1);
        terminals.get(terminals.size() - 1).setType(requireNonNull(TYPES.get("IN")));
      }
      int type =
          piece.isList()
              ? SqlParser.LIST
              : piece.values() != null ? SqlParser.LITERAL : type(tokens, piece.position());
      terminals.add(new Terminal(type, piece));
    }
    terminals.add(new Terminal(SqlParser.EOF, new Shape.Piece(tokens.size(), null, false)));
    return terminals;
  }

  private static int type(Tokens tokens, int at) {
    Token token = tokens.get(at);
    if (token.is(";")) {
      throw tokens.error(token, "Send one statement at a time: another follows this semicolon");
    } else if (token.kind() == Token.Kind.SYMBOL) {
      Integer type = TYPES.get(token.text());
      if (type == null) {
        throw tokens.error(
            token,
            OPERATORS.contains(token.text())
                ? "The operator " + token.text() + " is not supported"
                : "Syntax error at " + tokens.quote(token));
      }
      return type;
    } else if (token.text().isEmpty()
        || token.text().contains("\n")
        || token.text().contains("\r")) {
      throw tokens.error(token, "A name cannot be empty or span lines");
    } else if (isUnit(tokens, at)) {
      return SqlParser.UNIT;
    } else if (Keywords.mustBeName(tokens, at)) {
      return SqlParser.NAME;
    }
    String pair = token.keyword() + " " + tokens.get(at + 1).keyword();
    if (token.is("COLLATE") || (token.is("GLOB") && tokens.get(at + 1).kind() == Token.Kind.TEXT)) {
      throw tokens.error(token, token.keyword() + " is not supported");
    } else if (UNSUPPORTED_PAIRS.contains(pair)) {
      throw tokens.error(token, pair + " is not supported");
    }
    return isKeyword(tokens, at)
        ? TYPES.getOrDefault(token.keyword(), SqlParser.NAME)
        : SqlParser.NAME;
  }

  /** These words could not be told from an alias or a function by the grammar alone. */
  private static boolean isKeyword(Tokens tokens, int at) {
    Token after = tokens.get(at + 1);
    return switch (tokens.get(at).keyword()) {
      case "LEFT", "RIGHT" -> !after.is("(");
      case "VALUES" -> after.is("(");
      case "TABLE" -> Keywords.startsShorthand(tokens, at) || Keywords.isOfCommand(tokens, at);
      case "SUMMARIZE" -> Keywords.startsShorthand(tokens, at);
      case "PIVOT" -> after.is("(") || Keywords.startsShorthand(tokens, at);
      case "UNPIVOT" ->
          after.is("(")
              || after.is("INCLUDE")
              || after.is("EXCLUDE")
              || Keywords.startsShorthand(tokens, at);
      case "SEMI", "ANTI" -> after.is("JOIN");
      case "ASOF" -> AFTER_ASOF.contains(after.keyword());
      default -> true;
    };
  }

  private static boolean isUnit(Tokens tokens, int at) {
    Token amount = tokens.get(at - 1);
    return tokens.get(at - 2).is("INTERVAL")
        && tokens.get(at).kind() == Token.Kind.WORD
        && (amount.kind() == Token.Kind.NUMBER
            || amount.kind() == Token.Kind.PARAMETER
            || (amount.kind() == Token.Kind.TEXT && amount.text().matches("\\s*[+-]?\\d+\\s*")));
  }

  private static Map<String, Integer> types() {
    Map<String, Integer> types = new HashMap<>();
    for (int type = 1; type <= SqlParser.VOCABULARY.getMaxTokenType(); type++) {
      String quoted = SqlParser.VOCABULARY.getLiteralName(type);
      if (quoted != null) {
        types.put(quoted.substring(1, quoted.length() - 1), type);
      }
    }
    return types;
  }
}
