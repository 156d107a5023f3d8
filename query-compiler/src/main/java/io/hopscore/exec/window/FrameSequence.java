package io.hopscore.exec.window;

import static java.util.stream.Collectors.joining;

import io.hopscore.exec.sort.RowOrder;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The aggregates that depend on the order of a frame's rows. */
final class FrameSequence implements FrameValue {
  private final WindowCall call;
  private final Operands operands;
  private final Job job;
  private final int[] rows;
  // The frame is rows[start, end). The same range of taken has it in the order of the call.
  private final int[] taken;

  private int start;
  private int end;

  FrameSequence(WindowCall call, Operands operands, int mostRows, Job job) {
    this.call = call;
    this.operands = operands;
    this.job = job;
    this.rows = job.newInts(mostRows);
    this.taken = call.order().isEmpty() ? rows : job.newInts(mostRows);
  }

  @Override
  public void add(int row) {
    if (start == end) {
      start = end = 0;
    }
    rows[end++] = row;
  }

  @Override
  public void remove(int row) {
    start++;
  }

  @Override
  public @Nullable Object get() {

    if (!call.order().isEmpty()) {
      RowOrder order = new RowOrder(call.order());
      System.arraycopy(rows, start, taken, start, end - start);
      IntArrays.mergeSort(
          taken, start, end, (a, b) -> order.compare(operands.rows(), a, operands.rows(), b));
    }
    if (start == end || call.kind() == Reduction.Kind.NTH) {
      return null;
    } else if (call.kind() == Reduction.Kind.LAST) {
      return operands.first().get(taken[end - 1]);
    }
    if (!(operands.second().get(taken[start]) instanceof String separator)) {
      return null;
    }
    String text =
        Arrays.stream(taken, start, end)
            .mapToObj(operands.first()::textAt)
            .collect(joining(separator));
    job.reserve(text.length());
    return text;
  }

  /** Each row may ask for another position. */
  @Override
  public @Nullable Object getFor(int row, @Nullable Object same) {
    return call.kind() == Reduction.Kind.NTH
            && operands.second().get(row) instanceof Long position
            && position >= 1
            && position <= end - start
        ? operands.first().get(taken[(int) (start + position - 1)])
        : same;
  }
}
