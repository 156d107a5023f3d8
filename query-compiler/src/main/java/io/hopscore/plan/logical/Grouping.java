package io.hopscore.plan.logical;

import static java.util.Objects.requireNonNull;

import io.hopscore.function.aggregate.AggregateFunction;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Plans a GROUP BY. Kernels compute what adds up hop by hop. A DISTINCT argument is first made a
 * key, and so is that of a median or variance, with a count beside it; so these are factorised too.
 * Reductions that need different first steps are computed apart, and their rows are merged.
 */
public final class Grouping {
  private final JoinGraph input;
  private final List<Expr> keys;

  private Grouping(JoinGraph input, List<Expr> keys) {
    this.input = input;
    this.keys = keys;
  }

  /** A graph of the keys, and then the reductions. */
  public static JoinGraph of(JoinGraph input, List<Expr> keys, List<Reduction> reductions) {
    Grouping grouping = new Grouping(input, keys);
    List<List<Reduction>> families = families(reductions);
    List<Plan> arms = new ArrayList<>();
    for (List<Reduction> family : families) {
      Plan own =
          family.isEmpty() || family.get(0).aggregate() != null
              ? grouping.inKernels(family)
              : family.get(0).kind() == Reduction.Kind.APPROX_DISTINCT
                  ? grouping.sketched(family.get(0))
                  : grouping.sorted(family);
      List<Expr> refs = own.refs(0);
      List<Expr> columns = new ArrayList<>(refs.subList(0, keys.size()));
      reductions.forEach(
          each ->
              columns.add(
                  family.contains(each)
                      ? refs.get(keys.size() + family.indexOf(each))
                      : Exprs.nullOf(each.type())));
      if (families.size() == 1) {
        return new JoinGraph(own).project(columns);
      }
      arms.add(new JoinGraph(own).project(columns).close());
    }
    return new JoinGraph(grouping.merged(new Plan.Union(arms), List.of(), keys.size()));
  }

  private static List<List<Reduction>> families(List<Reduction> reductions) {
    Object plain =
        reductions.stream()
            .filter(each -> each.distinct() && each.aggregate() != null)
            .findFirst()
            .map(Grouping::firstStep)
            .orElse(List.of());
    Map<Object, List<Reduction>> families = new LinkedHashMap<>();
    for (Reduction each : reductions) {
      boolean addsUp = !each.distinct() && each.aggregate() != null;
      families
          .computeIfAbsent(addsUp ? plain : firstStep(each), key -> new ArrayList<>())
          .add(each);
    }
    return families.isEmpty() ? List.of(List.of()) : List.copyOf(families.values());
  }

  private static Object firstStep(Reduction reduction) {
    if (reduction.kind() == Reduction.Kind.APPROX_DISTINCT) {
      return reduction;
    }
    Aggregate aggregate = reduction.aggregate();
    return aggregate != null
        ? aggregate.argument()
        : List.of(
            Set.copyOf(varying(reduction.args())),
            reduction.filter(),
            reduction.distinct(),
            reduction.order(),
            isOrdered(reduction));
  }

  private Plan inKernels(List<Reduction> family) {
    List<Aggregate> aggregates =
        family.stream().map(each -> requireNonNull(each.aggregate())).toList();
    Optional<Expr> distinct =
        family.stream()
            .filter(Reduction::distinct)
            .map(each -> aggregates.get(family.indexOf(each)).argument())
            .findFirst();
    if (distinct.isEmpty()) {
      return input.close(Output.of(keys, aggregates));
    }
    List<Aggregate> partials = new ArrayList<>();
    List<Aggregate> finals = new ArrayList<>();
    for (Aggregate aggregate : aggregates) {
      if (family.get(finals.size()).distinct()) {
        finals.add(
            new Aggregate(aggregate.kind(), new Expr.Ref(0, keys.size(), distinct.get().type())));
      } else {
        partials.add(aggregate);
        finals.add(
            aggregate.merging(new Expr.Ref(0, keys.size() + partials.size(), aggregate.type())));
      }
    }
    Plan pairs =
        input.close(Output.groups(JoinGraph.concat(keys, List.of(distinct.get())), partials));
    return Plan.Select.over(
        pairs, List.of(), Output.of(pairs.refs(0).subList(0, keys.size()), finals));
  }

  private Plan sketched(Reduction reduction) {
    return new Plan.Sketch(
        input.close(
            Output.groups(JoinGraph.concat(keys, List.of(reduction.filtered())), List.of())),
        false,
        false);
  }

  private Plan sorted(List<Reduction> family) {
    Reduction first = family.get(0);
    Columns columns = new Columns(keys);
    List<Plan.SortKey> order = columns.keys(first.order());
    List<List<Integer>> args =
        family.stream().map(each -> columns.positionsOf(each.args())).toList();
    int counts = columns.positionOf(Exprs.choose(first.filter(), Exprs.ONE, Exprs.ZERO));
    List<Expr> all = columns.all();
    boolean merges = !isOrdered(first) && !first.distinct();
    Plan rows =
        input.close(
            merges
                ? Output.groups(all, List.of(new Aggregate(Aggregate.Kind.SUM, all.get(counts))))
                : first.distinct() ? Output.groups(all, List.of()) : Output.rows(all));
    List<WindowCall> calls = new ArrayList<>(List.of(WindowCall.ROW_NUMBER));
    for (Reduction each : family) {
      calls.add(
          new WindowCall(
              each.kind(),
              each.type(),
              args.get(calls.size() - 1),
              merges ? all.size() : counts,
              each.distinct(),
              WindowCall.Frame.WHOLE,
              each.function(),
              List.of()));
    }
    Plan window =
        new Plan.Window(rows, IntStream.range(0, keys.size()).boxed().toList(), order, calls, null);
    int number = rows.types().size();
    return merged(window, List.of(Exprs.equal(window.refs(0).get(number), Exprs.ONE)), number + 1);
  }

  /** One row per key, with the one value that each column from {@code first} on has for it. */
  private Plan merged(Plan rows, List<Expr> filters, int first) {
    List<Expr> refs = rows.refs(0);
    List<Aggregate> values =
        refs.stream().skip(first).map(ref -> new Aggregate(Aggregate.Kind.MIN, ref)).toList();
    return Plan.Select.over(rows, filters, Output.of(refs.subList(0, keys.size()), values));
  }

  private static boolean isOrdered(Reduction reduction) {
    AggregateFunction function = reduction.function();
    return function != null
        ? function.dependsOnOrder()
        : reduction.kind().compareTo(Reduction.Kind.STRING_AGG) >= 0;
  }

  private static List<Expr> varying(List<Expr> exprs) {
    return exprs.stream().filter(expr -> !expr.isConstant()).toList();
  }
}
