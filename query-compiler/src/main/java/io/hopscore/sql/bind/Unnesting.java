package io.hopscore.sql.bind;

import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.function.ListFunctions;
import io.hopscore.plan.logical.Columns;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Plan;
import io.hopscore.sql.type.NestedValues;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Some rows, each repeated for the items of its lists or the numbers of its range.
 *
 * @param graph its columns are still those of the rows before
 * @param number counts each row's copies, from 0
 */
record Unnesting(JoinGraph graph, List<Value> kept, Expr number, List<Value> items) {
  /** The shorter lists are padded with nulls. */
  static Unnesting of(JoinGraph rows, List<Value> kept, List<Value> given) {
    List<Value> lists = given.stream().map(NestedValues::list).toList();
    return of(
        rows,
        kept,
        Functions.call(
            "greatest",
            lists.stream().map(list -> Functions.call("$length", list.expr())).toList()),
        lists);
  }

  static Unnesting of(JoinGraph rows, List<Value> kept, Expr count, List<Value> lists) {
    Columns input = new Columns(kept.stream().map(Value::expr).toList());
    int counts = input.positionOf(count);
    List<Integer> positions = input.positionsOf(lists.stream().map(Value::expr).toList());
    JoinGraph graph =
        new JoinGraph(new Plan.Unnest(rows.project(input.all()).close(), counts, positions));
    List<Expr> refs = graph.columns();
    int width = input.all().size();
    List<Value> items = new ArrayList<>();
    for (Value list : lists) {
      SqlType type = NestedValues.itemType(list);
      Expr key = refs.get(width + 1 + items.size());
      items.add(
          new Value(type.held() == Type.TEXT ? key : ListFunctions.value(key, type.held()), type));
    }
    return new Unnesting(
        graph,
        IntStream.range(0, kept.size()).mapToObj(i -> kept.get(i).with(refs.get(i))).toList(),
        refs.get(width),
        items);
  }

  /** Counts from 1. */
  Value position() {
    return Value.of(Functions.call("+", number, Exprs.ONE));
  }
}
