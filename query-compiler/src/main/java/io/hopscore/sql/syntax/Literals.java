package io.hopscore.sql.syntax;

import io.hopscore.core.Type;
import io.hopscore.function.scalar.Times;
import io.hopscore.sql.syntax.Token.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads the values at positions of a statement, whether they are written there or bound. */
record Literals(Tokens tokens, Arguments arguments) {
  private static final Set<String> OPERAND_ENDS =
      Set.of(")", "]", "}", "END", "NULL", "TRUE", "FALSE");
  private static final int ITEMS_PER_CHECK = 4096;
  private static final long BYTES_PER_ITEM = 96;

  /** Some values, and the position of the last token of their list. */
  record Listed(List<@Nullable Constant> items, int last) {}

  /** The values of a parameter, or of a list in parentheses; or null, if it has anything else. */
  @Nullable Listed list(int first, Planning planning) {
    boolean bare = tokens.get(first).kind() == Kind.PARAMETER;
    if (!bare && !tokens.get(first).is("(")) {
      return null;
    }
    List<@Nullable Constant> items = new ArrayList<>();
    int next = bare ? first - 1 : first;
    do {
      Token item = tokens.get(++next);
      if (items.size() % ITEMS_PER_CHECK == ITEMS_PER_CHECK - 1) {
        planning.reserve(BYTES_PER_ITEM * ITEMS_PER_CHECK);
      }
      if (item.kind() == Kind.PARAMETER) {
        items.addAll(arguments.list(next));
      } else if (item.is("NULL")) {
        items.add(null);
      } else if (item.is("DATE") && tokens.get(next + 1).kind() == Kind.TEXT) {
        String text = tokens.get(++next).text();
        items.add(new Constant(Type.DATE, Times.parseDate(text), "CAST('" + text + "' AS DATE)"));
      } else if (item.kind() == Kind.NUMBER || item.kind() == Kind.TEXT || isSign(next)) {
        items.add(constant(next));
        next += isSign(next) ? 1 : 0;
      } else {
        return null;
      }
    } while (!bare && tokens.get(++next).is(","));
    if (!bare && !tokens.get(next).is(")")) {
      return null;
    }
    return new Listed(items, next);
  }

  @Nullable Constant constant(int position) {
    Token token = tokens.get(position);
    return switch (token.kind()) {
      case TEXT -> Constant.text(token.text());
      case PARAMETER -> arguments.single(position);
      case SYMBOL -> Constant.number("-" + tokens.get(position + 1).text());
      default -> Constant.number(token.text());
    };
  }

  /** Whether a token is the minus of a negative number, and not a subtraction. */
  boolean isSign(int position) {
    if (!tokens.get(position).is("-") || tokens.get(position + 1).kind() != Kind.NUMBER) {
      return false;
    }
    Token before = tokens.get(position - 1);
    return !tokens.get(position + 2).is("::")
        && !OPERAND_ENDS.contains(before.keyword())
        && (before.kind() == Kind.SYMBOL || Keywords.isReserved(tokens, position - 1));
  }
}
