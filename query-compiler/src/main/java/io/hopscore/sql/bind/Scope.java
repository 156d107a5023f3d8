package io.hopscore.sql.bind;

import io.hopscore.plan.logical.Correlation;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.sql.syntax.Misuse;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Suggestions;
import io.hopscore.sql.type.Slots;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The rows that a clause is about, and the names by which it and its subqueries can read them.
 *
 * <p>At first the graph's columns are those of the FROM clause. A grouping, a window or an
 * unnesting makes the {@link #next} scope, whose columns stand for expressions, such as {@code
 * sum(x)}. An expression is bound by finding itself among those, or else from its operands. A
 * subquery has this scope as its parent, and reads its values through slots, which {@link #lend}
 * gives out.
 */
final class Scope {
  /** As the table of a column: it is a macro's parameter, which hides other columns of its name. */
  static final String PARAMETERS = "$parameters";

  /** As the table of a column: any name qualifies it. */
  static final String ANY_TABLE = "*";

  /**
   * A column of the FROM clause. One that {@code USING} has merged with another is hidden, and
   * needs its table's name.
   *
   * @param otherName another that it answers to, if any
   */
  record Column(String table, String name, boolean isHidden, @Nullable String otherName) {
    Column(String table, String name, boolean isHidden) {
      this(table, name, isHidden, null);
    }

    Column hidden() {
      return new Column(table, name, true, otherName);
    }

    boolean isCalled(String wanted) {
      return wanted.equalsIgnoreCase(name) || wanted.equalsIgnoreCase(otherName);
    }
  }

  private final @Nullable Scope parent;
  private final Slots slots;
  private final JoinGraph graph;
  private final List<Column> columns;
  private final List<SqlType> types;
  // What each column of the graph stands for, once that is no longer just the FROM clause.
  private final @Nullable List<Node> meanings;
  // The values that subqueries have asked for, by the slots that stand for them there.
  private final Map<Integer, Expr> lent = new HashMap<>();

  Scope(
      @Nullable Scope parent,
      Slots slots,
      JoinGraph graph,
      List<Column> columns,
      List<SqlType> types) {
    this(parent, slots, graph, columns, types, null);
  }

  private Scope(
      @Nullable Scope parent,
      Slots slots,
      JoinGraph graph,
      List<Column> columns,
      List<SqlType> types,
      @Nullable List<Node> meanings) {
    this.parent = parent;
    this.slots = slots;
    this.graph = graph;
    this.columns = columns;
    this.types = types;
    this.meanings = meanings;
  }

  static Scope of(@Nullable Scope parent, Slots slots, String table, NamedRows rows) {
    return new Scope(
        parent,
        slots,
        rows.graph(),
        rows.names().stream().map(name -> new Column(table, name, false)).toList(),
        rows.types());
  }

  /** One row, of no columns. */
  static Scope empty(@Nullable Scope parent, Slots slots) {
    return new Scope(parent, slots, new JoinGraph(), List.of(), List.of());
  }

  @Nullable Scope parent() {
    return parent;
  }

  JoinGraph graph() {
    return graph;
  }

  List<Column> columns() {
    return columns;
  }

  List<Value> values() {
    List<Value> values = new ArrayList<>(types.size());
    types.forEach(type -> values.add(value(values.size())));
    return values;
  }

  List<Node> meanings(Position at) {
    return meanings != null
        ? meanings
        : IntStream.range(0, columns.size())
            .<Node>mapToObj(index -> new Node.Column(at, index))
            .toList();
  }

  /** Other columns of a FROM clause, in the same query. */
  Scope with(JoinGraph rows, List<Column> others, List<Value> values) {
    NamedRows all = NamedRows.of(rows, List.of(), values);
    return new Scope(parent, slots, all.graph(), others, all.types());
  }

  /** The same rows, inside another query. */
  Scope under(@Nullable Scope other) {
    return new Scope(other, slots, graph, columns, types, meanings);
  }

  /** The next step of the same query, whose rows have the values of some nodes. */
  Scope next(JoinGraph rows, List<Node> computed, List<Value> values) {
    NamedRows all = NamedRows.of(rows, List.of(), values);
    return new Scope(parent, slots, all.graph(), columns, all.types(), computed);
  }

  /** The means to join a subquery that has been bound with this scope as its parent. */
  Correlation correlation() {
    return new Correlation(graph, lent);
  }

  /** The value of a node, if the rows have it. */
  @Nullable Value find(Node node) {
    int position =
        meanings != null
            ? (node instanceof Node.Literal ? -1 : meanings.indexOf(node))
            : node instanceof Node.Column column ? column.index() : -1;
    return position < 0 ? null : value(position);
  }

  /**
   * The positions of the columns of a table, or of all that are not hidden, with a name or with
   * any.
   */
  List<Integer> matching(@Nullable String table, @Nullable String name) {
    List<Integer> found = new ArrayList<>();
    for (int index = 0; index < columns.size(); index++) {
      Column column = columns.get(index);
      if ((name == null || column.isCalled(name))
          && (table == null
              ? !column.isHidden
              : column.table.equalsIgnoreCase(table) || column.table.equals(ANY_TABLE))) {
        found.add(index);
      }
    }
    return found;
  }

  /**
   * The column that a name starts with, and any fields of it that follow; or null, if there is none
   * here.
   */
  @Nullable Node resolve(Node.Name name) {
    List<String> parts = name.parts();
    if (isParameter(name)) {
      return null;
    }
    for (int used = Math.min(2, parts.size()); used > 0; used--) {
      List<Integer> found = matching(used == 2 ? parts.get(0) : null, parts.get(used - 1));
      if (found.size() > 1 && !columns.get(found.get(0)).table.equals(ANY_TABLE)) {
        throw name.at()
            .error(
                "The column " + parts.get(used - 1) + " is ambiguous",
                "Put the name of its table before it.");
      } else if (!found.isEmpty()) {
        return withFields(
            new Node.Column(name.at(), found.get(0)), parts.subList(used, parts.size()));
      }
    }
    return null;
  }

  /** An expression with those of its names resolved that this scope has. */
  Node resolveAll(Node node) {
    return node instanceof Node.Name name
        ? Objects.requireNonNullElse(resolve(name), name)
        : node.map(this::resolveAll);
  }

  /** Whether a name is a parameter of the macro that this scope is inside. */
  boolean isParameter(Node.Name name) {
    Scope outer = parent;
    return outer != null
        && name.parts().size() == 1
        && (outer.parent == null
            ? !outer.matching(PARAMETERS, name.last()).isEmpty()
                && outer.columns.get(0).table.equals(PARAMETERS)
            : outer.isParameter(name));
  }

  static Node withFields(Node struct, List<String> fields) {
    Node node = struct;
    for (String field : fields) {
      node = Node.operation(struct.at(), ".", node, new Node.Word(struct.at(), field));
    }
    return node;
  }

  /** The error for a name that neither this scope nor one around it has. */
  Misuse unknown(Node.Name name) {
    List<Column> all =
        Stream.iterate(this, Objects::nonNull, scope -> scope.parent)
            .flatMap(scope -> scope.columns.stream())
            .toList();
    String first = name.parts().get(0);
    List<String> names =
        all.stream()
            .filter(
                column ->
                    name.parts().size() == 1
                        || column.table.equalsIgnoreCase(first)
                        || column.table.equals(ANY_TABLE))
            .map(Column::name)
            .distinct()
            .toList();
    if (name.parts().size() > 1 && names.isEmpty()) {
      return name.at().error("No table in FROM is called " + first);
    }
    String last = name.parts().get(Math.min(1, name.parts().size() - 1));
    return name.at().error("Unknown column " + last, Suggestions.nearOrAll(last, names, "columns"));
  }

  /** What a subquery reads in place of a value of this scope's row. */
  Expr lend(Expr value) {
    if (value.isConstant()) {
      return value;
    }
    int slot =
        lent.entrySet().stream()
            .filter(entry -> entry.getValue().equals(value))
            .map(Map.Entry::getKey)
            .findFirst()
            .orElseGet(slots::next);
    lent.put(slot, value);
    return new Expr.Param(slot, value.type());
  }

  private Value value(int position) {
    return new Value(graph.columns().get(position), types.get(position));
  }
}
