package io.hopscore.exec.window;

import static java.util.Objects.requireNonNull;

import io.hopscore.exec.window.PagedRows.Column;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.WindowCall;
import org.jspecify.annotations.Nullable;

/** An aggregate of the rows in a frame. Rows enter in order, and leave in that order. */
interface FrameValue {
  static FrameValue of(WindowCall call, Operands operands, Partition partition) {
    Job job = partition.job();
    return switch (call.kind()) {
      case QUANTILE_CONT, QUANTILE_DISC ->
          partition.rows().spooled() == null
              ? new FrameQuantile(call, operands, partition.from(), partition.to(), job)
              : new SpooledQuantile(call, operands, partition);
      case STRING_AGG, NTH, LAST -> new FrameSequence(call, operands, job);
      case ACCUMULATED ->
          new FrameAccumulator(requireNonNull(call.function()), operands, partition.size(), job);
      default -> new FrameSums(call, operands, job);
    };
  }

  /** Whether a call can do with a few pages of its partition in memory at a time. */
  static boolean readsInOrder(WindowCall call) {
    return switch (call.kind()) {
      case QUANTILE_CONT, QUANTILE_DISC -> call.frame().isWhole() && !call.distinct();
      default -> call.order().isEmpty();
    };
  }

  void add(int row);

  /** Takes out the earliest row. */
  void remove(int row);

  @Nullable Object get();

  /**
   * The value for one of the rows that have this frame. Mostly it is the {@code same} that {@link
   * #get} gave.
   */
  default @Nullable Object getFor(int row, @Nullable Object same) {
    return same;
  }

  /** As {@link Partition.Function#releaseResults}. */
  default void releaseResults() {}

  /** The columns that a call reads. With one argument, the second is the first. */
  record Operands(Column first, Column second, @Nullable Column weights) {
    Operands(WindowCall call, PagedRows rows) {
      this(
          rows.column(call.args().get(0)),
          rows.column(call.args().get(call.args().size() - 1)),
          call.weight() == WindowCall.UNWEIGHTED ? null : rows.column(call.weight()));
    }

    long weight(int row) {
      return weights == null ? 1 : weights.longAt(row);
    }
  }
}
