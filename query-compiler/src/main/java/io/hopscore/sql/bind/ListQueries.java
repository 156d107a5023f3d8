package io.hopscore.sql.bind;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Iterables;
import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Aggregates;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Grouping;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.sql.syntax.Keywords;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Suggestions;
import io.hopscore.sql.type.AggregateCall;
import io.hopscore.sql.type.NestedValues;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BiFunction;

/**
 * Binds the functions that compute something for each item of a list. Each is a subquery that
 * unnests the list, and aggregates.
 */
record ListQueries(Binder binder, Scope scope) {
  private static final Set<String> TRANSFORMS =
      Keywords.words("list_transform list_apply array_transform");
  private static final Set<String> FILTERS = Keywords.words("list_filter array_filter");
  private static final Set<String> AGGREGATES =
      Keywords.words(
          "list_sum list_avg list_min list_max list_count list_median list_mode list_product");

  static final Set<String> NAMES =
      ImmutableSet.copyOf(
          Iterables.concat(
              TRANSFORMS, FILTERS, AGGREGATES, List.of("list_aggregate", "array_to_string")));

  Value call(Node.Call call) {
    ExpressionBinder outer = new ExpressionBinder(binder, scope);
    String name = call.name();
    if (call.args().size() != (AGGREGATES.contains(name) ? 1 : 2)) {
      throw call.at().error(name + " cannot take " + call.args().size() + " arguments");
    }
    Value list = NestedValues.list(outer.of(call.args().get(0)));
    Unnesting rows =
        Unnesting.of(new JoinGraph(), List.of(), List.of(list.with(scope.lend(list.expr()))));
    Value item = rows.items().get(0);
    if (name.equals("array_to_string")) {
      Value separator = outer.of(call.args().get(1));
      Expr texts = outer.cast(list, new SqlType.ListOf(SqlType.Flat.TEXT), false).expr();
      Expr hasOnlyNulls =
          Exprs.and(
              List.of(
                  Exprs.less(Exprs.ZERO, Functions.call("$length", texts)),
                  Exprs.equal(
                      Exprs.ZERO, Functions.call("$length", Functions.call("$distinct", texts)))));
      return Value.of(
          Exprs.choose(
              hasOnlyNulls,
              Exprs.nullOf(Type.TEXT),
              Functions.call(
                  "$joined", texts, Exprs.coalesce(List.of(separator.expr(), Exprs.text(","))))));
    } else if (!TRANSFORMS.contains(name) && !FILTERS.contains(name)) {
      String function =
          AGGREGATES.contains(name)
              ? name.substring("list_".length())
              : outer.text(call.args().get(1)).toLowerCase(Locale.ROOT);
      if (!Aggregates.names().contains(function) || Aggregates.needsWindow(function)) {
        throw call.at()
            .error("Unknown aggregate " + function, Suggestions.near(function, Aggregates.names()));
      }
      Value result = aggregate(rows, function, List.of(item), Exprs.TRUE);
      return result.with(
          Exprs.choose(
              Exprs.isNull(list.expr()), Exprs.nullOf(result.expr().type()), result.expr()));
    } else if (!(call.args().get(1) instanceof Node.Lambda lambda)
        || lambda.parameters().size() > 2) {
      throw call.at()
          .error(
              name + " needs a lambda of an item and perhaps its position, as in lambda x: x + 1");
    } else {
      NamedRows named =
          NamedRows.of(
              rows.graph(),
              lambda.parameters(),
              List.of(item, rows.position()).subList(0, lambda.parameters().size()));
      Value body =
          new ExpressionBinder(binder, Scope.of(scope, binder.slots, "", named)).of(lambda.body());
      return orEmpty(
          list,
          TRANSFORMS.contains(name)
              ? aggregate(rows, "list", List.of(body), Exprs.TRUE)
              : aggregate(rows, "list", List.of(item), binder.types.truth(body)));
    }
  }

  /** The list of what a function makes of each item, in a scope of the items. */
  Value transform(Value list, BiFunction<Scope, Value, Value> function) {
    Unnesting rows =
        Unnesting.of(new JoinGraph(), List.of(), List.of(list.with(scope.lend(list.expr()))));
    Scope items =
        Scope.of(scope, binder.slots, "", NamedRows.of(rows.graph(), List.of(""), rows.items()));
    return orEmpty(
        list,
        aggregate(rows, "list", List.of(function.apply(items, rows.items().get(0))), Exprs.TRUE));
  }

  private Value aggregate(Unnesting rows, String function, List<Value> args, Expr filter) {
    List<Reduction> reductions = new ArrayList<>();
    Value value =
        new AggregateCall(
                binder.types,
                args,
                filter,
                false,
                List.of(new Reduction.Order(rows.number(), false, false)),
                reduction ->
                    new Expr.Ref(
                        0, GroupBinder.positionIn(reductions, reduction), reduction.type()))
            .value(function);
    JoinGraph total = Grouping.of(rows.graph(), List.of(), reductions);
    return value.with(
        scope.correlation().value(total.project(List.of(value.expr().over(total.columns())))));
  }

  /** An aggregate of no items is null, but only a null list gives null here. */
  private static Value orEmpty(Value list, Value result) {
    Type held = result.expr().type();
    return result.with(
        Exprs.choose(
            Exprs.isNull(list.expr()),
            Exprs.nullOf(held),
            Exprs.coalesce(List.of(result.expr(), new Expr.Literal(held, "")))));
  }
}
