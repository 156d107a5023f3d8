package io.hopscore.sql.bind;

import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Grouping;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.List;

/**
 * Binds GROUP BY. Each of several grouping sets is computed by itself, and their rows are united.
 */
record GroupBinder(Binder binder, Scope rows) {
  /** The groups, with their keys and with the aggregates that some expressions need. */
  Scope bind(List<List<Node>> sets, List<Node> later) {
    ExpressionBinder ofRow = new ExpressionBinder(binder, rows);
    List<Node> keyNodes = sets.stream().flatMap(List::stream).distinct().toList();
    List<Value> keys = ofRow.of(keyNodes);
    List<Node> calls = SelectBinder.collect(later, SelectNames::isAggregate);
    List<Node> levels =
        SelectBinder.collect(
            later,
            node ->
                node instanceof Node.Call call && ExpressionBinder.GROUPING.contains(call.name()));

    List<Reduction> reductions = new ArrayList<>();
    List<Value> aggregates = new ArrayList<>();
    for (Node call : calls) {

      aggregates.add(
          new AggregateArguments(ofRow, (Node.Aggregation) call)
              .value(
                  reduction ->
                      new Expr.Ref(0, positionIn(reductions, reduction), reduction.type())));
    }

    List<NamedRows> arms = new ArrayList<>();
    for (List<Node> set : sets) {
      List<Node> own = keyNodes.stream().filter(set::contains).toList();
      JoinGraph groups =
          Grouping.of(
              rows.graph(),
              own.stream().map(key -> keys.get(keyNodes.indexOf(key)).expr()).toList(),
              reductions.isEmpty() && own.isEmpty()
                  ? List.of(
                      new Reduction(
                          Reduction.Kind.COUNT, List.of(Exprs.ONE), Exprs.TRUE, false, List.of()))
                  : reductions);
      List<Expr> results = groups.columns();
      List<Value> columns = new ArrayList<>();
      for (Value key : keys) {
        int position = own.indexOf(keyNodes.get(columns.size()));
        columns.add(
            key.with(position < 0 ? Exprs.nullOf(key.expr().type()) : results.get(position)));
      }
      aggregates.forEach(
          value ->
              columns.add(
                  value.with(value.expr().over(results.subList(own.size(), results.size())))));
      levels.forEach(call -> columns.add(level(call, keyNodes, own)));
      arms.add(NamedRows.of(groups, List.of(), columns));
    }
    NamedRows all =
        arms.size() == 1
            ? arms.get(0)
            : arms.get(0)
                .over(new Plan.Union(arms.stream().map(arm -> arm.graph().close()).toList()));
    return rows.next(
        all.graph(), FromBinder.concat(keyNodes, FromBinder.concat(calls, levels)), all.columns());
  }

  static <T> int positionIn(List<T> list, T item) {
    if (!list.contains(item)) {
      list.add(item);
    }
    return list.indexOf(item);
  }

  /** A bit for each argument of {@code GROUPING}, which is 1 if the set lacks it. */
  private static Value level(Node call, List<Node> keys, List<Node> set) {
    if (call.operands().isEmpty()
        || call.operands().size() >= Long.SIZE
        || !keys.containsAll(call.operands())) {
      throw call.at().error("GROUPING takes keys of GROUP BY");
    }
    return Value.of(
        Exprs.integer(
            call.operands().stream()
                .mapToLong(key -> set.contains(key) ? 0 : 1)
                .reduce(0, (bits, bit) -> 2 * bits + bit)));
  }
}
