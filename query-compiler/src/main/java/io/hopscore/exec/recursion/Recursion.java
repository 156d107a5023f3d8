package io.hopscore.exec.recursion;

import static java.util.Objects.requireNonNull;

import io.hopscore.dictionary.Dictionary;
import io.hopscore.exec.ConvertedRows;
import io.hopscore.exec.Execution;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Rows;
import io.hopscore.exec.explain.StepText;
import io.hopscore.exec.spill.Room;
import io.hopscore.exec.spill.Spool;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.physical.Step;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs {@code WITH RECURSIVE}, a round at a time. Only the rows that are new enter the next round.
 * The rows so far are {@link FoundRows} in memory, and move to {@link SpilledRows} if they outgrow
 * it.
 */
public final class Recursion {
  // A row that is looked up by its values takes about this many times its own size.
  private static final int HASHING_OVERHEAD = 4;
  // At worst, each value of a new row adds an entry to three hash tables.
  private static final int MOST_HASHING_BYTES_PER_VALUE = 120;
  // A round's rows are converted, added to those found so far, and copied for the next round.
  private static final int COPIES_PER_ROUND = 3;

  private final Step.Recursion step;
  private final Plan.Recursive plan;
  private final Execution execution;
  private final Job memory;
  private @Nullable FoundRows held;
  private @Nullable SpilledRows spilled;

  private Recursion(Step.Recursion step, Execution execution) {
    this.step = step;
    this.plan = step.definition();
    this.execution = execution;
    this.memory = execution.job().child();
    Plan.Keyed keyed = plan.keyed();
    this.held =
        keyed == null
            ? new CodedRows(plan, execution, memory)
            : new KeyedRows(plan, keyed.columns(), memory);
  }

  public static Rows open(Step.Recursion step, Execution execution) {
    Rows seed = execution.open(step.seed());
    Rows rows =
        step.definition().isLazy()
            ? new Lazy(step, seed, execution)
            : new Recursion(step, execution).run(seed, latest -> {});
    return execution.explained(
        rows, () -> StepText.recursion(execution.name(seed), StepText.UNLISTED), null);
  }

  /** The rows of each round as soon as it has run, for a reader that may stop early. */
  private record Lazy(Step.Recursion step, Rows seed, Execution execution) implements Rows {
    @Override
    public List<VectorType> forms() {
      return VectorType.ofValues(step.definition().types());
    }

    @Override
    public int parts() {
      return 1;
    }

    @Override
    public double estimate() {
      return seed.estimate();
    }

    @Override
    public boolean isEndless() {
      return true;
    }

    @Override
    public Producer producer() {
      return (part, sink) -> {
        try (Job job = execution.job().serialStep()) {
          new Recursion(step, execution.repeated(List.of(), List.of(), job))
              .run(
                  seed,
                  latest -> {
                    try (Job round = job.step()) {
                      ConvertedRows.of(latest, forms(), round).forEach(sink);
                    }
                  });
        }
      };
    }
  }

  /**
   * Runs all the rounds, and returns all the rows. {@code found} sees each round's new rows before
   * the next starts.
   */
  private Rows run(Rows seed, Consumer<Rows> found) {
    Plan.Keyed keyed = plan.keyed();
    List<Integer> slots =
        keyed == null
            ? List.of(plan.latest().slot())
            : List.of(plan.latest().slot(), keyed.all().slot());
    // A round's job also holds its new rows, so it ends after the next round.
    Job earlier = execution.job().step();
    try {
      Rows latest = add(seed, earlier);
      while (latest.parts() > 0) {
        found.accept(latest);
        try (Job before = earlier) {
          earlier = execution.job().step();
          List<@Nullable Object> values = keyed == null ? List.of(latest) : List.of(latest, all());
          try (Job round = before.step()) {
            latest = add(execution.repeated(slots, values, round).open(step.round()), earlier);
          }
        }
      }
    } finally {
      earlier.close();
    }
    return all();
  }

  /** Returns the rows for the next round, which are {@code owner}'s. */
  private Rows add(Rows rows, Job owner) {
    Room room = execution.room().in(owner);
    Spool<?> fresh = Spool.of(rows, room);
    boolean hashes = plan.distinct() || plan.keyed() != null;
    if (held != null
        && room.fits(memory.reservedBytes() + fresh.bytes() * (hashes ? HASHING_OVERHEAD : 1))
        && (fresh.isSmall()
            || mostBytesToAdd(held.all(), rows.forms(), fresh.bytes(), hashes)
                <= owner.freeBytes() / 2.0)) {
      return new HeldRows(held.add(fresh.take(), owner), owner);
    }
    if (spilled == null) {
      SpilledRows moved = new SpilledRows(plan, execution.room());
      try (Job moving = owner.step()) {
        moved.add(all(), moving);
      }
      spilled = moved;
      held = null;
      memory.close();
    }
    return spilled.add(fresh.rows(), owner);
  }

  /**
   * The memory that a round's rows take if all are new. That can be many times their own size,
   * since a column of ids becomes one of values once two dictionaries meet in it.
   */
  private static double mostBytesToAdd(
      Batch all, List<VectorType> forms, long bytes, boolean hashes) {
    double rows = (double) bytes / Math.max(1, Batch.bytesPerRow(forms));
    double distinctRows = 1;
    double total = 0;
    for (int column = 0; column < forms.size(); column++) {
      VectorType form = forms.get(column);
      Dictionary own = form.dictionary();
      Dictionary before = all.vector(column).form().dictionary();
      boolean staysCoded = own != null && (all.size() == 0 || own.equals(before));
      double width =
          Batch.bytesPerRow(staysCoded ? List.of(form) : VectorType.ofValues(List.of(form.type())));
      total += width * (COPIES_PER_ROUND * rows + (staysCoded || before == null ? 0 : all.size()));
      distinctRows *= own == null ? rows : own.size();
    }
    double hashedValues = hashes ? Math.min(rows, distinctRows) * forms.size() : 0;
    return total + hashedValues * MOST_HASHING_BYTES_PER_VALUE;
  }

  private Rows all() {
    return held == null ? requireNonNull(spilled).all() : new HeldRows(held.all(), execution.job());
  }
}
