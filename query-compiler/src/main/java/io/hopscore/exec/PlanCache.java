package io.hopscore.exec;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.physical.Planner;
import io.hopscore.plan.physical.Step;
import io.hopscore.plan.rule.Optimizer;
import io.hopscore.plan.rule.Rules;
import java.util.ArrayList;
import java.util.List;

/** The physical plan of each logical one, until one of its tables changes or gains an index. */
public final class PlanCache {
  private static final int MOST_PLANS = 1 << 10;

  /** A plan that is ready to run, and a sentence for each path in it that did not factorise. */
  record Planned(Step root, List<String> notes, int usedSlots) {}

  private record Entry(Planned planned, List<String> tables, List<Object> versions) {}

  // Queries of one shape share one plan, so it is found by its identity.
  private final Cache<Plan, Entry> entries =
      Caffeine.newBuilder().weakKeys().maximumSize(MOST_PLANS).executor(Runnable::run).build();

  Planned get(Plan plan, int parameters, Rules rules, StoredFacts facts, Runnable check) {
    Entry known = entries.getIfPresent(plan);
    List<String> tables = known != null ? known.tables : List.copyOf(plan.tables());
    List<Object> versions = new ArrayList<>();
    tables.forEach(name -> versions.add(facts.catalog().table(name).orElseThrow().version()));
    if (known != null && known.versions.equals(versions)) {
      return known.planned;
    }
    Optimizer.Result result = Optimizer.optimize(plan, rules, facts, check);
    int usedSlots =
        Math.max(parameters, plan.slotsRead().stream().mapToInt(slot -> slot + 1).max().orElse(0));
    Planned planned =
        new Planned(
            new Planner(facts, usedSlots, check).plan(result.plan()), result.notes(), usedSlots);
    entries.put(plan, new Entry(planned, tables, versions));
    return planned;
  }
}
