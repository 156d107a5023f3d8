package io.hopscore.exec.window;

import com.google.common.math.LongMath;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import java.util.BitSet;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An aggregate over each row's frame. Both ends of a frame only move on, so each row enters the
 * aggregate once and leaves it once. With DISTINCT, a frame whose start has moved is built anew.
 */
final class MovingFrame implements Partition.Function {
  private static final long BYTES_PER_DISTINCT = 96;

  private final WindowCall call;
  private final Partition partition;
  private final FrameValue.Operands operands;
  private final FrameValue value;
  private final Job job;
  // Which of the rows [low, high) have been added to the value, counted from the partition's first.
  private final BitSet inside = new BitSet();
  private int low;
  private int high;
  private Set<Optional<Object>> seen = new HashSet<>();
  private int mostSeen;
  // The frame of the current row is [start, end), which is empty if they cross.
  private int start;
  private int end;
  private @Nullable Object result;

  MovingFrame(WindowCall call, Partition partition) {
    this.call = call;
    this.partition = partition;
    this.job = partition.job();
    this.operands = new FrameValue.Operands(call, partition.rows());
    this.value = FrameValue.of(call, operands, partition);
    low = high = start = end = partition.from();
    job.reserve(partition.size() / Byte.SIZE);
    result = value.get();
  }

  @Override
  public @Nullable Object valueAt(int row) {
    start = edge(start, row, call.frame().start(), false);
    end = edge(end, row, call.frame().end(), true);
    if (call.frame().excluded() != WindowCall.Excluded.NOTHING) {
      return excluding(row);
    } else if (start > low || Math.max(start, end) > high) {
      move();
      result = value.get();
    }
    return value.getFor(row, result);
  }

  @Override
  public void releaseResults() {
    value.releaseResults();
  }

  private void move() {
    boolean anew = start >= high || (call.distinct() && start > low);
    for (; low < (anew ? high : start); low++) {
      job.checkCancelled(low);
      if (inside.get(low - partition.from())) {
        value.remove(low);
      }
    }
    if (anew) {
      seen = seen.isEmpty() ? seen : new HashSet<>();
      low = high = start;
    }
    for (; high < end; high++) {
      job.checkCancelled(high);
      if (counts(high)) {
        inside.set(high - partition.from());
        value.add(high);
      } else if (call.distinct()) {
        inside.clear(high - partition.from());
      }
    }
  }

  /** A frame with a hole is built anew for each row. */
  private @Nullable Object excluding(int current) {
    job.checkCancelled();
    WindowCall.Excluded excluded = call.frame().excluded();
    seen = new HashSet<>();
    int[] rows =
        IntStream.range(start, end)
            .filter(
                row ->
                    row == current
                        ? excluded == WindowCall.Excluded.TIES
                        : excluded == WindowCall.Excluded.CURRENT
                            || partition.compare(row, current) != 0)
            .filter(this::counts)
            .toArray();
    IntStream.of(rows).forEach(value::add);
    Object found = value.getFor(current, value.get());
    IntStream.of(rows).forEach(value::remove);
    return found;
  }

  private boolean counts(int row) {
    boolean keepsNulls = call.kind() == Reduction.Kind.NTH || call.kind() == Reduction.Kind.LAST;
    return operands.weight(row) > 0
        && (keepsNulls || !operands.first().isNull(row))
        && (!call.distinct() || isUnseen(row));
  }

  private boolean isUnseen(int row) {
    if (seen.size() == mostSeen) {
      job.reserve(BYTES_PER_DISTINCT);
      mostSeen++;
    }
    return seen.add(
        Optional.ofNullable(operands.first().get(row))
            .map(each -> each instanceof Double real ? DoubleKeys.key(real) : each));
  }

  /**
   * The first row that is at a distance from the current one or, if {@code past}, beyond that. It
   * is not before that of the row before.
   */
  private int edge(int before, int row, long distance, boolean past) {
    if (call.frame().rows() || Math.abs(distance) == WindowCall.Frame.UNBOUNDED) {
      double edge = (double) row + (double) distance + (past ? 1 : 0);
      return edge < partition.from()
          ? partition.from()
          : edge > partition.to() ? partition.to() : (int) edge;
    }
    int edge = before;
    while (edge < partition.to() && compare(edge, row, distance) < (past ? 1 : 0)) {
      job.checkCancelled(edge++);
    }
    return edge;
  }

  /** Compares a row, in the window's order, with the place at a distance from another. */
  private int compare(int row, int origin, long distance) {
    if (distance == 0) {
      return partition.compare(row, origin);
    }
    Plan.SortKey first = partition.keys().get(0);
    PagedRows.Column key = partition.rows().column(first.column());
    if (key.isNull(row) || key.isNull(origin)) {
      return partition.compare(row, origin);
    }
    int sign = first.descending() ? -1 : 1;
    if (key.vector(row).form().type() != Type.DOUBLE) {
      return sign * compare(key.longAt(row), key.longAt(origin), sign * distance);
    }
    double offset = sign * Long.signum(distance) * Double.longBitsToDouble(Math.abs(distance));
    return sign
        * Long.compare(
            DoubleKeys.key(key.doubleAt(row)), DoubleKeys.key(key.doubleAt(origin) + offset));
  }

  /** Compares a value with a sum that may lie beyond all integers. */
  private static int compare(long value, long origin, long offset) {
    long bound = LongMath.saturatedAdd(origin, offset);
    return bound == origin + offset ? Long.compare(value, bound) : -Long.signum(offset);
  }
}
