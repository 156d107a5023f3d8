package io.hopscore.exec.pipeline;

import static java.util.Objects.requireNonNull;

import io.hopscore.exec.DerivedInput;
import io.hopscore.exec.Execution;
import io.hopscore.exec.Input;
import io.hopscore.exec.Rows;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * Runs a stage that hops to a subquery too large to hold. The stage is cut in three: the paths up
 * to that hop become rows, a {@link BucketJoin} joins those to the subquery, and the remaining hops
 * start from its result.
 */
final class LargeJoin {
  private LargeJoin() {}

  /** The position of the first hop that needs this, or else -1. */
  static int largeHop(Stage stage, Map<Integer, Input> inputs) {
    if (inputs.get(stage.hops().get(0).atom()) instanceof DerivedInput source
        && source.derived().source().isEndless()) {
      // Dividing its paths into buckets would never end.
      return -1;
    }
    for (int hop = 1; hop < stage.hops().size(); hop++) {
      if (inputs.get(stage.hops().get(hop).atom()) instanceof DerivedInput derived
          && derived.isLarge()) {
        return hop;
      }
    }
    return -1;
  }

  static Rows open(Stage stage, int position, Map<Integer, Input> inputs, Execution execution) {
    List<Hop> before = stage.hops().subList(0, position);
    Hop hop = stage.hops().get(position);
    List<Hop> after = stage.hops().subList(position + 1, stage.hops().size());

    Set<Expr.Ref> read = new LinkedHashSet<>();
    after.forEach(later -> later.exprs().forEach(expr -> expr.addRefsTo(read)));
    stage.output().exprs().forEach(expr -> expr.addRefsTo(read));
    after.forEach(later -> read.removeIf(ref -> ref.atom() == later.atom()));
    List<Expr> joinedColumns = List.copyOf(read);
    Stream.concat(hop.on().stream(), hop.filters().stream()).forEach(expr -> expr.addRefsTo(read));

    // Each side starts with its keys.
    List<Expr> probeColumns = new ArrayList<>(hop.keys().stream().map(Hop.Key::value).toList());
    List<Expr> buildColumns = new ArrayList<>(hop.keys().stream().map(Hop.Key::column).toList());
    read.forEach(ref -> (ref.atom() == hop.atom() ? buildColumns : probeColumns).add(ref));
    UnaryOperator<Expr> inBucket =
        leaf ->
            leaf instanceof Expr.Ref ref
                ? ref.atom() == hop.atom()
                    ? new Expr.Ref(BucketJoin.BUILD, buildColumns.lastIndexOf(ref), ref.type())
                    : new Expr.Ref(BucketJoin.PROBE, probeColumns.lastIndexOf(ref), ref.type())
                : leaf;

    Rows probe = Pipeline.open(new Stage(before, Output.rows(probeColumns)), inputs, execution);
    Rows joined =
        BucketJoin.open(
            probe,
            withKeys(hop, buildColumns, inputs, execution),
            hop.replace(inBucket),
            Output.rows(Expr.replace(joinedColumns, inBucket)),
            execution);

    UnaryOperator<Expr> inJoined =
        leaf ->
            joinedColumns.contains(leaf)
                ? new Expr.Ref(hop.atom(), joinedColumns.indexOf(leaf), leaf.type())
                : leaf;
    List<Hop> rest = new ArrayList<>(List.of(Hop.all(hop.atom(), joined.estimate())));
    after.forEach(later -> rest.add(later.replace(inJoined)));
    Map<Integer, Input> restInputs = new HashMap<>(inputs);
    restInputs.put(hop.atom(), new DerivedInput(hop.atom(), joined, Optional.empty(), execution));
    return Pipeline.open(
        new Stage(rest, stage.output().replace(inJoined), false, stage.witness(), Map.of()),
        restInputs,
        execution);
  }

  /** Some columns of the subquery's rows that have no null key, and so can match. */
  private static Rows withKeys(
      Hop hop, List<Expr> columns, Map<Integer, Input> inputs, Execution execution) {
    Input input = requireNonNull(inputs.get(hop.atom()));
    List<Expr> known =
        hop.keys().stream()
            .filter(key -> input.form(key.column().column()).nullable())
            .map(key -> Exprs.not(Exprs.isNull(key.column())))
            .toList();
    return Pipeline.open(
        new Stage(List.of(Hop.all(hop.atom(), input.rows()).where(known)), Output.rows(columns)),
        inputs,
        execution);
  }
}
