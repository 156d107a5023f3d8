package io.hopscore.exec.window;

import static java.util.Objects.requireNonNull;

import io.hopscore.memory.Job;
import io.hopscore.plan.logical.WindowCall;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A quantile over a moving frame. A Fenwick tree holds the weight that is present at each rank. */
final class FrameQuantile implements FrameValue {
  private final WindowCall call;
  private final Operands operands;
  private final int from;
  private final int[] rowOfRank;
  private final int[] rankOfRow;
  private final long[] tree;
  private long count;

  FrameQuantile(WindowCall call, Operands operands, int from, int to, Job job) {
    this.call = call;
    this.operands = operands;
    this.from = from;
    PagedRows.Column values = operands.first();
    job.reserve((long) Integer.BYTES * (to - from));
    rowOfRank = IntStream.range(from, to).filter(row -> !values.isNull(row)).toArray();
    IntArrays.unstableSort(rowOfRank, values::compare);
    rankOfRow = job.newInts(to - from);
    IntStream.range(0, rowOfRank.length).forEach(rank -> rankOfRow[rowOfRank[rank] - from] = rank);
    tree = job.newLongs(rowOfRank.length + 1);
  }

  @Override
  public void add(int row) {
    change(row, operands.weight(row));
  }

  @Override
  public void remove(int row) {
    change(row, -operands.weight(row));
  }

  @Override
  public @Nullable Object get() {
    return Quantiles.of(
        call.kind(),
        operands.second().get(from),
        count,
        position -> requireNonNull(operands.first().get(rowAt(position))));
  }

  private void change(int row, long weight) {
    count = Math.addExact(count, weight);
    for (int node = rankOfRow[row - from] + 1; node < tree.length; node += node & -node) {
      tree[node] += weight;
    }
  }

  /** The sorted row at a position, where each takes as many positions as it weighs. */
  private int rowAt(long position) {
    int rank = 0;
    long left = position;
    for (int step = Integer.highestOneBit(tree.length); step > 0; step >>= 1) {
      if (rank + step < tree.length && tree[rank + step] <= left) {
        rank += step;
        left -= tree[rank];
      }
    }
    return rowOfRank[rank];
  }
}
