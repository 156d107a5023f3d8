package io.hopscore.exec.window;

import io.hopscore.exec.sort.RowOrder;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The aggregates that depend on the order of a frame's rows. */
final class FrameSequence implements FrameValue {
  private static final int LEAST_LISTED = 16;

  private final WindowCall call;
  private final Operands operands;
  private final Job job;
  // While the frame's rows follow one another without a gap, they are [first, first + size).
  // Otherwise they are listed[start, start + size).
  private int first;
  private int size;
  private boolean hasGap;
  private int[] listed = {};
  private int start;
  // The frame in the order of the call, if that has one.
  private int[] ordered = {};
  private long resultBytes;

  FrameSequence(WindowCall call, Operands operands, Job job) {
    this.call = call;
    this.operands = operands;
    this.job = job;
  }

  @Override
  public void add(int row) {
    if (size == 0) {
      first = row;
      hasGap = false;
    }
    if (hasGap ? start + size == listed.length : row != first + size) {
      list();
    }
    if (hasGap) {
      listed[start + size] = row;
    }
    size++;
  }

  @Override
  public void remove(int row) {
    first++;
    start++;
    size--;
  }

  @Override
  public @Nullable Object get() {
    if (!call.order().isEmpty()) {
      RowOrder order = new RowOrder(call.order());
      ordered = withRoom(ordered);
      Arrays.setAll(ordered, i -> i < size ? arrived(i) : 0);
      IntArrays.mergeSort(ordered, 0, size, (a, b) -> operands.first().rows().compare(order, a, b));
    }
    if (size == 0 || call.kind() == Reduction.Kind.NTH) {
      return null;
    } else if (call.kind() == Reduction.Kind.LAST) {
      return operands.first().get(taken(size - 1));
    }
    if (!(operands.second().get(taken(0)) instanceof String separator)) {
      return null;
    }
    StringJoiner text = new StringJoiner(separator);
    for (int i = 0; i < size; i++) {
      job.checkCancelled(i);
      String piece = operands.first().textAt(taken(i));
      long bytes = piece.length() + (long) separator.length();
      job.reserve(bytes);
      resultBytes += bytes;
      text.add(piece);
    }
    return text.toString();
  }

  /** Each row may ask for another position. */
  @Override
  public @Nullable Object getFor(int row, @Nullable Object same) {
    return call.kind() == Reduction.Kind.NTH
            && operands.second().get(row) instanceof Long position
            && position >= 1
            && position <= size
        ? operands.first().get(taken((int) (position - 1)))
        : same;
  }

  @Override
  public void releaseResults() {
    job.release(resultBytes);
    resultBytes = 0;
  }

  private int arrived(int position) {
    return hasGap ? listed[start + position] : first + position;
  }

  private int taken(int position) {
    return call.order().isEmpty() ? arrived(position) : ordered[position];
  }

  /** Lists the frame's rows from the start of an array that has room for more. */
  private void list() {
    int[] rows = withRoom(listed);
    for (int i = 0; i < size; i++) {
      rows[i] = arrived(i);
    }
    listed = rows;
    start = 0;
    hasGap = true;
  }

  /** The array, or another in its place, with room for half as many rows again as the frame has. */
  private int[] withRoom(int[] rows) {
    if (rows.length > size + size / 2) {
      return rows;
    }
    job.release((long) Integer.BYTES * rows.length);
    return job.newInts(LEAST_LISTED + 2 * size);
  }
}
