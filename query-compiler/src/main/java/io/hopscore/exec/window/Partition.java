package io.hopscore.exec.window;

import com.google.common.math.LongMath;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.exec.sort.RowOrder;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The sorted rows {@code [from, to)} of a window's partition: their ranks and frames. */
final class Partition {
  private static final long BYTES_PER_DISTINCT = 96;

  private final Batch rows;
  private final int from;
  private final int to;
  private final List<Plan.SortKey> keys;
  private final RowOrder order;
  private final Job job;

  Partition(Batch rows, int from, int to, List<Plan.SortKey> keys, Job job) {
    this.rows = rows;
    this.from = from;
    this.to = to;
    this.keys = keys;
    this.order = new RowOrder(keys);
    this.job = job;
  }

  void compute(WindowCall call, Vector out) {
    job.checkCancelled();
    if (call.kind().compareTo(Reduction.Kind.ROW_NUMBER) < 0) {
      overFrames(call, out);
      return;
    }
    // The peers of the current row are [first, end).
    for (int row = from, first = from, end = from, dense = 0; row < to; row++) {
      job.checkCancelled(row);
      if (row == end) {
        first = row;
        dense++;
        do {
          job.checkCancelled(end++);
        } while (end < to && order.compare(rows, first, rows, end) == 0);
      }
      out.set(
          row,
          switch (call.kind()) {
            case RANK -> (Object) (first - from + 1L);
            case DENSE_RANK -> (Object) (long) dense;
            case PERCENT_RANK -> (Object) ((double) (first - from) / Math.max(1, to - from - 1));
            case CUME_DIST -> (Object) ((double) (end - from) / (to - from));
            case NTILE -> tile(row - from, (Long) arg(call, 0, row));
            case LAG -> lag(call, row);
            default -> (Object) (row - from + 1L);
          });
    }
  }

  /**
   * Both ends of a frame only move on. With DISTINCT, a frame whose start has moved is built anew.
   */
  private void overFrames(WindowCall call, Vector out) {
    int[] starts = edges(call.frame(), call.frame().start(), false);
    int[] ends = edges(call.frame(), call.frame().end(), true);
    FrameValue.Operands operands = new FrameValue.Operands(call, rows);
    FrameValue value = FrameValue.of(call, operands, from, to, job);

    if (call.frame().excluded() != WindowCall.Excluded.NOTHING) {
      for (int row = from; row < to; row++) {
        out.set(row, excluding(call, value, operands, row, starts[row - from], ends[row - from]));
      }
      return;
    }
    job.reserve((to - from) * (call.distinct() ? BYTES_PER_DISTINCT : 1));
    boolean[] inside = new boolean[to - from];
    Set<Optional<Object>> seen = new HashSet<>();
    Object result = value.get();
    for (int at = 0, low = from, high = from; at < to - from; at++) {
      int end = Math.max(starts[at], ends[at]);
      if (starts[at] > low || end > high) {
        job.checkCancelled();
        boolean anew = starts[at] >= high || (call.distinct() && starts[at] > low);
        for (; low < (anew ? high : starts[at]); low++) {
          if (inside[low - from]) {
            value.remove(low);
          }
        }
        if (anew) {
          seen = new HashSet<>();
          low = high = starts[at];
        }
        for (; high < end; high++) {
          job.checkCancelled(high);
          inside[high - from] = counts(call, operands, high, seen);
          if (inside[high - from]) {
            value.add(high);
          }
        }
        result = value.get();
      }
      out.set(from + at, value.getFor(from + at, result));
    }
  }

  /** A frame with a hole is built anew for each row. */
  private @Nullable Object excluding(
      WindowCall call,
      FrameValue value,
      FrameValue.Operands operands,
      int current,
      int start,
      int end) {
    job.checkCancelled();
    WindowCall.Excluded excluded = call.frame().excluded();
    Set<Optional<Object>> seen = new HashSet<>();
    int[] inside =
        IntStream.range(start, end)
            .filter(
                row ->
                    row == current
                        ? excluded == WindowCall.Excluded.TIES
                        : excluded == WindowCall.Excluded.CURRENT
                            || order.compare(rows, row, rows, current) != 0)
            .filter(row -> counts(call, operands, row, seen))
            .toArray();
    IntStream.of(inside).forEach(value::add);
    Object result = value.getFor(current, value.get());
    IntStream.of(inside).forEach(value::remove);
    return result;
  }

  private static boolean counts(
      WindowCall call, FrameValue.Operands operands, int row, Set<Optional<Object>> seen) {
    boolean keepsNulls = call.kind() == Reduction.Kind.NTH || call.kind() == Reduction.Kind.LAST;
    return operands.weight(row) > 0
        && (keepsNulls || !operands.first().isNull(row))
        && (!call.distinct() || seen.add(identity(operands.first(), row)));
  }

  private static Optional<Object> identity(Vector values, int row) {
    return Optional.ofNullable(values.get(row))
        .map(value -> value instanceof Double real ? DoubleKeys.key(real) : value);
  }

  /** For each row, the first row that is at a distance from it or, if {@code past}, beyond that. */
  private int[] edges(WindowCall.Frame frame, long distance, boolean past) {
    int[] edges = job.newInts(to - from);
    for (int row = from, edge = from; row < to; row++) {
      job.checkCancelled(row);
      if (frame.rows() || Math.abs(distance) == WindowCall.Frame.UNBOUNDED) {
        edge =
            (int) Math.max(from, Math.min(to, (double) row + (double) distance + (past ? 1 : 0)));
      } else {
        while (edge < to && compare(edge, row, distance) < (past ? 1 : 0)) {
          edge++;
        }
      }
      edges[row - from] = edge;
    }
    return edges;
  }

  /** Compares a row, in this order, with the place at a distance from another. */
  private int compare(int row, int origin, long distance) {
    Vector key = distance == 0 ? null : rows.vector(keys.get(0).column());
    if (key == null || key.isNull(row) || key.isNull(origin)) {
      return order.compare(rows, row, rows, origin);
    }
    int sign = keys.get(0).descending() ? -1 : 1;
    return sign
        * (key.form().type() == Type.DOUBLE
            ? Long.compare(
                DoubleKeys.key(key.doubleAt(row)),
                DoubleKeys.key(
                    key.doubleAt(origin)
                        + sign
                            * Long.signum(distance)
                            * Double.longBitsToDouble(Math.abs(distance))))
            : compare(key.longAt(row), key.longAt(origin), sign * distance));
  }

  /** Compares a value with a sum that may lie beyond all integers. */
  private static int compare(long value, long origin, long offset) {
    long bound = LongMath.saturatedAdd(origin, offset);
    return bound == origin + offset ? Long.compare(value, bound) : -Long.signum(offset);
  }

  /** The first tiles take a row more than the others, if the rows do not divide evenly. */
  private @Nullable Long tile(int position, @Nullable Long tiles) {
    if (tiles == null) {
      return null;
    } else if (tiles < 1) {
      throw HopscoreException.invalid("ntile needs at least 1 tile, and not " + tiles + ".");
    }
    long small = (to - from) / tiles;
    long larger = (to - from) % tiles;
    return 1
        + (position < larger * (small + 1) ? position / (small + 1) : (position - larger) / small);
  }

  private @Nullable Object lag(WindowCall call, int row) {
    Long back = (Long) arg(call, 1, row);
    if (back != null && back != 0 && call.weight() != WindowCall.UNWEIGHTED) {
      long left = back;
      for (int step = Long.signum(back), other = row - step;
          other >= from && other < to;
          other -= step) {
        job.checkCancelled(other);
        left -= step * rows.vector(call.weight()).longAt(other);
        if (left == 0) {
          return arg(call, 0, other);
        }
      }
      return arg(call, 2, row);
    }
    return back == null
        ? null
        : back <= row - from && back > row - to
            ? arg(call, 0, (int) (row - back))
            : arg(call, 2, row);
  }

  private @Nullable Object arg(WindowCall call, int position, int row) {
    return rows.vector(call.args().get(position)).get(row);
  }
}
