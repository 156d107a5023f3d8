package io.hopscore.sql;

import io.hopscore.plan.logical.Aggregates;
import io.hopscore.sql.bind.Binder;
import io.hopscore.sql.bind.Relation;
import io.hopscore.sql.syntax.Misuse;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Planning;
import io.hopscore.sql.syntax.Query;
import io.hopscore.sql.syntax.Shape;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import io.hopscore.store.View;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Reads {@code CREATE MACRO} from its name on. Only the syntax of its body is checked, since its
 * types depend on each use.
 */
final class MacroDefinition {
  private MacroDefinition() {}

  static View read(Words words, Planning planning) {
    Tokens tokens = words.tokens();
    Token name = words.name();
    if (Binder.isBuiltIn(name.text().toLowerCase(Locale.ROOT))) {
      throw tokens.error(
          name, name.text() + " is a built-in function. Give the macro another name");
    }
    List<String> parameters =
        words.take("(", ")") ? List.of() : words.names().stream().map(Token::text).toList();
    if (!Relation.unique(parameters).equals(parameters)) {
      throw tokens.error(name, "The parameters of a macro need different names");
    }
    words.expect("AS");
    boolean isTable = words.take("TABLE");
    int first = words.position();
    if (first >= tokens.size()) {
      throw words.unexpected(isTable ? "a query" : "an expression");
    }
    List<Token> body = new ArrayList<>(tokens.all().subList(first, tokens.size()));
    if (!isTable) {
      body.add(0, new Token(Token.Kind.WORD, "SELECT", "SELECT", name.start(), name.start()));
    }
    try {
      Query query =
          new Shape(new Tokens(tokens, body), 0, List.of(), constant -> 0, planning).parse(null);
      if (!isTable) {
        checkIsValue(query);
      }
    } catch (Misuse e) {
      throw e.in(tokens);
    } catch (StackOverflowError e) {
      throw Shape.tooDeep();
    }
    return new View(
        name.text(),
        parameters,
        (isTable ? "" : "SELECT ") + tokens.from(first),
        isTable ? View.Kind.TABLE_MACRO : View.Kind.VALUE_MACRO);
  }

  private static void checkIsValue(Query query) {
    if (!(query instanceof Query.Select select)
        || select.results().size() != 1
        || !select.equals(new Query.Select(query.at(), select.results(), List.of(), null))) {
      throw query.at().error("A macro is one expression, or AS TABLE and a query");
    } else if (select
        .results()
        .get(0)
        .contains(
            node ->
                node instanceof Node.Aggregation
                    || (node instanceof Node.Call call
                        && (Aggregates.names().contains(call.name())
                            || call.name().equals("unnest"))))) {
      throw query
          .at()
          .unsupported("An aggregate, a window function or unnest in a macro, outside a subquery,");
    }
  }
}
