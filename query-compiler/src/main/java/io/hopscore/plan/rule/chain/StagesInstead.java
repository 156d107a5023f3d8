package io.hopscore.plan.rule.chain;

import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.rule.Subplans;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Says where the stages of an ordinary join are faster than a chain. That is only for a plain
 * product, which needs nothing kept. Stages spread it over very many targets a cache-sized window
 * at a time, and can skip targets for a top-k.
 */
record StagesInstead(Plan.Select select, Route route, Placement placement, Subplans subplans) {
  // Beyond both of these, sums by target outgrow the cache, and a hop is worth dividing into
  // windows.
  private static final double MOST_CACHED_TARGETS = 1 << 18;
  private static final double MOST_UNDIVIDED_EDGES = 1 << 17;
  // Beyond this, stages gain even on a hop of few edges, whose targets they hash.
  private static final double MOST_SCATTERED_TARGETS = 1 << 20;
  // Stages carry an entity that a later one must differ from, and few are reached by the first hop.
  private static final int LAST_CHEAP_RETURN = 3;

  /**
   * {@code isRanked} says that only each source's best are wanted, so that each can run as a query
   * of its own.
   */
  boolean areFaster(boolean isRanked) {
    boolean unrestricted = !route.bySource() && !route.isRestricted();
    if (unrestricted && placement.pairs() != null) {
      // That is a cycle, for the multiway join.
      return true;
    } else if (!isPlain() || placement.bySource() != (isRanked && route.bySource())) {
      return false;
    } else if (route.isRestricted()
        && ((select.atoms().size() == 2 && route.links().size() == 1) || scatters())) {
      return select.inputs().stream()
          .allMatch(input -> input instanceof Plan.Scan || subplans.dependsOnSource(input));
    }
    return select.inputs().stream().allMatch(Plan.Scan.class::isInstance)
        && ((unrestricted && route.share() >= 1 && placement.neverReturns.isEmpty())
            || spreadsWidely());
  }

  private boolean isPlain() {
    return select.output().columns().size() == (route.bySource() ? 2 : 1)
        && select.output().aggregates().stream().allMatch(each -> isPlainProduct(each.argument()));
  }

  /**
   * Whether a hop of one walk has so many targets that most sums by target would miss the cache.
   */
  private boolean scatters() {
    return !route.bySource()
        && placement.neverReturns.isEmpty()
        && IntStream.rangeClosed(1, route.links().size())
            .anyMatch(position -> distinct(route.column(position)) > MOST_SCATTERED_TARGETS);
  }

  private boolean spreadsWidely() {
    double sources = Math.max(1, route.share() * distinct(route.column(0)));
    boolean fromOne = route.bySource() || sources < 2;
    return placement.neverReturns.length() <= (fromOne ? LAST_CHEAP_RETURN + 1 : 0)
        && IntStream.range(0, route.links().size())
            .anyMatch(
                link ->
                    route.edges().get(link) / (route.bySource() ? sources : 1)
                            > MOST_UNDIVIDED_EDGES
                        && distinct(route.column(link + 1)) > MOST_CACHED_TARGETS);
  }

  private double distinct(Expr.Ref column) {
    return subplans.distinct(select.atoms().get(column.atom()).source(), column.column(), 0);
  }

  private static boolean isPlainProduct(Expr expr) {
    return (expr.refs().size() <= 1 && !hasDegree(expr))
        || (Set.of("*", "/", "cast").contains(expr.function())
            && ((Expr.Call) expr).args().stream().allMatch(StagesInstead::isPlainProduct));
  }

  private static boolean hasDegree(Expr expr) {
    return expr instanceof Expr.Call call
        && (call.operator() instanceof Operator.Degree
            || call.args().stream().anyMatch(StagesInstead::hasDegree));
  }
}
