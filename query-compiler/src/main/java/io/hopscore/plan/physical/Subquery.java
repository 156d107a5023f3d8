package io.hopscore.plan.physical;

import io.hopscore.plan.logical.Plan;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Rows that an execution computes once, however often it uses them. Two subqueries are equal if
 * they have one definition.
 *
 * @param hash that of the definition, which is too large to hash for each query
 * @param slots the parameters that the rows depend on
 * @param key as {@link Plan#key} gives it
 */
public record Subquery(
    Plan definition,
    int hash,
    Step input,
    List<Integer> slots,
    List<String> tables,
    Optional<Set<Integer>> key)
    implements AtomSource, Step {
  Subquery(Plan definition, Step input) {
    this(
        definition,
        definition.hashCode(),
        input,
        List.copyOf(definition.slotsRead()),
        List.copyOf(definition.tables()),
        definition.key());
  }

  /** Whether the rows also serve later queries. */
  public boolean isKept() {
    return definition instanceof Plan.Kept;
  }

  @Override
  public boolean equals(Object other) {
    return other instanceof Subquery that
        && hash == that.hash
        && definition.equals(that.definition);
  }

  @Override
  public int hashCode() {
    return hash;
  }
}
