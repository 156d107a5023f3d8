package io.hopscore.sql.bind;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Aggregates;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.sql.syntax.Keywords;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Suggestions;
import io.hopscore.sql.type.AggregateCall;
import io.hopscore.sql.type.Value;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** The bound operands of one call of an aggregate or a window function. */
final class AggregateArguments {
  private static final Set<String> SKIP_NULLS =
      Keywords.words("first last first_value last_value nth_value lag lead");

  private final Binder binder;
  private final Node.Aggregation call;
  private final String name;
  private final List<Value> args;
  private final Expr filter;
  private final List<Reduction.Order> order;

  AggregateArguments(ExpressionBinder rows, Node.Aggregation call) {
    this.binder = rows.binder();
    this.call = call;
    boolean isPercentile = call.name().matches("percentile_(cont|disc)");
    if (isPercentile && call.order().size() != 1) {
      throw call.at().error(call.name() + " needs WITHIN GROUP (ORDER BY value)");
    }
    boolean takesOrdered =
        isPercentile
            || (call.name().equals("mode") && call.args().isEmpty() && call.order().size() == 1);
    this.args =
        rows.of(
            takesOrdered
                ? FromBinder.concat(List.of(call.order().get(0).value()), call.args())
                : call.args());
    this.order = rows.order(call.order());
    // Any value will do, and the least can be found without listing a join's paths.
    boolean isLeast =
        call.name().equals("any_value")
            && call.window() == null
            && order.isEmpty()
            && rows.scope().graph().atoms().size() > 1;
    this.name =
        isLeast
            ? "min"
            : call.name().equals("count") && args.isEmpty()
                ? "count_star"
                : call.name().replace("percentile", "quantile");
    check();
    Expr stated = call.filter() == null ? Exprs.TRUE : rows.truth(call.filter());
    this.filter =
        call.ignoresNulls() && !args.isEmpty()
            ? Exprs.and(
                JoinGraph.concat(
                    Exprs.conjuncts(stated), List.of(Exprs.not(Exprs.isNull(args.get(0).expr())))))
            : stated;
  }

  /** The function's value, over the columns that {@code results} gives for its reductions. */
  Value value(Function<Reduction, Expr> results) {
    Function<List<Value>, Value> with =
        values ->
            new AggregateCall(binder.types, values, filter, call.distinct(), order, results)
                .value(name);
    if (!name.startsWith("quantile") || args.size() != 2) {
      return call.at().blame(() -> with.apply(args));
    }
    // A negative fraction counts from the greatest value.
    boolean descends = call.name().startsWith("percentile") && call.order().get(0).descending();
    Function<Value, Value> quantile =
        fraction ->
            with.apply(
                List.of(
                    args.get(0),
                    descends
                        ? binder.calls.call("-", List.of(binder.types.settled(fraction)))
                        : fraction));
    if (!(call.args().get(call.args().size() - 1) instanceof Node.Call list)
        || !list.name().equals("list_value")) {
      return call.at().blame(() -> quantile.apply(args.get(1)));
    }
    List<Value> fractions =
        new ExpressionBinder(binder, Scope.empty(null, binder.slots)).of(list.args());
    return call.at()
        .blame(
            () -> {
              List<Value> quantiles = fractions.stream().map(quantile).toList();
              Value all = binder.calls.call("list_value", quantiles);
              return quantiles.isEmpty()
                  ? all
                  : all.with(
                      Exprs.choose(
                          Exprs.isNull(quantiles.get(0).expr()),
                          Exprs.nullOf(Type.NESTED),
                          all.expr()));
            });
  }

  private void check() {
    if (!Aggregates.names().contains(name)) {
      throw call.distinct() && ExpressionBinder.FUNCTIONS.contains(name)
          ? call.at().error("DISTINCT needs an aggregate, and " + name + " is none")
          : call.at()
              .error(
                  "Unknown aggregate or window function " + name,
                  Suggestions.near(name, Aggregates.names()));
    } else if (Aggregates.needsWindow(name)
        && (call.window() == null || call.filter() != null || call.distinct())) {
      throw call.at().error(name + " needs OVER, and takes no FILTER or DISTINCT");
    } else if (Aggregates.needsWindow(name) && !order.isEmpty() && !name.endsWith("_value")) {
      throw call.at().unsupported("An ORDER BY inside " + name);
    } else if (call.ignoresNulls() && !SKIP_NULLS.contains(name)) {
      throw call.at().unsupported("IGNORE NULLS in " + name);
    }
  }
}
