package io.hopscore.sql;

import io.hopscore.sql.syntax.Arguments;
import io.hopscore.sql.syntax.Planning;
import io.hopscore.sql.syntax.Token;
import io.hopscore.sql.syntax.Tokens;
import io.hopscore.store.Catalog;
import java.util.ArrayList;
import java.util.List;

/** A query being put together from tokens of a statement and words of our own. */
final class Draft {
  /** The statement, and what its queries are planned with. */
  record Context(
      Tokens tokens, Arguments arguments, Catalog catalog, Queries queries, Planning planning) {

    Draft draft() {
      return new Draft(this);
    }
  }

  private final Context context;
  private final List<Token> tokens = new ArrayList<>();

  private Draft(Context context) {
    this.context = context;
  }

  /** An error in these words is shown at the end of the user's token before them. */
  Draft add(String words) {
    int at = tokens.isEmpty() ? 0 : tokens.get(tokens.size() - 1).end();
    for (Token token : new Tokens(words).all()) {
      tokens.add(new Token(token.kind(), token.text(), token.keyword(), at, at));
    }
    return this;
  }

  Draft add(Token token) {
    tokens.add(token);
    return this;
  }

  Draft add(Draft other) {
    tokens.addAll(other.tokens);
    return this;
  }

  /** Adds the statement's tokens in {@code [from, to)}. A parameter keeps its value. */
  Draft add(int from, int to) {
    for (int position = from; position < to; position++) {
      Token token = context.tokens.get(position);
      tokens.add(
          token.kind() == Token.Kind.PARAMETER
              ? new Token(
                  token.kind(),
                  "$" + (context.arguments.index(position) + 1),
                  "",
                  token.start(),
                  token.end())
              : token);
    }
    return this;
  }

  Statement.Query plan() {
    int needed =
        tokens.stream()
            .filter(token -> token.kind() == Token.Kind.PARAMETER)
            .mapToInt(token -> Integer.parseInt(token.text().substring(1)))
            .max()
            .orElse(0);
    return context.queries.plan(
        new Tokens(context.tokens, tokens),
        0,
        context.arguments.values().subList(0, needed),
        context.catalog,
        context.catalog.views(),
        context.planning);
  }
}
