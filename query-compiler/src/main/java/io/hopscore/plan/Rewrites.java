package io.hopscore.plan;

/** Improves a plan for the tables as they are now. Each rule is a class of its own. */
public final class Rewrites {
  private Rewrites() {}

  public static Plan apply(Plan plan, Facts facts) {
    return restricted(simplified(plan, facts));
  }

  /** From the leaves up. */
  private static Plan simplified(Plan plan, Facts facts) {
    Plan below = plan.withInputs(input -> simplified(input, facts));
    return below instanceof Plan.Select select
        ? UniqueGroups.apply(DegreeLookups.apply(Inlining.apply(select), facts), facts)
        : below;
  }

  /** From the root down. */
  private static Plan restricted(Plan plan) {
    return (plan instanceof Plan.Select select ? ComputedKeys.apply(Pushdown.apply(select)) : plan)
        .withInputs(Rewrites::restricted);
  }
}
