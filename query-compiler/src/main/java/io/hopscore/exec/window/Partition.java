package io.hopscore.exec.window;

import io.hopscore.exec.sort.RowOrder;
import io.hopscore.exec.spill.Room;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sorted rows {@code [from, to)} of a window's partition. */
record Partition(
    PagedRows rows, int from, int to, List<Plan.SortKey> keys, RowOrder order, Room room) {
  /** A window function. It is asked for the partition's rows one after another. */
  interface Function {
    @Nullable Object valueAt(int row);

    /** Gives back the memory of the values so far, which have been passed on. */
    default void releaseResults() {}
  }

  /** The end of the partition that starts at a row, where {@code partitions} tells them apart. */
  static int end(PagedRows rows, int from, int size, RowOrder partitions, Job job) {
    int to = from + 1;
    while (to < size && rows.compare(partitions, to - 1, to) == 0) {
      job.checkCancelled(to++);
    }
    return to;
  }

  Function function(WindowCall call) {
    job().checkCancelled();
    return call.kind().compareTo(Reduction.Kind.ROW_NUMBER) < 0
        ? new MovingFrame(call, FrameValue.readsInOrder(call) ? this : held())
        : new Ranking(call, this);
  }

  Job job() {
    return room.job();
  }

  int size() {
    return to - from;
  }

  /** Zero if two rows are peers. */
  int compare(int row, int other) {
    return rows.compare(order, row, other);
  }

  private Partition held() {
    return new Partition(rows.held(from, to, job()), from, to, keys, order, room);
  }
}
