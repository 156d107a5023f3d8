package io.hopscore.sql.bind;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Iterables;
import com.google.common.collect.Streams;
import com.google.re2j.Pattern;
import io.hopscore.core.Limit;
import io.hopscore.function.scalar.Patterns;
import io.hopscore.plan.logical.Aggregates;
import io.hopscore.plan.logical.Expr;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Query;
import io.hopscore.sql.type.ScalarCalls;
import io.hopscore.sql.type.SqlType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Spells out the names in one SELECT by DuckDB's rules: stars, aliases, positions and named
 * windows. Equal expressions are then equal nodes. A column comes before an alias, except as a
 * whole term of ORDER BY, or where the query is grouped and the column is not.
 */
final class SelectNames {
  private final Binder binder;
  private final Scope from;
  private final Query.Select select;
  private final List<String> names = new ArrayList<>();
  private final List<Node> results = new ArrayList<>();
  private final List<List<Node>> groups = new ArrayList<>();
  private final boolean isGrouped;
  private int nodes;

  SelectNames(Binder binder, Scope from, Query.Select select) {
    this.binder = binder;
    this.from = from;
    this.select = select;
    binder.planning.limits().check(Limit.COLUMNS, select.results().size());
    select.results().forEach(this::addResult);
    binder.planning.limits().check(Limit.COLUMNS, results.size());
    Objects.requireNonNullElse(select.groups(), List.<List<Node>>of(List.of()))
        .forEach(set -> groups.add(set.stream().flatMap(this::keys).distinct().toList()));
    boolean isByAll =
        select.groups() != null
            && select.groups().get(0).stream().anyMatch(Node.Star.class::isInstance);
    this.isGrouped =
        (select.groups() != null && !(isByAll && groups.get(0).isEmpty()))
            || !binder.innerAggregates(select).isEmpty()
            || select.having() != null
            || Streams.concat(
                    results.stream(),
                    Stream.ofNullable(select.qualify()),
                    select.slice().order().stream().map(Node.Order::value))
                .anyMatch(node -> node.contains(SelectNames::isAggregate));
  }

  /** Null unless the node is a call of an aggregate or a window function. */
  static Node.@Nullable Aggregation asAggregation(Node node) {
    return node instanceof Node.Call call
            && (Aggregates.names().contains(call.name()) || call.name().startsWith("percentile_"))
        ? new Node.Aggregation(call.at(), call.name(), call.args(), null)
        : node instanceof Node.Aggregation call ? call : null;
  }

  static boolean isAggregate(Node node) {
    Node.Aggregation call = asAggregation(node);
    return call != null && call.window() == null;
  }

  /** They may repeat. */
  List<String> names() {
    return names;
  }

  List<Node> results() {
    return results;
  }

  boolean isGrouped() {
    return isGrouped;
  }

  List<List<Node>> groupingSets() {
    return groups;
  }

  /** An expression over the rows of the FROM clause. */
  Node ofRow(Node node) {
    if (node instanceof Node.Name name) {
      return ofName(name);
    }
    Node.Aggregation call = asAggregation(node);
    Node.Window window = call == null ? null : call.window();
    Node plain =
        (call == null
                ? node
                : window == null
                    ? call
                    : call.over(WindowBinder.spelledOut(call.at(), window, select.windows())))
            .map(this::ofRow);
    return isAggregate(plain)
            && !plain.contains(part -> part instanceof Node.Column || part instanceof Node.Subquery)
            && plain.contains(part -> part instanceof Node.Name name && isOuter(name))
        ? new Node.Outer(plain.at(), (Node.Aggregation) plain)
        : plain;
  }

  /** An expression that is computed after any grouping. */
  Node ofGroup(Node node) {
    Node plain = ofRow(node);
    if (!isGrouped || isAggregate(node) || groups.stream().anyMatch(set -> set.contains(plain))) {
      return plain;
    } else if (node instanceof Node.Name name) {
      return name.parts().size() == 1 && alias(name.parts().get(0)) >= 0
          ? use(alias(name.parts().get(0)))
          : plain;
    }
    Node.Aggregation call = asAggregation(node);
    return (call == null
            ? node
            : call.over(
                WindowBinder.spelledOut(
                    call.at(), requireNonNull(call.window()), select.windows())))
        .map(this::ofGroup);
  }

  /** What a term of {@code ORDER BY} or {@code DISTINCT ON} stands for. */
  Stream<Node> ofResult(Node node) {
    if (node instanceof Node.Star) {
      return results.stream();
    }
    int position =
        node instanceof Node.Name name && name.parts().size() == 1
            ? alias(name.parts().get(0))
            : position(node, "ORDER BY");
    return Stream.of(position >= 0 ? results.get(position) : ofGroup(node));
  }

  /**
   * A name that is left as it is may be an outer query's. A table's name stands for its row, as a
   * struct.
   */
  private Node ofName(Node.Name name) {
    String first = name.parts().get(0);
    int alias = from.isParameter(name) ? -1 : alias(first);
    boolean isAmbiguous =
        alias >= 0 && name.parts().size() == 1 && from.matching(null, first).size() > 1;
    Node column = isAmbiguous ? null : from.resolve(name);
    if (column != null) {
      return column;
    } else if (alias >= 0 && (name.parts().size() == 1 || !(isOuter(name) || isTable(first)))) {
      return Scope.withFields(use(alias), name.parts().subList(1, name.parts().size()));
    }
    return name.parts().size() == 1 && isTable(first) && !isOuter(name)
        ? new Node.Call(
            name.at(),
            "struct_pack",
            from.matching(first, null).stream()
                .<Node>map(index -> new Node.Column(name.at(), index))
                .toList())
        : name;
  }

  private boolean isTable(String name) {
    return from.columns().stream().anyMatch(column -> column.table().equalsIgnoreCase(name));
  }

  private void addResult(Node result) {
    if (result instanceof Node.Star star) {
      addAll(star);
      return;
    }
    List<Node> expanding = SelectBinder.collect(List.of(result), Node.Columns.class::isInstance);
    if (!expanding.isEmpty()) {
      addForEach(result, expanding);
      return;
    } else if (result instanceof Node.Call call
        && call.name().equals("unnest")
        && call.args().size() == 1
        && addFields(ofRow(call.args().get(0)))) {
      return;
    }
    Node value = ofRow(result instanceof Node.Named named ? named.value() : result);
    boolean isColumn =
        value instanceof Node.Column
            && (!(result instanceof Node.Name name) || from.resolve(name) != null);
    names.add(
        result instanceof Node.Named named
            ? new ExpressionBinder(binder, from).text(named.name())
            : isColumn
                ? from.columns().get(((Node.Column) value).index()).name()
                : result instanceof Node.Name name
                    ? name.last()
                    : new ColumnNames(binder.slots).of(result));
    // A constant key is null in the grouping sets that lack it. So it must differ from the same
    // literal elsewhere.
    boolean mayBeNull =
        value instanceof Node.Literal && select.groups() != null && select.groups().size() > 1;
    results.add(mayBeNull ? Node.operation(value.at(), "+", value) : value);
  }

  /**
   * A copy of a result for each column that its {@code COLUMNS} stands for, with that column's
   * name.
   */
  private void addForEach(Node result, List<Node> expanding) {
    Node.Columns columns = (Node.Columns) expanding.get(0);
    if (expanding.size() > 1 || result instanceof Node.Named) {
      throw columns.at().unsupported("COLUMNS with an alias, or with another in one expression,");
    }
    SelectNames all =
        new SelectNames(
            binder, from, new Query.Select(columns.at(), List.of(columns.star()), List.of(), null));
    Node choice = columns.choice();
    Pattern pattern =
        choice == null
            ? null
            : choice
                .at()
                .blame(() -> Patterns.regex(new ExpressionBinder(binder, from).text(choice)));
    int before = results.size();
    for (int i = 0; i < all.names.size(); i++) {
      if (pattern == null || pattern.matcher(all.names.get(i)).find()) {
        results.add(ofRow(replaced(result, columns, all.results.get(i))));
        names.add(all.names.get(i));
      }
    }
    if (results.size() == before) {
      throw columns.at().error("No column's name matches this pattern");
    }
  }

  private static Node replaced(Node node, Node old, Node other) {
    return node.equals(old) ? other : node.map(operand -> replaced(operand, old, other));
  }

  /**
   * Adds each field of a struct, and says whether it is one. Only one that its own row gives is
   * seen to be.
   */
  private boolean addFields(Node value) {
    if (value.contains(
            node ->
                node instanceof Node.Aggregation
                    || node instanceof Node.Subquery
                    || node instanceof Node.Lambda
                    || node instanceof Node.Random
                    || node instanceof Node.Name
                    || node instanceof Node.Outer
                    || (node instanceof Node.Call call
                        && !ScalarCalls.names().contains(call.name())
                        && !call.name().equals("struct_pack")))
        || !(new ExpressionBinder(binder, from).of(value).type() instanceof SqlType.Struct struct)
        || struct.names().contains("")) {
      return false;
    }
    for (String field : struct.names()) {
      names.add(field);
      results.add(Scope.withFields(value, List.of(field)));
    }
    return true;
  }

  private void addAll(Node.Star star) {
    List<Integer> columns = from.matching(star.table(), null);
    Node struct =
        columns.isEmpty() && star.table() != null
            ? from.resolve(new Node.Name(star.at(), List.of(star.table())))
            : null;
    if (struct != null
        && star.excluded().isEmpty()
        && star.replaced().isEmpty()
        && star.renamed().isEmpty()
        && addFields(struct)) {
      return;
    }
    if (columns.isEmpty()) {
      throw star.at()
          .error(
              star.table() != null
                  ? "No table in FROM is called " + star.table()
                  : "A star needs a FROM");
    }
    Set<Integer> excluded =
        star.excluded().stream().flatMap(name -> among(columns, name).stream()).collect(toSet());
    Map<Integer, Node> replaced = new HashMap<>();
    Map<Integer, String> renamed = new HashMap<>();
    star.replaced()
        .forEach(
            each ->
                among(columns, new Node.Name(each.at(), List.of(((Node.Word) each.name()).text())))
                    .forEach(column -> replaced.put(column, ofRow(each.value()))));
    star.renamed()
        .forEach(
            each ->
                among(columns, each.value())
                    .forEach(column -> renamed.put(column, ((Node.Word) each.name()).text())));
    if (excluded.size() == columns.size() && select.results().size() == 1) {
      throw star.at().error("EXCLUDE leaves no column");
    }
    for (int column : Iterables.filter(columns, each -> !excluded.contains(each))) {
      names.add(renamed.getOrDefault(column, from.columns().get(column).name()));
      results.add(replaced.getOrDefault(column, new Node.Column(star.at(), column)));
    }
  }

  private List<Integer> among(List<Integer> columns, Node node) {
    if (!(node instanceof Node.Name name)) {
      throw node.at().error("Expected the name of a column");
    }
    List<String> parts = name.parts();
    List<Integer> found =
        columns.stream()
            .filter(
                index ->
                    from.columns().get(index).name().equalsIgnoreCase(Iterables.getLast(parts))
                        && (parts.size() == 1
                            || from.columns().get(index).table().equalsIgnoreCase(parts.get(0))))
            .toList();
    if (found.isEmpty()) {
      throw from.unknown(name);
    }
    return found;
  }

  private Stream<Node> keys(Node key) {
    if (key instanceof Node.Star) {
      return results.stream()
          .filter(
              value ->
                  !value.contains(node -> node instanceof Node.Aggregation)
                      && value.contains(
                          node ->
                              node instanceof Node.Column
                                  || node instanceof Node.Name
                                  || node instanceof Node.Subquery));
    }
    int position = position(key, "GROUP BY");
    return Stream.of(position >= 0 ? results.get(position) : ofRow(key));
  }

  /** The result that a number stands for, or -1 for any other node. */
  private int position(Node node, String clause) {
    if (!(node instanceof Node.Literal literal)
        || literal.constant().isBound()
        || !literal.constant().type().isNumeric()) {
      return -1;
    }
    long position = new ExpressionBinder(binder, from).count(node);
    if (position < 1 || position > results.size()) {
      throw node.at().error(clause + " has a position outside 1 to " + results.size());
    }
    return (int) position - 1;
  }

  private boolean isOuter(Node.Name name) {
    return Stream.iterate(from.parent(), Objects::nonNull, Scope::parent)
        .anyMatch(scope -> scope.resolve(name) != null);
  }

  /** The position of the last result of a name, or -1. */
  private int alias(String name) {
    return IntStream.iterate(results.size() - 1, at -> at >= 0, at -> at - 1)
        .filter(at -> names.get(at).equalsIgnoreCase(name))
        .findFirst()
        .orElse(-1);
  }

  /**
   * Aliases let a short query double its expressions again and again, so their nodes are counted.
   */
  private Node use(int alias) {
    if (results.get(alias).contains(node -> ++nodes > 8 * Expr.MOST_NODES)) {
      throw Expr.tooLarge();
    }
    return results.get(alias);
  }
}
