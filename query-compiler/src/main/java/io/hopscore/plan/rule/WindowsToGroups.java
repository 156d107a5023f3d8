package io.hopscore.plan.rule;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Streams;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import java.util.ArrayList;
import java.util.List;

/**
 * Computes a window over whole partitions as groups that are joined back. {@code COUNT(*) OVER
 * (PARTITION BY gene)} is then a degree like any other, and nothing is sorted.
 */
final class WindowsToGroups implements Rule {
  private static final ImmutableMap<Reduction.Kind, Aggregate.Kind> AGGREGATES =
      ImmutableMap.of(
          Reduction.Kind.COUNT, Aggregate.Kind.COUNT,
          Reduction.Kind.SUM, Aggregate.Kind.SUM,
          Reduction.Kind.MIN, Aggregate.Kind.MIN,
          Reduction.Kind.MAX, Aggregate.Kind.MAX);

  @Override
  public Plan apply(Plan plan, Optimizer optimizer) {
    if (!(plan instanceof Plan.Window window) || !applies(window, optimizer.subplans())) {
      return plan;
    }
    List<Expr> columns = window.input().refs(0);
    List<Expr> keys = window.partition().stream().map(columns::get).toList();
    List<Aggregate> aggregates = new ArrayList<>();
    for (WindowCall call : window.calls()) {
      Aggregate.Kind kind = requireNonNull(AGGREGATES.get(call.kind()));
      int argument = call.args().get(0);
      boolean countsRows =
          kind == Aggregate.Kind.COUNT
              && window.input() instanceof Plan.Select select
              && argument < select.output().columns().size()
              && select.output().columns().get(argument).equals(Exprs.ONE);
      aggregates.add(countsRows ? Aggregate.ROWS : new Aggregate(kind, columns.get(argument)));
    }
    Plan groups =
        optimizer.simplified(
            Plan.Select.over(window.input(), List.of(), Output.of(keys, aggregates)));
    List<Expr> ties = new ArrayList<>();
    keys.forEach(key -> ties.add(Exprs.equal(key, groups.refs(1).get(ties.size()))));
    List<Expr> totals = groups.refs(1).subList(keys.size(), groups.types().size());
    Atom rows = Atom.inner(window.input());
    if (!hasNullKeys(window, optimizer.subplans())) {
      return new Plan.Select(
          List.of(rows, Atom.inner(groups)), ties, Output.rows(JoinGraph.concat(columns, totals)));
    }
    // A join loses the partition whose key is null, so that one is added up by itself.
    Expr isNull = Exprs.isNull(keys.get(0));
    Plan ofNull =
        optimizer.simplified(
            Plan.Select.over(window.input(), List.of(isNull), Output.of(List.of(), aggregates)));
    List<Expr> either =
        Streams.zip(
                ofNull.refs(2).stream(),
                totals.stream(),
                (own, joined) -> Exprs.choose(isNull, own, joined))
            .toList();
    return new Plan.Select(
        List.of(rows, new Atom(groups, Atom.Role.LEFT, ties), Atom.inner(ofNull)),
        List.of(),
        Output.rows(JoinGraph.concat(columns, either)));
  }

  private static boolean hasNullKeys(Plan.Window window, Subplans subplans) {
    return window.partition().stream()
        .anyMatch(column -> subplans.dependencies().isNullable(window.input(), column));
  }

  /** The input is read again, so it must be cheap and give the same rows. */
  private static boolean applies(Plan.Window window, Subplans subplans) {
    return window.keys().isEmpty()
        && window.calls().stream().allMatch(WindowsToGroups::isOfWholePartition)
        && subplans.isLinear(window.input())
        && !window.input().mayVary()
        && window.partition().stream()
            .allMatch(column -> subplans.dependencies().origin(window.input(), column).isPresent())
        && (window.partition().size() == 1 || !hasNullKeys(window, subplans));
  }

  /** Without an order, all the rows of a partition are peers. */
  private static boolean isOfWholePartition(WindowCall call) {
    return AGGREGATES.containsKey(call.kind())
        && !call.distinct()
        && call.weight() == WindowCall.UNWEIGHTED
        && call.frame().excluded() == WindowCall.Excluded.NOTHING
        && (!call.frame().rows() || call.frame().equals(WindowCall.Frame.WHOLE));
  }
}
