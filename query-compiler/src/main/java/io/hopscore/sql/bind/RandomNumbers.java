package io.hopscore.sql.bind;

import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import io.hopscore.sql.syntax.FromItem;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.type.Comparisons;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Binds {@code random} and samples. A random number is a hash of the request's seed, the call's
 * site and the row's id. So the rules may move or repeat it like any expression, and it still has
 * one value.
 */
record RandomNumbers(Binder binder) {
  private static final Set<String> METHODS = Set.of("", "reservoir", "bernoulli", "system");

  static boolean isIn(Node node) {
    return node.contains(Node.Random.class::isInstance);
  }

  /**
   * Adds the random numbers in some expressions. {@code later} is all that is yet to be computed.
   */
  Scope add(Scope input, List<Node> roots, List<Node> later) {
    List<Node> calls =
        SelectBinder.collect(
            roots, node -> node instanceof Node.Random && input.find(node) == null);
    if (calls.isEmpty()) {
      return input;
    } else if (binder.isInValueMacro()) {
      throw calls.get(0).at().unsupported("random in a macro that is not a table");
    }
    // The ids start anew for each row of an outer query, and in each round of a recursion.
    List<Value> salts =
        new ArrayList<>(
            new ExpressionBinder(binder, input)
                .of(SelectBinder.collect(later, Node.Name.class::isInstance)));
    boolean recurs = input.graph().close().nodes().anyMatch(Plan.Held.class::isInstance);
    Scope scope = recurs ? input : WindowBinder.withoutUnused(input, later);
    List<Value> values = new ArrayList<>(scope.values());
    JoinGraph rows = withIds(scope.graph());
    IntStream.range(0, values.size())
        .forEach(i -> values.set(i, values.get(i).with(rows.columns().get(i))));
    salts.addAll(recurs ? values : List.of());
    Expr id = rows.columns().get(values.size());
    Expr row =
        salts.isEmpty() ? id : Functions.call("$hash_both", binder.calls.hashBits(salts), id);
    calls.forEach(
        call ->
            values.add(Value.of(fraction(binder.slots.seed(), ((Node.Random) call).site(), row))));
    return scope.next(rows, FromBinder.concat(scope.meanings(calls.get(0).at()), calls), values);
  }

  /** The number for a call that is computed just once, as one in VALUES is. */
  Value once(Node.Random call) {
    return Value.of(fraction(binder.slots.seed(), call.site(), Exprs.ZERO));
  }

  /**
   * A percentage keeps each row by that chance, unless the method is a reservoir, which keeps an
   * exact share.
   */
  Scope sample(Scope input, FromItem.Sample sample) {
    if (!METHODS.contains(sample.method())) {
      throw sample
          .at()
          .error(
              "Unknown method of sampling " + sample.method(),
              "Use reservoir, bernoulli or system.");
    }
    ExpressionBinder constants = new ExpressionBinder(binder, Scope.empty(null, binder.slots));
    List<Value> values = input.values();
    JoinGraph rows = withIds(input.graph());
    Node seed = sample.seed();
    Expr id = rows.columns().get(values.size());
    Expr draw =
        seed == null
            ? fraction(binder.slots.seed(), sample.draw().site(), id)
            : fraction(Exprs.integer(constants.count(seed)), 0, id);
    rows.project(JoinGraph.concat(rows.columns().subList(0, values.size()), List.of(draw)));
    List<Plan.SortKey> byDraw = List.of(new Plan.SortKey(values.size(), false, false));
    JoinGraph kept;
    if (sample.isPercent()) {
      Expr percent = binder.types.cast(constants.of(sample.size()), SqlType.Flat.DOUBLE).expr();
      if (!(binder.slots.pin(percent, Type.DOUBLE) instanceof Double share)
          || !(share >= 0 && share <= 100)) {
        throw sample.size().at().error("A sample's percentage must be from 0 to 100");
      }
      WindowCall rank =
          new WindowCall(
              Reduction.Kind.CUME_DIST,
              Type.DOUBLE,
              List.of(),
              WindowCall.UNWEIGHTED,
              false,
              WindowCall.Frame.WHOLE);
      kept =
          sample.method().equals("reservoir")
              ? new JoinGraph(new Plan.Window(rows.close(), List.of(), byDraw, List.of(rank), null))
              : rows;
      kept.filter(
          Comparisons.of(
              "<=",
              kept.columns().get(kept.columns().size() - 1),
              new Expr.Literal(Type.DOUBLE, share / 100)));
    } else {
      kept = new JoinGraph(new Plan.Sort(rows.close(), byDraw, 0, constants.count(sample.size())));
    }
    return input.with(
        kept,
        input.columns(),
        IntStream.range(0, values.size())
            .mapToObj(i -> values.get(i).with(kept.columns().get(i)))
            .toList());
  }

  private static JoinGraph withIds(JoinGraph rows) {
    return new JoinGraph(
        new Plan.Window(rows.close(), List.of(), List.of(), List.of(WindowCall.ROW_ID), null));
  }

  private static Expr fraction(Expr seed, int site, Expr row) {
    return Functions.call(
        "$fraction",
        Functions.call(
            "$hash_both",
            Functions.call("$hash_both", seed, Exprs.integer(site)),
            Functions.call("$hash", row)));
  }
}
