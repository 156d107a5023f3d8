package io.hopscore.sql.syntax;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Finds the rows of an {@code INSERT}'s {@code VALUES} that hold only literals and parameters. The
 * parser gets each run of them as one token, so that thousands cost it no time and no memory.
 */
final class ConstantRows {
  private static final Set<String> TRUTHS = Set.of("NULL", "TRUE", "FALSE");
  private static final Set<String> TYPES = Set.of("DATE", "TIME", "TIMESTAMP", "TIMESTAMPTZ");
  private static final long BYTES_PER_TOKEN = 96;
  private static final int TOKENS_PER_CHECK = 4096;

  /** Some rows, each an operation {@code ROW}, and the position of their last token. */
  record Run(List<Node> rows, int last) {}

  private final Tokens tokens;
  private final Literals literals;
  private final Planning planning;
  // Where the next row would start.
  private int next = -1;
  private int unreserved;

  ConstantRows(Tokens tokens, Literals literals, Planning planning) {
    this.tokens = tokens;
    this.literals = literals;
    this.planning = planning;
  }

  /**
   * The run that starts at a token, if one does. It must be asked about the tokens in their order.
   *
   * @param key gets the words and symbols of the run
   * @param values makes the node for the literal or parameter at a position
   */
  @Nullable Run at(int position, StringBuilder key, IntFunction<Node> values) {
    boolean startsRow =
        position == next || (tokens.get(position - 1).is("VALUES") && tokens.get(0).is("INSERT"));
    if (!startsRow || !tokens.get(position).is("(")) {
      return null;
    }
    List<Node> rows = new ArrayList<>();
    int last = position;
    for (next = position; next >= 0 && isConstant(next); next = after(last)) {
      rows.add(row(next, key, values));
      last = tokens.closing(next);
    }
    if (rows.isEmpty()) {
      next = after(tokens.closing(position));
      return null;
    }
    return new Run(rows, last);
  }

  /** The start of the row after the one that ends here, or -1. */
  private int after(int closing) {
    return tokens.get(closing + 1).is(",") && tokens.get(closing + 2).is("(") ? closing + 2 : -1;
  }

  private boolean isConstant(int opening) {
    int at = opening;
    do {
      int length = length(at + 1);
      if (length == 0) {
        return false;
      }
      at += length + 1;
    } while (tokens.get(at).is(","));
    return tokens.get(at).is(")");
  }

  /** The number of tokens of the constant that starts at a position, or 0. */
  private int length(int position) {
    Token token = tokens.get(position);
    return switch (token.kind()) {
      case NUMBER, TEXT, PARAMETER -> 1;
      case SYMBOL -> literals.isSign(position) ? 2 : 0;
      default ->
          TRUTHS.contains(token.keyword())
              ? 1
              : TYPES.contains(token.keyword())
                      && tokens.get(position + 1).kind() == Token.Kind.TEXT
                  ? 2
                  : 0;
    };
  }

  private Node row(int opening, StringBuilder key, IntFunction<Node> values) {
    List<Node> cells = new ArrayList<>();
    int closing = tokens.closing(opening);
    key.append("'( ");
    for (int at = opening + 1; at < closing; at += length(at) + 1) {
      Token token = tokens.get(at);
      if (token.kind() != Token.Kind.WORD) {
        cells.add(values.apply(at));
        continue;
      }
      key.append(token.keyword()).append(' ');
      cells.add(
          TRUTHS.contains(token.keyword())
              ? new Node.Truth(new Position(token), token.is("NULL") ? null : token.is("TRUE"))
              : new Node.Cast(
                  new Position(token),
                  values.apply(at + 1),
                  new Node.TypeName(token.keyword()),
                  false));
    }
    key.append("') ");
    unreserved += closing - opening;
    if (unreserved >= TOKENS_PER_CHECK) {
      planning.reserve(BYTES_PER_TOKEN * unreserved);
      unreserved = 0;
    }
    return new Node.Operation(new Position(tokens.get(opening)), "ROW", cells);
  }
}
