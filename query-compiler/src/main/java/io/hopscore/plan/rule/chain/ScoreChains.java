package io.hopscore.plan.rule.chain;

import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.rule.Facts;
import io.hopscore.plan.rule.Optimizer;
import io.hopscore.plan.rule.Pushdown;
import io.hopscore.plan.rule.Rule;
import io.hopscore.plan.rule.Subplans;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Computes sums and counts over a path of joins as a {@link Chain}, however the query spells them.
 *
 * <ol>
 *   <li>{@link RouteSearch} finds the path from the sources to the entity that is grouped by.
 *   <li>{@link RoutedJoin} hangs the other atoms off that path.
 *   <li>{@link Placement} gives each filter and factor the one entity or edge that it reads, with
 *       {@link Terms} splitting the aggregates' arguments.
 *   <li>{@link ChainBuilder} makes a subplan of what each place has.
 * </ol>
 */
public final class ScoreChains implements Rule {
  @Override
  public Plan apply(Plan plan, Optimizer optimizer) {
    if (plan instanceof Plan.Window window && !window.partition().isEmpty()) {
      return window.withInputs(
          input ->
              inOrderOf(
                  input,
                  window.partition().get(0),
                  window.limit() != null && window.partition().size() == 1,
                  optimizer));
    }
    return plan instanceof Plan.Select select ? chained(select, null, false, optimizer) : plan;
  }

  /** A window reads its input a partition at a time, so its column should be the chain's source. */
  private static Plan inOrderOf(Plan plan, int column, boolean isRanked, Optimizer optimizer) {
    if (!(plan instanceof Plan.Select select)
        || column >= select.output().columns().size()
        || !(select.output().columns().get(column) instanceof Expr.Ref ref)) {
      return plan;
    }
    if (select.output().mode() == Output.Mode.GROUPS) {
      return chained(select, ref, isRanked, optimizer);
    }
    Plan.Select narrowed = (Plan.Select) new Pushdown().rewrite(select, optimizer);
    List<Atom> atoms = new ArrayList<>(select.atoms());
    Atom atom = narrowed.atoms().get(ref.atom());
    Plan chained = inOrderOf(atom.source(), ref.column(), isRanked, optimizer);
    if (chained.equals(atom.source())) {
      return plan;
    }
    atoms.set(ref.atom(), new Atom(chained, atom.role(), atom.on()));
    return new Plan.Select(atoms, select.filters(), select.output());
  }

  private static Plan chained(
      Plan.Select select, Expr.@Nullable Ref wantedSource, boolean isRanked, Optimizer optimizer) {
    if (!isSumOverPaths(select) || optimizer.isLeftToStages(select)) {
      return select;
    }
    String obstacle = null;
    for (Route route : new RouteSearch(select, optimizer.subplans()).routes(wantedSource)) {
      try {
        indexWantedPairs(new RoutedJoin(select, route, optimizer.subplans()), optimizer.facts());
        RoutedJoin join = new RoutedJoin(select, route, optimizer.subplans());
        Placement placement = new Placement(join);
        if (new StagesInstead(select, route, placement, optimizer.subplans()).areFaster(isRanked)) {
          optimizer.leaveToStages(select);
          return select;
        }
        return new ChainBuilder(join, placement, optimizer).build();
      } catch (NotAChain e) {
        obstacle = obstacle == null && route.links().size() > 1 ? e.getMessage() : obstacle;
      }
    }
    if (obstacle != null) {
      optimizer.note("A join does not factorise into one vector per hop, since " + obstacle + ".");
    }
    return select;
  }

  private static boolean isSumOverPaths(Plan.Select select) {
    return select.output().mode() == Output.Mode.GROUPS
        && select.atoms().size() > 1
        && select.atoms().size() <= Subplans.MOST_ATOMS
        && select.inputs().stream().noneMatch(Plan.Scores.class::isInstance)
        && select.output().aggregates().stream().noneMatch(Aggregate::isExtreme);
  }

  /**
   * A table of wanted pairs needs an index anyway. Built first, it may show the pairs to be
   * distinct, so that their sums need no regrouping.
   */
  private static void indexWantedPairs(RoutedJoin join, Facts facts) {
    Placement placement = new Placement(join);
    RoutedJoin.Branch pairs = placement.bySource() ? placement.pairs() : null;
    int atom = pairs == null ? -1 : pairs.atoms().nextSetBit(0);
    if (pairs == null || !(join.atom(atom).source() instanceof Plan.Scan scan)) {
      return;
    }
    Expr.Ref source = ChainBuilder.tied(atom, join.variable(0), pairs.filters());
    Expr.Ref target =
        ChainBuilder.tied(atom, join.variable(join.route().links().size()), pairs.filters());
    if (source != null && target != null && !source.equals(target)) {
      facts.index(scan.table(), source.column(), target.column());
    }
  }
}
