package io.hopscore.exec.window;

import static java.util.Objects.requireNonNull;

import io.hopscore.function.aggregate.Accumulator;
import io.hopscore.function.aggregate.AggregateFunction;
import io.hopscore.memory.Job;
import org.jspecify.annotations.Nullable;

/**
 * Runs an {@link Accumulator} over a frame. That cannot forget a row, so it starts anew once one
 * has left.
 */
final class FrameAccumulator implements FrameValue {
  private static final long BYTES_PER_ROW = 128;

  private final AggregateFunction function;
  private final Operands operands;
  private final Job job;
  private final int[] rows;
  private Accumulator state;
  // The frame is rows[start, end), and the state has rows[start, added).
  private int start;
  private int added;
  private int end;

  FrameAccumulator(AggregateFunction function, Operands operands, int mostRows, Job job) {
    this.function = function;
    this.operands = operands;
    this.job = job;
    this.rows = job.newInts(mostRows);
    this.state = function.start();
    job.reserve(BYTES_PER_ROW * mostRows);
  }

  @Override
  public void add(int row) {
    if (start == end) {
      start = added = end = 0;
    }
    rows[end++] = row;
  }

  @Override
  public void remove(int row) {
    if (added > start) {
      state = function.start();
    }
    added = ++start;
  }

  @Override
  public @Nullable Object get() {
    for (; added < end; added++) {
      job.checkCancelled(added);
      state.add(requireNonNull(operands.first().get(rows[added])), operands.weight(rows[added]));
    }
    return state.result();
  }
}
