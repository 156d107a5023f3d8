package io.hopscore.operator;

import io.hopscore.plan.Expr;
import io.hopscore.plan.Plan;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * The subqueries that do not depend on the source of a {@link PerSource}. Each is computed once.
 */
public final class Invariants {
  private final int slot;
  private final Execution outer;
  private final Map<Plan, Derived> known = new HashMap<>();

  Invariants(int slot, Execution outer) {
    this.slot = slot;
    this.outer = outer;
  }

  Optional<Derived> get(Plan plan) {
    if (plan.anyLeaf(leaf -> leaf instanceof Expr.Param param && param.slot() >= slot)) {
      return Optional.empty();
    }
    synchronized (known) {
      Derived derived = known.computeIfAbsent(plan, outer::derive);
      derived.batch();
      return Optional.of(derived);
    }
  }
}
