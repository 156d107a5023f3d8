package io.hopscore.sql.bind;

import com.google.common.collect.Lists;
import com.google.common.math.LongMath;
import io.hopscore.core.Limit;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.sql.syntax.FromItem;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Query;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Binds {@code PIVOT} as a grouping with filters, and {@code UNPIVOT} as an unnesting. */
record Reshaping(Binder binder, Scope rows) {
  /** One value of a key, as a part of a column's name and as a test of the rows. */
  private record Cell(String label, Node test) {}

  NamedRows pivot(FromItem.Pivot pivot) {
    Position at = pivot.at();
    List<Node> groups =
        pivot.groups() != null
            ? pivot.groups()
            : others(
                at,
                FromBinder.concat(
                    pivot.aggregates(),
                    pivot.keys().stream().map(FromItem.PivotKey::value).toList()));
    List<Node> results = new ArrayList<>(groups);
    List<List<Cell>> choices = pivot.keys().stream().map(this::cells).toList();
    binder
        .planning
        .limits()
        .check(
            Limit.COLUMNS,
            choices.stream().mapToLong(List::size).reduce(1, LongMath::saturatedMultiply));
    for (List<Cell> cells : Lists.cartesianProduct(choices)) {
      Node test = new Node.Operation(at, "AND", cells.stream().map(Cell::test).toList());
      for (Node aggregate : pivot.aggregates()) {
        boolean isNamed =
            aggregate instanceof Node.Named || pivot.aggregates().size() > 1 || cells.isEmpty();
        String name =
            Stream.concat(
                    cells.stream().map(Cell::label),
                    isNamed ? Stream.of(label(aggregate)) : Stream.empty())
                .collect(Collectors.joining("_"));
        results.add(new Node.Named(name, filtered(valueOf(aggregate), test)));
      }
    }
    if (results.isEmpty()) {
      throw at.error("This PIVOT has no columns, since its key has no values");
    }
    return new SelectBinder(binder, rows, new Query.Select(at, results, List.of(), List.of(groups)))
        .bind(false);
  }

  NamedRows unpivot(FromItem.Unpivot unpivot) {
    Position at = unpivot.at();
    SelectNames chosen =
        new SelectNames(binder, rows, new Query.Select(at, unpivot.choices(), List.of(), null));
    if (chosen.results().stream()
        .anyMatch(node -> node instanceof Node.Operation row && row.symbol().equals("ROW"))) {
      throw at.unsupported("UNPIVOT into several columns");
    }
    List<Node> labels = new ArrayList<>();
    for (Node choice : chosen.results()) {
      List<Node> read = SelectBinder.collect(List.of(choice), Node.Column.class::isInstance);
      boolean isComputed =
          !(choice instanceof Node.Column)
              && read.size() == 1
              && unpivot.choices().stream().noneMatch(Node.Named.class::isInstance);
      labels.add(
          new Node.Word(
              at,
              isComputed
                  ? rows.columns().get(((Node.Column) read.get(0)).index()).name()
                  : chosen.names().get(labels.size())));
    }
    List<Node> results = new ArrayList<>(others(at, chosen.results()));
    results.add(new Node.Named(unpivot.key(), unnested(at, labels)));
    results.add(new Node.Named(unpivot.cell(), unnested(at, chosen.results())));
    NamedRows all =
        new SelectBinder(binder, rows, new Query.Select(at, results, List.of(), null)).bind(false);
    if (!unpivot.keepsNulls()) {
      all.graph().filter(Exprs.not(Exprs.isNull(all.graph().columns().get(results.size() - 1))));
    }
    return all;
  }

  private List<Cell> cells(FromItem.PivotKey key) {
    Position at = key.value().at();
    if (key.choices().isEmpty()) {
      Node text =
          new Node.Cast(
              at,
              key.value(),
              new Node.TypeName("TEXT", List.of(), List.of(), List.of(), 0),
              false);
      return distinctTexts(text).stream()
          .map(label -> new Cell(label, Node.operation(at, "=", text, new Node.Word(at, label))))
          .toList();
    }
    return key.choices().stream()
        .map(
            choice ->
                new Cell(
                    label(choice),
                    Node.operation(
                        choice.at(),
                        "IS NOT DISTINCT FROM",
                        key.value(),
                        valueOf(choice) instanceof Node.Name word
                            ? new Node.Word(word.at(), word.last())
                            : valueOf(choice))))
        .toList();
  }

  /** Reads the values that a key has now, since they decide the columns. */
  private List<String> distinctTexts(Node key) {
    Expr text = new ExpressionBinder(binder, rows).of(key).expr();
    Plan values = rows.graph().close(Output.groups(List.of(text), List.of()));
    long most = LongMath.saturatedAdd(binder.planning.limits().most(Limit.COLUMNS), 1);
    List<@Nullable String> found =
        binder.lookUp(new Plan.Sort(values, List.of(new Plan.SortKey(0, false, false)), 0, most));
    if (found == null) {
      throw key.at().error("Here a PIVOT must list the values of its key", "Add IN (...).");
    }
    return found.stream().filter(Objects::nonNull).toList();
  }

  /** The columns that some nodes do not name. */
  private List<Node> others(Position at, List<Node> used) {
    return rows.matching(null, null).stream()
        .<Node>map(index -> new Node.Column(at, index))
        .filter(
            column ->
                used.stream()
                    .noneMatch(
                        each ->
                            each.contains(
                                node ->
                                    column.equals(
                                        node instanceof Node.Name name
                                            ? rows.resolve(name)
                                            : node))))
        .toList();
  }

  private String label(Node choice) {
    Node name = choice instanceof Node.Named named ? named.name() : choice;
    if (name instanceof Node.Literal literal) {
      Object value =
          binder.slots.pin(
              new Expr.Param(literal.slot(), literal.constant().type()), literal.constant().type());
      return literal.constant().type() == Type.TEXT
          ? String.valueOf(value)
          : literal.constant().spelling();
    }
    return name instanceof Node.Word word
        ? word.text()
        : name instanceof Node.Name column ? column.last() : new ColumnNames(binder.slots).of(name);
  }

  private static Node filtered(Node node, Node test) {
    Node.Aggregation call = SelectNames.asAggregation(node);
    return call == null
        ? node.map(operand -> filtered(operand, test))
        : new Node.Aggregation(
            call.at(),
            call.name(),
            call.args(),
            call.distinct(),
            call.order(),
            call.filter() == null ? test : Node.operation(call.at(), "AND", call.filter(), test),
            false,
            null);
  }

  private static Node unnested(Position at, List<Node> items) {
    return new Node.Call(at, "unnest", List.of(new Node.Call(at, "list_value", items)));
  }

  private static Node valueOf(Node node) {
    return node instanceof Node.Named named ? named.value() : node;
  }
}
