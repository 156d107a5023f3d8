package io.hopscore.sql.bind;

import io.hopscore.core.Type;
import io.hopscore.sql.score.HopArgument;
import io.hopscore.sql.score.ScoreOptions;
import io.hopscore.sql.syntax.FromItem;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The arguments of a named score: its hops, whose columns have been checked, and its options. */
final class ScoreCall {
  // These are rows of the plan, and no constants that shape it.
  private static final Set<String> LISTS = Set.of("seeds", "seed_weights");

  final FromItem.Call call;
  final List<HopArgument> hops = new ArrayList<>();
  final ScoreOptions options;
  final @Nullable Scope outer;

  private final Binder binder;
  private final Map<String, Node> written = new LinkedHashMap<>();
  // The types of each hop's from and to.
  private final List<SqlType> ends = new ArrayList<>();

  ScoreCall(Binder binder, FromItem.Call call, @Nullable Scope outer) {
    this.outer = outer;
    this.binder = binder;
    this.call = call;
    Map<String, ScoreOptions.Given> given = new LinkedHashMap<>();
    for (Node arg : call.args()) {
      if (arg instanceof Node.Named option && option.name() instanceof Node.Word word) {
        String name = word.text().toLowerCase(Locale.ROOT);
        if (written.put(name, option.value()) != null) {
          throw arg.at().error("The option " + name + " is given twice");
        }
        given.put(name, new ScoreOptions.Given(arg.at(), constant(name, option.value())));
      } else {
        addHop(arg);
      }
    }
    this.options = new ScoreOptions(given);
    if (hops.isEmpty()) {
      throw call.at().error(call.name() + " needs a hop, such as ratings(movieId, userId)");
    } else if (call.isNumbered()) {
      throw call.at().unsupported("WITH ORDINALITY after " + call.name());
    }
  }

  HopArgument onlyHop() {
    if (hops.size() > 1) {
      throw hops.get(1).at().error(call.name() + " takes one hop");
    }
    return hops.get(0);
  }

  /** What was written for an option that is no constant; or null, if it was left out or is NULL. */
  @Nullable Node list(String option) {
    return options.has(option) ? written.get(option) : null;
  }

  /**
   * The same for one that must be there. A NULL fails only when it is run, since a statement is
   * prepared with those.
   */
  Node requiredList(String option) {
    Node node = options.has(option) || written.containsKey(option) ? written.get(option) : null;
    if (node == null) {
      options.checkAllTaken(call.name());
      throw call.at().error(call.name() + " needs " + option + ", as in " + option + " := [1, 2]");
    }
    return node;
  }

  /**
   * Checks that each hop ends where the next one starts and, in a cycle, the last where the first.
   */
  void checkJoined(boolean isCycle) {
    for (int hop = 0; hop < hops.size() - (isCycle ? 0 : 1); hop++) {
      int next = (hop + 1) % hops.size();
      SqlType to = ends.get(2 * hop + 1);
      SqlType from = ends.get(2 * next);
      if (!areAlike(to, from)) {
        throw hops.get(hop)
            .at()
            .error(
                "%s.%s is %s, so it cannot be the same kind of node as %s.%s, which is %s"
                    .formatted(
                        hops.get(hop).table(),
                        hops.get(hop).to(),
                        to.sqlName(),
                        hops.get(next).table(),
                        hops.get(next).from(),
                        from.sqlName()),
                next == 0 && call.name().equals("pagerank")
                    ? "Add a hop that leads back to where the first one starts."
                    : "");
      }
    }
  }

  private static boolean areAlike(SqlType a, SqlType b) {
    return a.held() == b.held()
        || (a.held().isNumeric() && b.held().isNumeric())
        || (a.held().isTemporal() && b.held().isTemporal());
  }

  private void addHop(Node arg) {
    if (!(arg instanceof Node.Call hop)
        || hop.args().size() < 2
        || hop.args().size() > 3
        || !hop.args().stream()
            .allMatch(column -> column instanceof Node.Name name && name.parts().size() == 1)) {
      throw arg.at()
          .error(
              "Expected a hop, as table(from, to) or table(from, to, weight), or an option, as name := value",
              "To compute a column, give the rows a name with WITH.");
    }
    String name =
        hop.at().token().text().equalsIgnoreCase(hop.name()) ? hop.at().token().text() : hop.name();
    NamedRows table = binder.table(new FromItem.Table(hop.at(), List.of(name)));
    List<String> all = NamedRows.unique(table.names());
    List<Integer> columns = hop.args().stream().map(each -> position(each, name, all)).toList();
    List<String> names = columns.stream().map(all::get).toList();
    if (columns.size() == 3 && !table.types().get(columns.get(2)).held().isNumeric()) {
      throw hop.args()
          .get(2)
          .at()
          .error(
              "The weight %s is %s, and must be a number"
                  .formatted(names.get(2), table.types().get(columns.get(2)).sqlName()));
    }
    columns.subList(0, 2).forEach(column -> ends.add(table.types().get(column)));
    hops.add(
        new HopArgument(
            hop.at(), name, names.get(0), names.get(1), names.size() == 3 ? names.get(2) : null));
  }

  private static int position(Node column, String table, List<String> names) {
    String wanted = ((Node.Name) column).last();
    return column.at().findColumn(wanted, names, wanted + " of " + table);
  }

  /** As {@link ScoreOptions.Given} wants it. */
  private @Nullable Object constant(String option, Node node) {
    if (node instanceof Node.Truth truth && truth.value() == null) {
      return null;
    } else if (LISTS.contains(option)
        || (outer == null && node.contains(Node.Name.class::isInstance))) {
      return node;
    }
    Value value = new ExpressionBinder(binder, Scope.empty(outer, binder.slots)).of(node);
    return value.isUntyped()
        ? null
        : Objects.requireNonNullElse(
            value.type().held().isNumeric()
                ? binder.slots.pin(
                    binder.types.cast(value, SqlType.Flat.DOUBLE).expr(), Type.DOUBLE)
                : binder.slots.pin(value.expr(), Type.TEXT),
            node);
  }
}
