package io.hopscore.plan;

import java.util.function.Function;

/** Improves a plan for the tables as they are now. Each rule is a class of its own. */
public final class Rewrites {
  // Rules copy subqueries, so a chain of them can double a plan at each link.
  private static final int MOST_NODES = 1 << 16;

  private final Runnable check;
  private int nodes;

  private Rewrites(Runnable check) {
    this.check = check;
  }

  /** {@code check} throws if the work should stop. */
  public static Plan apply(Plan plan, Facts facts, Runnable check) {
    Rewrites rewrites = new Rewrites(check);
    return rewrites.fromRoot(
        rewrites.simplified(plan, facts), select -> ComputedKeys.apply(Pushdown.apply(select)));
  }

  /** Applies only the rule that has subqueries compute less, which needs no facts. */
  public static Plan narrowed(Plan plan, Runnable check) {
    return new Rewrites(check).fromRoot(plan, Pushdown::apply);
  }

  /** From the leaves up. */
  private Plan simplified(Plan plan, Facts facts) {
    count(plan);
    Plan below = plan.withInputs(input -> simplified(input, facts));
    return below instanceof Plan.Select select
        ? UniqueGroups.apply(DegreeLookups.apply(Inlining.apply(select), facts), facts)
        : below;
  }

  private Plan fromRoot(Plan plan, Function<Plan.Select, Plan> rule) {
    count(plan);
    return (plan instanceof Plan.Select select ? rule.apply(select) : plan)
        .withInputs(input -> fromRoot(input, rule));
  }

  private void count(Plan plan) {
    if (plan.inputs().isEmpty()) {
      return;
    } else if (++nodes > MOST_NODES) {
      throw Expr.tooLarge();
    }
    check.run();
  }
}
