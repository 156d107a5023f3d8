package io.hopscore.plan.physical;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.FactoredAggregate.Factor;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * Cuts an aggregating path into stages that each add up per entity, so that the cost follows the
 * edges touched and not the paths.
 *
 * <p>A cut groups the paths so far by the columns that are still needed, and keeps a partial result
 * per aggregate. That is a frontier, and it is the source of the next stage. Frontiers are numbered
 * as atoms, after the graph's own.
 */
public final class Factoriser {
  // A frontier with several columns may be as large as the paths that it stands for.
  private static final double LARGEST_WIDE_FRONTIER = 4e6;
  private static final double LARGEST_UNMERGED_FRONTIER = 1e4;

  private final List<? extends Statistics> statistics;
  private final Output.Mode mode;
  private final List<Stage> stages = new ArrayList<>();
  private final BitSet placed = new BitSet();
  private final Map<Expr, Double> frontierDistinct = new HashMap<>();
  private List<Hop> current = new ArrayList<>();
  private List<Hop> ahead;
  private List<Expr> keys;
  private List<FactoredAggregate> products = new ArrayList<>();
  private List<Expr> frontierKey = List.of();

  private Factoriser(
      Stage path, List<? extends Statistics> statistics, Function<Expr, Range> leaves) {
    this.statistics = statistics;
    this.mode = path.output().mode();
    this.ahead = new ArrayList<>(path.hops());
    this.keys = path.output().columns();
    path.output()
        .aggregates()
        .forEach(aggregate -> products.add(FactoredAggregate.of(aggregate, leaves)));
  }

  /** The last stage yields the path's output. */
  public static List<Stage> stages(
      Stage path, List<? extends Statistics> statistics, Function<Expr, Range> leaves) {
    if (path.output().mode() == Output.Mode.ROWS || path.hops().size() < 2) {
      return List.of(path);
    }
    List<Stage> stages = new Factoriser(path, statistics, leaves).run();
    return stages.size() == 1 ? List.of(path) : stages;
  }

  /** Cuts a path before the hops of some atoms, and nowhere else. */
  public static List<Stage> cutBefore(
      BitSet atoms,
      Stage path,
      List<? extends Statistics> statistics,
      Function<Expr, Range> leaves) {
    Factoriser cutter = new Factoriser(path, statistics, leaves);
    for (Hop hop : path.hops()) {
      if (atoms.get(hop.atom())) {
        cutter.cut(false);
      }
      cutter.advance();
    }
    cutter.stages.add(cutter.finalStage());
    return cutter.stages;
  }

  private List<Stage> run() {
    advance();
    while (!ahead.isEmpty()) {
      boolean spreads = false;
      if (ahead.get(0).fansOut()) {
        List<Expr> live = live(placed, ahead);
        double groups = groups(live);
        boolean fits = live.size() <= 1 || groups <= LARGEST_WIDE_FRONTIER;
        boolean merges = live.size() <= 1 || (fits && groups < paths() / 2);
        spreads = (merges || groups <= LARGEST_UNMERGED_FRONTIER) && canSpread();
        if ((spreads || merges)
            && (stages.isEmpty() || current.size() > 1 || !current.get(0).on().isEmpty())) {
          cut(false);
        }
      }
      advance();
      if (spreads) {
        List<Expr> postponed = postponeTargetFilters();
        Hop all = cut(true);
        UnaryOperator<Expr> onFrontier =
            leaf -> leaf instanceof Expr.Ref ? frontierKey.get(0) : leaf;
        current.set(0, all.where(Expr.replace(postponed, onFrontier)));
      }
    }
    stages.add(finalStage());
    return stages;
  }

  /**
   * Takes from a spreading hop the conditions on its target alone, to test them once per entity.
   */
  private List<Expr> postponeTargetFilters() {
    if (products.stream()
        .flatMap(product -> product.factors().stream())
        .anyMatch(factor -> !factor.early())) {
      return List.of();
    }
    Hop hop = current.get(1);
    Expr target = live(placed, ahead).get(0);
    Map<Boolean, List<Expr>> perEdge =
        hop.on().stream()
            .collect(
                Collectors.partitioningBy(
                    term ->
                        term.anyLeaf(leaf -> leaf instanceof Expr.Ref && !leaf.equals(target))));
    current.set(1, hop.where(requireNonNull(perEdge.get(true))));
    return requireNonNull(perEdge.get(false));
  }

  private void advance() {
    Hop hop = ahead.remove(0);
    current.add(hop);
    placed.set(hop.atom());
  }

  /** Whether, after the next hop, the rest of the query needs just one of that hop's columns. */
  private boolean canSpread() {
    Hop hop = ahead.get(0);
    if (hop.role() != Atom.Role.INNER
        || !statistics.get(hop.atom()).isStored()
        || hop.keys().size() != 1
        || !(hop.keys().get(0).value() instanceof Expr.Ref)) {
      return false;
    }
    BitSet after = (BitSet) placed.clone();
    after.set(hop.atom());
    List<Expr> live = live(after, ahead.subList(1, ahead.size()));
    return live.size() == 1 && ((Expr.Ref) live.get(0)).atom() == hop.atom();
  }

  /** The columns of the atoms that are {@code done} which cannot be forgotten yet. */
  private List<Expr> live(BitSet done, List<Hop> rest) {
    Set<Expr.Ref> refs = new LinkedHashSet<>();
    rest.forEach(hop -> hop.exprs().forEach(expr -> expr.addRefsTo(refs)));
    keys.forEach(key -> key.addRefsTo(refs));
    for (FactoredAggregate product : products) {
      for (Factor factor : product.factors()) {
        if (!isReady(factor, done, rest)) {
          factor.expr().addRefsTo(refs);
        }
      }
    }
    refs.removeIf(ref -> !done.get(ref.atom()));
    return List.copyOf(refs);
  }

  private static boolean isReady(Factor factor, BitSet done, List<Hop> rest) {
    return (factor.early() || rest.isEmpty()) && factor.expr().within(done);
  }

  /** Returns the next stage's source. */
  private Hop cut(boolean spreads) {
    int frontier = statistics.size() + stages.size();
    List<Expr> live = live(placed, ahead);
    boolean distinct = mode == Output.Mode.ROWS || isDistinctOn(live);
    Map<Expr, Expr> moved = new HashMap<>();
    for (Expr column : live) {
      Expr ref = new Expr.Ref(frontier, moved.size(), column.type());
      frontierDistinct.put(ref, distinct(column));
      moved.put(column, ref);
    }
    UnaryOperator<Expr> move = leaf -> moved.getOrDefault(leaf, leaf);
    List<Aggregate> partials = new ArrayList<>();
    List<FactoredAggregate> remaining = new ArrayList<>();
    int witness = Stage.NO_WITNESS;
    Map<Integer, Stage.Ceiling> ceilings = new HashMap<>();
    for (FactoredAggregate product : products) {
      List<Factor> ready = new ArrayList<>();
      List<Factor> rest = new ArrayList<>();
      for (Factor factor : product.factors()) {
        if (isReady(factor, placed, ahead)) {
          ready.add(factor);
        } else {
          rest.add(factor.replace(move));
        }
      }
      if (!ready.isEmpty() || (product.adds() && !distinct)) {
        Aggregate partial =
            new Aggregate(
                product.adds() ? Aggregate.Kind.SUM : product.kind(), product.multiply(ready));
        if (!partials.contains(partial)) {
          partials.add(partial);
        }
        Expr ref = new Expr.Ref(frontier, live.size() + partials.indexOf(partial), partial.type());
        Range each = FactoredAggregate.rangeOf(ready);
        rest.add(
            0,
            new Factor(
                ref,
                false,
                true,
                new Range(each.low(), Double.POSITIVE_INFINITY, each.nullable())));
        if (product.adds() && each.low() > 0 && !each.nullable()) {
          witness = partials.indexOf(partial);
          if (spreads && frontierKey.size() == 1) {
            int column = live.size() + witness;
            ceiling(ready).ifPresent(ceiling -> ceilings.put(column, ceiling));
          }
        }
      }
      remaining.add(new FactoredAggregate(product.kind(), product.type(), rest));
    }
    Output output = Output.groups(live, partials);
    stages.add(
        new Stage(
            current, distinct ? Output.rows(output.exprs()) : output, spreads, witness, ceilings));
    current = new ArrayList<>(List.of(Hop.all(frontier, groups(live))));
    placed.set(frontier);
    frontierKey = Expr.replace(live, move);
    ahead = new ArrayList<>(Lists.transform(ahead, hop -> hop.replace(move)));
    keys = Expr.replace(keys, move);
    products = remaining;
    return current.get(0);
  }

  private Stage finalStage() {
    List<Aggregate> aggregates = new ArrayList<>();
    products.forEach(product -> aggregates.add(new Aggregate(product.kind(), product.value())));
    Output output = new Output(mode, keys, aggregates);
    if (mode != Output.Mode.GROUPS || !isDistinctOn(keys)) {
      return new Stage(current, output);
    }
    Map<Integer, Stage.Ceiling> ceilings = new HashMap<>();
    for (int i = 0; i < products.size(); i++) {
      int column = keys.size() + i;
      if (products.get(i).type() == Type.DOUBLE) {
        ceiling(products.get(i).factors()).ifPresent(ceiling -> ceilings.put(column, ceiling));
      }
    }
    return new Stage(current, Output.rows(output.exprs()), false, Stage.NO_WITNESS, ceilings);
  }

  /** The limit on a product whose first factor is a partial result in the frontier. */
  private Optional<Stage.Ceiling> ceiling(List<Factor> factors) {
    if (factors.isEmpty()
        || !(factors.get(0).expr() instanceof Expr.Ref partial)
        || partial.atom() < statistics.size()
        || partial.column() < frontierKey.size()) {
      return Optional.empty();
    }
    Range rest = FactoredAggregate.rangeOf(factors.subList(1, factors.size()));
    return rest.isFinite() && rest.high() > 0
        ? Optional.of(new Stage.Ceiling(partial, rest.high()))
        : Optional.empty();
  }

  /** Whether no two of the current stage's paths agree on these columns. */
  private boolean isDistinctOn(List<Expr> columns) {
    if (current.stream().skip(1).anyMatch(Hop::fansOut)) {
      return false;
    }
    if (!stages.isEmpty()) {
      return columns.containsAll(frontierKey);
    }
    int source = current.get(0).atom();
    return columns.stream()
        .anyMatch(
            column ->
                column instanceof Expr.Ref ref
                    && ref.atom() == source
                    && statistics.get(source).isKey(ref.column()));
  }

  private double paths() {
    return new Stage(current, Output.rows(List.of())).estimatedPaths();
  }

  private double groups(List<Expr> columns) {
    double groups = 1;
    for (Expr column : columns) {
      groups *= distinct(column);
    }
    return Math.min(groups, paths());
  }

  private double distinct(Expr column) {
    Expr.Ref ref = (Expr.Ref) column;
    Double known = frontierDistinct.get(ref);
    return known != null ? known : statistics.get(ref.atom()).distinct(ref.column());
  }
}
