package io.hopscore.sql.syntax;

import io.hopscore.api.HopscoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A query without its values, which is the key of the plan cache. Each literal or parameter has a
 * slot. Equal literals share one, so that {@code x + 1} still matches itself in {@code GROUP BY}.
 */
public final class Shape {
  private static final int TOKENS_PER_CHECK = 4096;

  /**
   * What the parser gets for one token, or for several that are a value.
   *
   * @param values null for a word or a symbol; the parts of a list; or else one value
   */
  record Piece(int position, @Nullable List<Node> values, boolean isList) {}

  private final Tokens tokens;
  private final Literals literals;
  private final ToIntFunction<Constant> slots;
  private final Planning planning;
  private final StringBuilder key = new StringBuilder();
  private final List<Piece> pieces = new ArrayList<>();
  // The token that is being read. A value or a list moves it to its own last token.
  private int at;

  public Shape(
      Tokens tokens,
      List<@Nullable Object> parameters,
      ToIntFunction<Constant> slots,
      Planning planning) {
    this.tokens = tokens;
    this.literals = new Literals(tokens, new Arguments(tokens, parameters));
    this.slots = slots;
    this.planning = planning;
    Nesting nesting = new Nesting(tokens, planning.limits());
    ConstantRows constantRows = new ConstantRows(tokens, literals, planning);
    for (at = 0; at < tokens.size(); at++) {
      if (at % TOKENS_PER_CHECK == TOKENS_PER_CHECK - 1) {
        planning.check();
      }
      if (!addRows(constantRows)) {
        nesting.advanceTo(at);
        add(tokens.get(at), !nesting.isAmongPivotKeys());
      }
    }
  }

  public static HopscoreException tooDeep() {
    return HopscoreException.invalid(
        "The query is nested too deeply. Shorten its chains of operators, or use IN.");
  }

  public String key() {
    return key.toString();
  }

  /** Parses it. If {@code use} is not null, errors are placed there, and not in this text. */
  public Query parse(@Nullable Position use) {
    return new Parsing(tokens, pieces, use, planning).query();
  }

  /** Parses a statement that is not a query. */
  public Command parseCommand() {
    return new Parsing(tokens, pieces, null, planning).command();
  }

  /** Adds the rows of constants that start here, if any do. */
  private boolean addRows(ConstantRows finder) {
    int first = at;
    ConstantRows.Run run =
        finder.at(
            first,
            key,
            position -> {
              at = position;
              return value(literals.constant(position));
            });
    if (run != null) {
      pieces.add(new Piece(first, run.rows(), true));
      at = run.last();
    }
    return run != null;
  }

  private void add(Token token, boolean joinsLists) {
    if (token.isName() || (token.kind() == Token.Kind.SYMBOL && !literals.isSign(at))) {
      key.append(
              token.kind() == Token.Kind.QUOTED_NAME
                  ? Namespace.quoted(token.text())
                  : token.text())
          .append(' ');
      pieces.add(new Piece(at, null, false));
      boolean isAny =
          token.is("ANY")
              && tokens.get(at - 1).is("=")
              && tokens.get(at + 2).kind() == Token.Kind.PARAMETER;
      if (isAny
          || (token.is("IN")
              && Keywords.isReserved(tokens, at)
              && joinsLists
              && !tokens.get(at - 3).is("POSITION"))) {
        addList();
      }
    } else {
      pieces.add(new Piece(at, List.of(value(literals.constant(at))), false));
      at += literals.isSign(at) ? 1 : 0;
    }
  }

  /** The values of each type in a list get one slot, so that its length is no part of the shape. */
  private void addList() {
    Literals.Listed found = literals.list(at + 1, planning);
    if (found != null) {
      key.append("'[");
      List<Node> parts = new ArrayList<>();
      Constant.lists(found.items().stream().filter(Objects::nonNull).toList())
          .forEach(list -> parts.add(value(list)));
      if (found.items().contains(null)) {
        parts.add(value(null));
      }
      key.append("'] ");
      pieces.add(new Piece(at + 1, parts, true));
      at = found.last();
    }
  }

  private Node value(@Nullable Constant constant) {
    Position position = new Position(tokens.get(at));
    if (constant == null) {
      key.append("'null ");
      return new Node.Truth(position, null);
    }
    int slot = slots.applyAsInt(constant);
    key.append('\'').append(slot).append(constant.kind()).append(' ');
    return new Node.Literal(position, slot, constant);
  }
}
