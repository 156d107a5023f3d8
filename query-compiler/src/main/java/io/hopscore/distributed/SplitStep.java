package io.hopscore.distributed;

import io.hopscore.plan.logical.Plan;
import java.io.Serializable;
import java.util.Set;

/**
 * A plan that some tasks run side by side, each over the shards of its own number, and where their
 * rows go. A task of a later step gets the rows for the target of its number; or if there is only
 * one target, all of them.
 *
 * @param column the one whose value picks a row's target, or {@link #BY_TASK}
 */
public record SplitStep(Plan plan, int tasks, int column, int targets) implements Serializable {
  /** As the tasks: one for each piece of the input. */
  public static final int PER_PIECE = 0;

  /** As the column: neighbouring tasks send all of their rows to the same target. */
  static final int BY_TASK = -1;

  /** Whether it reads series, which values name, and so may need tables that its plan does not. */
  public boolean readsSeries() {
    return plan.nodes().anyMatch(Plan.Estimated.class::isInstance);
  }

  /** The stored tables that it reads. */
  public Set<String> tables() {
    return tasks == PER_PIECE ? Set.of() : plan.tables();
  }
}
