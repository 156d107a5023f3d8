package io.hopscore.sql;

import io.hopscore.core.Type;
import io.hopscore.runtime.Times;
import io.hopscore.sql.Token.Kind;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A query without its values: the text that Calcite reads, and the key of the plan cache.
 *
 * <p>Each literal or parameter becomes a call such as {@code "$INTEGER"(0)}, which names a slot.
 * Equal literals share a slot, so that {@code x + 1} still matches itself in {@code GROUP BY}. Each
 * token gets a line, so a line number in Calcite's errors leads back to the user's token.
 */
final class Shape {
  static final String SLOT_PREFIX = "$";

  private static final Set<String> CLAUSES =
      Set.of(
          "SELECT",
          "FROM",
          "WHERE",
          "GROUP",
          "HAVING",
          "QUALIFY",
          "ORDER",
          "PARTITION",
          "LIMIT",
          "UNION",
          "INTERSECT",
          "EXCEPT",
          "WINDOW");
  private static final Set<String> OPERAND_ENDS = Set.of(")", "END", "NULL", "TRUE", "FALSE");
  private static final int DEEPEST_NESTING = 200;

  private final Tokens tokens;
  private final Arguments arguments;
  private final StringBuilder text = new StringBuilder();
  private final IntArrayList tokenOfLine = new IntArrayList();
  private final Map<Constant, Integer> slots = new LinkedHashMap<>();
  // For each open parenthesis, the word before it, or the latest clause inside it.
  private final Deque<String> contexts = new ArrayDeque<>(List.of(""));
  private int at;

  Shape(Tokens tokens, int first, List<@Nullable Object> parameters) {
    this.tokens = tokens;
    this.arguments = new Arguments(tokens, parameters);
    for (at = first; at < tokens.size(); at++) {
      rewrite(tokens.get(at));
    }
  }

  String text() {
    return text.toString();
  }

  /** By slot. */
  List<Constant> constants() {
    return List.copyOf(slots.keySet());
  }

  /** The position among the user's tokens of a line of the text, counted from 1. */
  int positionOf(int line) {
    return line < 1 || line > tokenOfLine.size() ? tokens.size() : tokenOfLine.getInt(line - 1);
  }

  private void rewrite(Token token) {
    if (token.kind() == Kind.WORD) {
      word(token);
    } else if (token.kind() == Kind.QUOTED_NAME) {
      name(token.text());
    } else if (token.kind() == Kind.SYMBOL && !isSign(at)) {
      symbol(token);
    } else {
      value();
    }
  }

  private void word(Token token) {
    Token before = tokens.get(at - 1);
    Token after = tokens.get(at + 1);
    if (before.is("::") || (before.is("AS") && contexts.element().equals("CAST"))) {
      name(typeName());
    } else if ((token.is("DATE") || token.is("TIMESTAMP") || token.is("TIMESTAMPTZ"))
        && after.kind() == Kind.TEXT) {
      emit("CAST(" + slot(Constant.text(after.text())) + " AS \"" + token.keyword() + "\")");
      at++;
    } else if (token.is("ALL") && before.is("BY")) {
      name(Names.ALL);
    } else if (Keywords.isKeyword(tokens, at)) {
      if (CLAUSES.contains(token.keyword())) {
        String context = contexts.pop();
        contexts.push(context.equals("OVER") ? context : token.keyword());
      }
      if (!(token.is("IN") && list())) {
        emit(token.keyword());
      }
    } else if (Keywords.UNSUPPORTED.contains(token.keyword())
        && !before.is(".")
        && !before.is("AS")) {
      throw tokens.error(token, token.keyword() + " is not supported");
    } else {
      name(token.text());
    }
  }

  private void symbol(Token token) {
    if (token.is("(")) {
      String before = tokens.get(at - 1).keyword();
      contexts.push(CLAUSES.contains(before) ? "" : before);
    } else if (token.is(")") && contexts.size() > 1) {
      contexts.pop();
    }
    if (contexts.size() > DEEPEST_NESTING) {
      throw tokens.error(token, "Parentheses are nested more than " + DEEPEST_NESTING + " deep");
    } else if (token.is(";")) {
      throw tokens.error(token, "Send one statement at a time: another follows this semicolon");
    } else if (token.is("//") || token.is("**") || token.is("^")) {
      throw tokens.error(token, "The operator " + token.text() + " is not supported");
    }
    emit(token.is("==") ? "=" : token.text());
  }

  private void value() {
    Token before = tokens.get(at - 1);
    Constant constant = constant(at);
    at += isSign(at) ? 1 : 0;
    Token after = tokens.get(at + 1);
    if (constant == null) {
      emit("NULL");
    } else if (Keywords.takesCount(before, after) || isOrdinal(before, after)) {
      if (!(constant.value() instanceof Long count)
          || count < 0
          || constant.type() != Type.INTEGER) {
        throw tokens.error(
            tokens.get(at),
            "Expected a whole number that is not negative, and found "
                + (constant.type() == Type.TEXT ? "the text " : "")
                + constant.value());
      }
      emit(count.toString());
    } else {
      emit(slot(constant));
    }
  }

  private boolean isOrdinal(Token before, Token after) {
    return tokens.get(at).kind() == Kind.NUMBER
        && (contexts.element().equals("GROUP") || contexts.element().equals("ORDER"))
        && (before.is("BY") || before.is(","))
        && (after.kind() == Kind.END
            || after.is(",")
            || after.is(")")
            || after.is("ASC")
            || after.is("DESC")
            || after.is("NULLS")
            || after.is("OFFSET")
            || CLAUSES.contains(after.keyword()));
  }

  /**
   * Turns a list of values after {@code IN} into one slot, so that its length is no part of the
   * shape.
   */
  private boolean list() {
    boolean bare = tokens.get(at + 1).kind() == Kind.PARAMETER;
    if (!bare && !tokens.get(at + 1).is("(")) {
      return false;
    }
    List<@Nullable Constant> items = new ArrayList<>();
    int next = at + (bare ? 0 : 1);
    do {
      Token item = tokens.get(++next);
      if (item.kind() == Kind.PARAMETER) {
        items.addAll(arguments.list(next));
      } else if (item.is("NULL")) {
        items.add(null);
      } else if (item.is("DATE") && tokens.get(next + 1).kind() == Kind.TEXT) {
        String text = tokens.get(++next).text();
        items.add(
            new Constant(Type.DATE, Times.parseDate(text), "CAST('" + text + "' AS \"DATE\")"));
      } else if (item.kind() == Kind.NUMBER || item.kind() == Kind.TEXT || isSign(next)) {
        items.add(constant(next));
        next += isSign(next) ? 1 : 0;
      } else {
        return false;
      }
    } while (!bare && tokens.get(++next).is(","));
    if (!bare && !tokens.get(next).is(")")) {
      return false;
    }
    List<String> written = new ArrayList<>();
    Constant.lists(items.stream().filter(Objects::nonNull).toList())
        .forEach(list -> written.add(slot(list)));
    if (items.contains(null)) {
      written.add("NULL");
    }
    emit("IN (" + (items.isEmpty() ? Rewriter.NO_ITEMS : String.join(", ", written)) + ")");
    at = next;
    return true;
  }

  private @Nullable Constant constant(int position) {
    Token token = tokens.get(position);
    return switch (token.kind()) {
      case TEXT -> Constant.text(token.text());
      case PARAMETER -> arguments.single(position);
      case SYMBOL -> Constant.number("-" + tokens.get(position + 1).text());
      default -> Constant.number(token.text());
    };
  }

  /** Whether a token is the minus of a negative number, and not a subtraction. */
  private boolean isSign(int position) {
    if (!tokens.get(position).is("-") || tokens.get(position + 1).kind() != Kind.NUMBER) {
      return false;
    }
    Token before = tokens.get(position - 1);
    return !tokens.get(position + 2).is("::")
        && !OPERAND_ENDS.contains(before.keyword())
        && (before.kind() == Kind.SYMBOL || Keywords.isKeyword(tokens, position - 1));
  }

  /** Reads a type such as {@code DOUBLE PRECISION} or {@code DECIMAL(10, 2)} as one name. */
  private String typeName() {
    StringBuilder name = new StringBuilder(tokens.get(at).keyword());
    if (tokens.get(at + 1).is("PRECISION") || tokens.get(at + 1).is("VARYING")) {
      at++;
    }
    if (tokens.get(at + 1).is("(")) {
      do {
        name.append(tokens.get(++at).text());
      } while (at < tokens.size() && !tokens.get(at).is(")"));
    }
    return name.toString();
  }

  private String slot(Constant constant) {
    int slot = slots.computeIfAbsent(constant, key -> slots.size());
    return '"'
        + SLOT_PREFIX
        + constant.type()
        + (constant.value() instanceof List ? "[]\"(" : "\"(")
        + slot
        + ')';
  }

  private void name(String name) {
    if (name.isEmpty() || name.indexOf('\n') >= 0 || name.indexOf('\r') >= 0) {
      throw tokens.error(tokens.get(at), "A name cannot be empty or span lines");
    }
    if (name.startsWith(SLOT_PREFIX) && tokens.get(at + 1).is("(")) {
      throw tokens.error(tokens.get(at), "Unknown function " + name);
    }
    emit('"' + name.replace("\"", "\"\"") + '"');
  }

  private void emit(String piece) {
    text.append(text.length() == 0 ? "" : "\n").append(piece);
    tokenOfLine.add(at);
  }
}
