package io.hopscore.sql;

import io.hopscore.store.View;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** Finds the views that a query may use, so that they can be put before it as its WITH. */
final class Views {
  /** A view, and the position of the statement's token that leads to it. */
  record Use(View view, int position) {}

  private static final Set<String> BEFORE_A_TABLE = Set.of("FROM", "JOIN", ",", "(");

  private final Map<String, View> views;
  private final Map<View, Use> found = new LinkedHashMap<>();
  private final Set<View> entered = new HashSet<>();

  private Views(Map<String, View> views) {
    this.views = views;
  }

  /** Each comes after those that it uses. */
  static Collection<Use> usedBy(Tokens tokens, int first, Map<String, View> views) {
    Views search = new Views(views);
    for (int position = first; position < tokens.size() && !views.isEmpty(); position++) {
      search.visit(tokens, position, position);
    }
    return search.found.values();
  }

  private void visit(Tokens tokens, int position, int origin) {
    Token token = tokens.get(position);
    Token after = tokens.get(position + 1);
    View view =
        token.isName()
                && BEFORE_A_TABLE.contains(tokens.get(position - 1).keyword())
                && !after.is(".")
                && !after.is("(")
            ? views.get(token.text())
            : null;
    // In a cycle, the view is left undefined at its own use, which Calcite then reports.
    if (view != null && entered.add(view)) {
      Tokens own = new Tokens(view.sql());
      IntStream.range(0, own.size()).forEach(each -> visit(own, each, origin));
      found.put(view, new Use(view, origin));
    }
  }
}
