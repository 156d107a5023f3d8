package io.hopscore.exec.window;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import io.hopscore.exec.Rows;
import io.hopscore.exec.sort.ExternalSort;
import io.hopscore.exec.spill.Room;
import io.hopscore.exec.spill.Spool;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.WindowCall;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A quantile of a whole partition that is too large to hold. Its values are sorted once more. */
final class SpooledQuantile implements FrameValue {
  private final WindowCall call;
  private final Operands operands;
  private final Partition partition;
  private long count;

  SpooledQuantile(WindowCall call, Operands operands, Partition partition) {
    this.call = call;
    this.operands = operands;
    this.partition = partition;
  }

  @Override
  public void add(int row) {
    count = Math.addExact(count, operands.weight(row));
  }

  @Override
  public void remove(int row) {
    throw new IllegalStateException("No row leaves a frame that is the whole partition");
  }

  @Override
  public @Nullable Object get() {
    try (Job step = partition.job().step()) {
      Supplier<PagedRows> sorted = Suppliers.memoize(() -> sorted(partition.room().in(step)));
      return Quantiles.of(
          call.kind(),
          operands.second().get(partition.from()),
          count,
          position -> valueAt(position, sorted.get()));
    }
  }

  /** The values, with the nulls last, and their weights if they have any. */
  private PagedRows sorted(Room room) {
    int value = operands.first().column();
    Rows values =
        requireNonNull(partition.rows().spooled())
            .range(partition.from(), partition.to())
            .in(room.job())
            .columns(
                operands.weights() == null ? new int[] {value} : new int[] {value, call.weight()});
    Rows sorted = ExternalSort.of(values, List.of(new Plan.SortKey(0, false, false)), room);
    return new PagedRows(Spool.of(sorted, room).rows(), room.job());
  }

  private Object valueAt(long position, PagedRows sorted) {
    int row = (int) position;
    if (operands.weights() != null) {
      PagedRows.Column weights = sorted.column(1);
      row = 0;
      for (long left = position - weights.longAt(0); left >= 0; left -= weights.longAt(++row)) {
        partition.job().checkCancelled(row);
      }
    }
    return requireNonNull(sorted.column(0).get(row));
  }
}
