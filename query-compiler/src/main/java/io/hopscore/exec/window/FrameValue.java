package io.hopscore.exec.window;

import static java.util.Objects.requireNonNull;

import io.hopscore.memory.Job;
import io.hopscore.plan.logical.WindowCall;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import org.jspecify.annotations.Nullable;

/** An aggregate of the rows in a frame. Rows enter in order, and leave in that order. */
interface FrameValue {
  /** For some of the rows {@code [from, to)}. */
  static FrameValue of(WindowCall call, Operands operands, int from, int to, Job job) {
    return switch (call.kind()) {
      case QUANTILE_CONT, QUANTILE_DISC -> new FrameQuantile(call, operands, from, to, job);
      case STRING_AGG, NTH, LAST -> new FrameSequence(call, operands, to - from, job);
      case ACCUMULATED ->
          new FrameAccumulator(requireNonNull(call.function()), operands, to - from, job);
      default -> new FrameSums(call, operands, to - from, job);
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

  /** The columns that a call reads. With one argument, the second is the first. */
  record Operands(Vector first, Vector second, @Nullable Vector weights, Batch rows) {
    Operands(WindowCall call, Batch rows) {
      this(
          rows.vector(call.args().get(0)),
          rows.vector(call.args().get(call.args().size() - 1)),
          call.weight() == WindowCall.UNWEIGHTED ? null : rows.vector(call.weight()),
          rows);
    }

    long weight(int row) {
      return weights == null ? 1 : weights.longAt(row);
    }
  }
}
