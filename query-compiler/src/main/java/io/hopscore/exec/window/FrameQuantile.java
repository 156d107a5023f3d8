package io.hopscore.exec.window;

import io.hopscore.api.HopscoreException;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import io.hopscore.runtime.Vector;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.math.BigDecimal;
import java.math.RoundingMode;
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
    Vector values = operands.first();
    job.reserve((long) Integer.BYTES * (to - from));
    rowOfRank = IntStream.range(from, to).filter(row -> !values.isNull(row)).toArray();
    IntArrays.unstableSort(rowOfRank, (a, b) -> values.compare(a, values, b));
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
    if (!(operands.second().get(from) instanceof Double signed && Math.abs(signed) <= 1)) {
      throw HopscoreException.invalid(
          "A quantile must be between 0 and 1, or negative to count from the greatest value.");
    }
    double fraction = Math.abs(signed);
    boolean descends = Math.copySign(1, signed) < 0;
    if (count == 0) {
      return null;
    } else if (call.kind() == Reduction.Kind.QUANTILE_DISC) {
      long rank =
          BigDecimal.valueOf(fraction)
              .multiply(BigDecimal.valueOf(count))
              .setScale(0, RoundingMode.CEILING)
              .longValue();
      return operands.first().get(rowAt(Math.max(0, rank - 1), descends));
    }
    double position = fraction * (double) (count - 1);
    double low = operands.first().doubleAt(rowAt((long) position, descends));
    double high = operands.first().doubleAt(rowAt((long) Math.ceil(position), descends));
    double share = position - Math.floor(position);
    return share == 0 ? low : low * (1 - share) + high * share;
  }

  private void change(int row, long weight) {
    count = Math.addExact(count, weight);
    for (int node = rankOfRow[row - from] + 1; node < tree.length; node += node & -node) {
      tree[node] += weight;
    }
  }

  /** The sorted row at a position, where each takes as many positions as it weighs. */
  private int rowAt(long position, boolean descends) {
    int rank = 0;
    long left = descends ? count - 1 - position : position;
    for (int step = Integer.highestOneBit(tree.length); step > 0; step >>= 1) {
      if (rank + step < tree.length && tree[rank + step] <= left) {
        rank += step;
        left -= tree[rank];
      }
    }
    return rowOfRank[rank];
  }
}
