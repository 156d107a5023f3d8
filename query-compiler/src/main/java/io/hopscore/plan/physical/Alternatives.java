package io.hopscore.plan.physical;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * The steps that stand in for a usual one in rare cases. Each is planned when a query first needs
 * it.
 */
public final class Alternatives {
  private static final int MOST = 16;

  private final Map<Object, Step> planned = new ConcurrentHashMap<>();

  Step get(Object situation, Supplier<Step> plan) {
    Step step = planned.get(situation);
    if (step == null) {
      step = plan.get();
      if (planned.size() >= MOST) {
        planned.clear();
      }
      planned.put(situation, step);
    }
    return step;
  }
}
