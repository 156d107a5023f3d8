package io.hopscore.exec;

import com.google.common.base.Suppliers;
import io.hopscore.plan.physical.Subquery;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The subqueries of an execution, each computed and indexed once however often it is used. Where an
 * execution is repeated with other values, those that do not use the values belong to the outer
 * one.
 */
final class Subqueries {
  private record Key(Subquery subquery, List<@Nullable Object> values) {}

  private final Map<Key, Supplier<Derived>> known = new ConcurrentHashMap<>();
  private final @Nullable Execution outer;
  private final IntPredicate varies;

  Subqueries() {
    this(null, slot -> true);
  }

  Subqueries(@Nullable Execution outer, IntPredicate varies) {
    this.outer = outer;
    this.varies = varies;
  }

  boolean hasOuter() {
    return outer != null;
  }

  Derived get(Subquery subquery, Execution execution) {
    if (outer != null && subquery.slots().stream().noneMatch(varies::test)) {
      Derived shared = outer.derive(subquery);
      shared.hold();
      return shared;
    }
    // No lock on the map is held while a subquery runs, since its threads may ask for others.
    return known
        .computeIfAbsent(
            new Key(subquery, execution.parameters().get(subquery.slots())),
            key ->
                Suppliers.memoize(
                    () ->
                        subquery.isKept()
                            ? execution.kept(subquery)
                            : new Derived(execution.open(subquery.input()), execution.room())))
        .get();
  }
}
