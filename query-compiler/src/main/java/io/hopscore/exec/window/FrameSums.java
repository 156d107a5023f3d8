package io.hopscore.exec.window;

import io.hopscore.core.Type;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A count, sum, extreme or co-deviation over a moving frame. Nothing is ever subtracted, which
 * would lose digits: the frame is its later rows, summed as they come, and its earlier ones, summed
 * backwards.
 */
final class FrameSums implements FrameValue {
  private static final int BYTES_PER_ROW = 80;
  private static final int ROWS_PER_RESERVATION = 1 << 10;
  private static final Summary EMPTY = new Summary(0, 0, 0, 0, 0, 0);

  /** {@code best} is a row, and {@code real} a sum of values or of products of deviations. */
  private record Summary(
      long count, long integer, double real, int best, double mean, double otherMean) {}

  private final WindowCall call;
  private final Operands operands;
  private final Job job;
  private final boolean losesRows;
  private int reservedRows = ROWS_PER_RESERVATION;
  private final IntArrayList later = new IntArrayList();
  // For each earlier row, the summary of those from it on. The earliest is last.
  private final List<Summary> earlier = new ArrayList<>();
  private Summary ofLater = EMPTY;

  FrameSums(WindowCall call, Operands operands, Job job) {
    this.call = call;
    this.operands = operands;
    this.job = job;
    this.losesRows =
        call.frame().start() != -WindowCall.Frame.UNBOUNDED
            || call.frame().excluded() != WindowCall.Excluded.NOTHING;
  }

  @Override
  public void add(int row) {
    if (losesRows) {
      later.add(row);
      if (later.size() + earlier.size() > reservedRows) {
        job.reserve((long) BYTES_PER_ROW * ROWS_PER_RESERVATION);
        reservedRows += ROWS_PER_RESERVATION;
      }
    }
    ofLater = merge(ofLater, of(row));
  }

  @Override
  public void remove(int row) {
    if (earlier.isEmpty()) {
      for (Summary rest = EMPTY; !later.isEmpty(); earlier.add(rest)) {
        rest = merge(of(later.popInt()), rest);
      }
      ofLater = EMPTY;
    }
    earlier.remove(earlier.size() - 1);
  }

  @Override
  public @Nullable Object get() {
    Summary all = earlier.isEmpty() ? ofLater : merge(earlier.get(earlier.size() - 1), ofLater);
    if (call.kind() == Reduction.Kind.COUNT || all.count == 0) {
      return call.kind() == Reduction.Kind.COUNT ? all.count : null;
    } else if (call.kind() == Reduction.Kind.MIN || call.kind() == Reduction.Kind.MAX) {
      return operands.first().get(all.best);
    }
    return call.type() == Type.DOUBLE ? (Object) all.real : (Object) all.integer;
  }

  private Summary of(int row) {
    PagedRows.Column values = operands.first();
    if (call.kind() == Reduction.Kind.CO_DEVIATION) {
      double value = values.doubleAt(row);
      double other = operands.second().doubleAt(row);
      return new Summary(
          operands.weight(row),
          0,
          Double.isFinite(value) && Double.isFinite(other) ? 0 : Double.NaN,
          row,
          value,
          other);
    }
    boolean sums = call.kind() == Reduction.Kind.SUM;
    boolean real = call.type() == Type.DOUBLE;
    return new Summary(
        1,
        sums && !real ? values.longAt(row) : 0,
        sums && real ? values.doubleAt(row) : 0,
        row,
        0,
        0);
  }

  private Summary merge(Summary a, Summary b) {
    if (a.count == 0 || b.count == 0) {
      return a.count == 0 ? b : a;
    }
    long count = Math.addExact(a.count, b.count);
    int sign = call.kind() == Reduction.Kind.MIN ? 1 : call.kind() == Reduction.Kind.MAX ? -1 : 0;
    int best = sign != 0 && sign * operands.first().compare(b.best, a.best) < 0 ? b.best : a.best;
    double share = (double) b.count / (double) count;
    double step = b.mean - a.mean;
    double otherStep = b.otherMean - a.otherMean;
    return new Summary(
        count,
        Math.addExact(a.integer, b.integer),
        a.real + b.real + step * otherStep * share * (double) a.count,
        best,
        a.mean + step * share,
        a.otherMean + otherStep * share);
  }
}
