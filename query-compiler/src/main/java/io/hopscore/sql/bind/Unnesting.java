package io.hopscore.sql.bind;

import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.sql.type.NestedValues;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Some rows, each repeated for the items of its lists or the numbers of its range.
 *
 * @param graph its own columns are of no use: the caller chooses them from the rest
 * @param number counts each row's copies, from 0
 */
record Unnesting(JoinGraph graph, List<Value> kept, Expr number, List<Value> items) {
  private static final Set<String> SAFE =
      Set.of(
          "",
          "$item",
          "$keyTEXT",
          "$valueNESTED",
          "$length",
          "$split",
          "$split_regex",
          "$matches",
          "$distinct",
          "lower",
          "upper",
          "trim",
          "replace",
          "strip_accents");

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

  /**
   * If the lists are of one table, that alone is unnested, and the joins around it stay free to be
   * reordered.
   */
  static Unnesting of(JoinGraph rows, List<Value> kept, Expr count, List<Value> lists) {
    List<Expr> operands =
        JoinGraph.concat(List.of(count), lists.stream().map(Value::expr).toList());
    List<SqlType> types = lists.stream().map(NestedValues::itemType).toList();
    List<Type> held = types.stream().map(SqlType::held).toList();
    List<Integer> read =
        operands.stream()
            .flatMap(operand -> operand.refs().stream())
            .map(Expr.Ref::atom)
            .distinct()
            .toList();
    if (read.size() == 1
        && rows.atoms().get(read.get(0)).role() == Atom.Role.INNER
        && (rows.atoms().size() == 1 ? rows.filters().isEmpty() : cannotFail(operands))) {
      int atom = read.get(0);
      Plan table = rows.atoms().get(atom).source();
      List<Expr> own = table.refs(0);
      Plan input =
          Plan.Select.over(
              table,
              List.of(),
              Output.rows(
                  JoinGraph.concat(
                      own, operands.stream().map(operand -> operand.over(own)).toList())));
      Plan items = new Plan.Unnest(input, own.size(), held);
      rows.atoms().set(atom, Atom.inner(items));
      return of(rows, kept, items.refs(atom).subList(own.size(), items.types().size()), types);
    }
    JoinGraph graph =
        new JoinGraph(
            new Plan.Unnest(
                rows.project(JoinGraph.concat(kept.stream().map(Value::expr).toList(), operands))
                    .close(),
                kept.size(),
                held));
    List<Expr> refs = graph.columns();
    return of(
        graph,
        IntStream.range(0, kept.size()).mapToObj(i -> kept.get(i).with(refs.get(i))).toList(),
        refs.subList(kept.size(), refs.size()),
        types);
  }

  private static Unnesting of(
      JoinGraph graph, List<Value> kept, List<Expr> added, List<SqlType> types) {
    return new Unnesting(
        graph,
        kept,
        added.get(0),
        IntStream.range(0, types.size())
            .mapToObj(i -> new Value(added.get(i + 1), types.get(i)))
            .toList());
  }

  /**
   * Whether it is safe and cheap to compute some expressions even for rows that a join would drop.
   */
  private static boolean cannotFail(List<Expr> exprs) {
    return exprs.stream()
        .allMatch(
            expr ->
                !(expr instanceof Expr.Call call)
                    || (SAFE.contains(call.function()) && cannotFail(call.args())));
  }

  /** Counts from 1. */
  Value position() {
    return Value.of(Functions.call("+", number, Exprs.ONE));
  }
}
