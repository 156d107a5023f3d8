package io.hopscore.sql.bind;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Grouping;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.sql.syntax.Keywords;
import io.hopscore.sql.type.AggregateCall;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * Binds {@code SUMMARIZE}, as a union of one aggregation for each column. Its counts and quartiles
 * are exact.
 */
record ColumnSummaries(Binder binder) {
  private static final List<String> NAMES =
      List.copyOf(
          Keywords.words(
              "column_name column_type min max approx_unique avg std q25 q50 q75 count null_percentage"));

  NamedRows bind(Scope rows) {
    List<Plan> arms = new ArrayList<>();
    NamedRows arm = null;
    for (int column : rows.matching(null, null)) {
      binder.planning.check();
      arm =
          of(
              rows.columns().get(column).name(),
              binder.types.settled(rows.values().get(column)),
              rows.graph());
      arms.add(arm.graph().close());
    }
    return requireNonNull(arm).over(SetQueries.union(arms));
  }

  private NamedRows of(String name, Value column, JoinGraph rows) {
    List<Reduction> reductions = new ArrayList<>();
    BiFunction<String, List<Value>, Value> aggregate =
        (function, args) ->
            new AggregateCall(
                    binder.types,
                    args,
                    Exprs.TRUE,
                    function.equals("distinct"),
                    List.of(),
                    reduction ->
                        new Expr.Ref(
                            0, GroupBinder.positionIn(reductions, reduction), reduction.type()))
                .value(function.replace("distinct", "count"));
    Type held = column.type().held();
    List<Value> own = List.of(column);
    List<Value> results =
        new ArrayList<>(
            List.of(Value.of(Exprs.text(name)), Value.of(Exprs.text(column.type().sqlName()))));
    Stream.of("min", "max").forEach(function -> results.add(text(aggregate.apply(function, own))));
    results.add(aggregate.apply("distinct", own));
    Stream.of("avg", "stddev")
        .forEach(
            function ->
                results.add(text(held.isNumeric() ? aggregate.apply(function, own) : Value.NULL)));
    DoubleStream.of(0.25, 0.5, 0.75)
        .mapToObj(share -> List.of(column, Value.of(new Expr.Literal(Type.DOUBLE, share))))
        .forEach(
            args ->
                results.add(
                    text(
                        held.isNumeric() || held.isTemporal()
                            ? aggregate.apply(
                                held == Type.DOUBLE ? "quantile_cont" : "quantile_disc", args)
                            : Value.NULL)));
    Value count = aggregate.apply("count_star", List.of());
    Expr nulls = Functions.call("-", count.expr(), aggregate.apply("count", own).expr());
    results.add(count);
    results.add(
        binder.types.cast(
            Value.of(
                Functions.call(
                    "/",
                    Functions.call("*", nulls, Exprs.integer(100)),
                    Exprs.nullIf(count.expr(), Exprs.ZERO))),
            new SqlType.Flat(ArrowTypes.decimal(9, 2))));
    JoinGraph total = Grouping.of(rows, List.of(), reductions);
    return NamedRows.of(
        total,
        NAMES,
        results.stream().map(value -> value.with(value.expr().over(total.columns()))).toList());
  }

  private Value text(Value value) {
    return binder.types.cast(value, SqlType.Flat.TEXT);
  }
}
