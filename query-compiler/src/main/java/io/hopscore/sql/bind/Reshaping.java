package io.hopscore.sql.bind;

import com.google.common.collect.Iterables;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Query;
import io.hopscore.sql.syntax.Source;
import java.util.ArrayList;
import java.util.List;

/** Binds {@code PIVOT} as a grouping with filters, and {@code UNPIVOT} as an unnesting. */
record Reshaping(Binder binder, Scope rows) {
  Relation pivot(Source.Pivot pivot) {
    Position at = pivot.at();
    List<Node> groups =
        pivot.groups() != null
            ? pivot.groups()
            : others(at, FromClause.concat(pivot.aggregates(), List.of(pivot.key())));
    List<Node> results = new ArrayList<>(groups);
    for (Node choice : pivot.choices()) {
      Node test =
          Node.operation(
              choice.at(),
              "IS NOT DISTINCT FROM",
              pivot.key(),
              valueOf(choice) instanceof Node.Name word
                  ? new Node.Word(word.at(), Iterables.getLast(word.parts()))
                  : valueOf(choice));
      for (Node aggregate : pivot.aggregates()) {
        String suffix =
            aggregate instanceof Node.Named || pivot.aggregates().size() > 1
                ? "_" + label(aggregate)
                : "";
        results.add(new Node.Named(label(choice) + suffix, filtered(valueOf(aggregate), test)));
      }
    }
    return new SelectClauses(
            binder, rows, new Query.Select(at, results, List.of(), List.of(groups)))
        .bind(false);
  }

  Relation unpivot(Source.Unpivot unpivot) {
    Position at = unpivot.at();
    if (!unpivot.choices().stream().allMatch(choice -> valueOf(choice) instanceof Node.Name)) {
      throw at.unsupported("UNPIVOT of anything but columns");
    }
    List<Node> results = new ArrayList<>(others(at, unpivot.choices()));
    results.add(
        new Node.Named(
            unpivot.key(),
            unnested(
                at,
                unpivot.choices().stream()
                    .<Node>map(choice -> new Node.Word(at, label(choice)))
                    .toList())));
    results.add(
        new Node.Named(
            unpivot.cell(),
            unnested(at, unpivot.choices().stream().map(Reshaping::valueOf).toList())));
    Relation all =
        new SelectClauses(binder, rows, new Query.Select(at, results, List.of(), null)).bind(false);
    if (!unpivot.keepsNulls()) {
      all.graph().filter(Exprs.not(Exprs.isNull(Iterables.getLast(all.graph().columns()))));
    }
    return all;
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
                                    node instanceof Node.Name name
                                        && column.equals(rows.resolve(name)))))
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
        : name instanceof Node.Name column
            ? Iterables.getLast(column.parts())
            : new ColumnNames(binder.slots).of(name);
  }

  private static Node filtered(Node node, Node test) {
    Node.Aggregation call = Names.asAggregation(node);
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
