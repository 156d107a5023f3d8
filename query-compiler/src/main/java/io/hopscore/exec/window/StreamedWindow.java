package io.hopscore.exec.window;

import static java.util.Objects.requireNonNull;

import io.hopscore.exec.Bound;
import io.hopscore.exec.Rows;
import io.hopscore.exec.sort.RowOrder;
import io.hopscore.exec.spill.Room;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import io.hopscore.runtime.VectorType;
import it.unimi.dsi.fastutil.longs.LongHeapPriorityQueue;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Window functions over rows that come a partition at a time, as the targets of one source after
 * another do. Only one partition is held; and if only its first rows are wanted, only those.
 *
 * @param limit the greatest row number or rank that is wanted
 */
record StreamedWindow(Plan.Window plan, Rows input, long limit, Room room) implements Rows {
  private static final int LARGEST_HEAP = 1 << 16;
  private static final int ROWS_PER_TEST = 256;
  private static final int BATCH_ROWS = 1 << 14;

  @Override
  public List<VectorType> forms() {
    return new SortedWindow(plan, input.forms()).forms();
  }

  @Override
  public int parts() {
    return input.parts();
  }

  @Override
  public double estimate() {
    return input.estimate();
  }

  @Override
  public boolean isVast() {
    return limit > LARGEST_HEAP;
  }

  @Override
  public int clusteredColumn() {
    return input.clusteredColumn();
  }

  @Override
  public Producer producer() {
    Producer rows = input.producer();
    Partitions partitions = new Partitions();
    return (part, sink) -> {
      rows.run(part, batch -> partitions.add(batch, sink));
      partitions.finishSource();
      partitions.flush(sink);
    };
  }

  /** One thread's state. It is also the bound that a row of the current source must reach. */
  private final class Partitions implements Bound {
    private final Job job = room.job();
    private final int cluster = input.clusteredColumn();
    private final Batch held = new Batch(input.forms(), job);
    private final Batch picked = new Batch(input.forms(), job);
    private final Batch out = new Batch(forms(), job);
    private final RowOrder order = new RowOrder(Windowing.order(plan));
    private final SortedWindow functions = new SortedWindow(plan, input.forms());
    private final Plan.@Nullable SortKey first = boundedKey();
    // The best values of the first key so far, the worst of them on top. Greater is better here.
    private final LongHeapPriorityQueue best = new LongHeapPriorityQueue();
    private int[] rows = new int[ROWS_PER_TEST];
    private int source = -1;

    @Override
    public long lowest() {
      return isFull() && keepsGreatest() ? best.firstLong() : Long.MIN_VALUE;
    }

    @Override
    public long highest() {
      return isFull() && !keepsGreatest() ? ~best.firstLong() : Long.MAX_VALUE;
    }

    @Override
    public boolean keepsGreatest() {
      return requireNonNull(first).descending();
    }

    void add(Batch batch, Consumer<Batch> sink) {
      int[] sources = batch.vector(cluster).ids();
      for (int from = 0, to = 0; from < batch.size(); from = to) {
        if (sources[from] != source) {
          finishSource();
          source = sources[from];
          if (out.size() >= BATCH_ROWS) {
            flush(sink);
          }
        }
        while (to < batch.size() && sources[to] == source) {
          to++;
        }
        hold(batch, from, to);
      }
    }

    void flush(Consumer<Batch> sink) {
      if (out.size() > 0) {
        sink.accept(out);
        out.setSize(0);
      }
    }

    /** Sorts the rows of the current source, and computes the functions. */
    void finishSource() {
      try (Job step = job.step()) {
        int[] sorted = order.sort(held, step);
        int count = plan.partition().size() == 1 ? wanted(sorted) : sorted.length;
        picked.gather(held, sorted, count);
        int start = out.size();
        out.reserve((long) start + count);
        for (int column = 0; column < picked.width(); column++) {
          out.vector(column).copy(picked.vector(column), 0, start, count);
        }
        out.setSize(start + count);
        functions.fillIn(out, start, room.in(step));
      }
      held.setSize(0);
      best.clear();
      source = -1;
    }

    private void hold(Batch batch, int from, int to) {
      // So few rows are sorted sooner than they pass through the heap.
      if (first == null || held.size() + to - from <= 3 * limit) {
        held.append(batch, from, to - from);
        return;
      }
      Vector keys = batch.vector(first.column());
      for (int start = from; start < to; start += ROWS_PER_TEST) {
        int count = select(keys, start, Math.min(to, start + ROWS_PER_TEST), rows);
        for (int i = 0; i < count; i++) {
          if (!keys.isNull(rows[i])) {
            offer(first.descending() ? keys.rank(rows[i]) : ~keys.rank(rows[i]));
          }
        }
      }
      if (!isFull()) {
        held.append(batch, from, to - from);
        return;
      } else if (rows.length < to - from) {
        rows = job.newInts(Math.max(to - from, 2 * rows.length));
      }
      picked.gather(batch, rows, select(keys, from, to, rows));
      held.append(picked, 0, picked.size());
    }

    private void offer(long value) {
      if (!isFull()) {
        best.enqueue(value);
      } else if (value > best.firstLong()) {
        best.dequeueLong();
        best.enqueue(value);
      }
    }

    /** The number of sorted rows that can be within the limit. Peers of the last share its rank. */
    private int wanted(int[] sorted) {
      int count = (int) Math.min(sorted.length, limit);
      boolean ranks = plan.calls().get(0).kind() == Reduction.Kind.RANK;
      while (ranks
          && count > 0
          && count < sorted.length
          && order.compare(held, sorted[count - 1], held, sorted[count]) == 0) {
        count++;
      }
      return count;
    }

    private boolean isFull() {
      return best.size() == limit;
    }

    /** The first key, if rows can be dropped by it as they come. */
    private Plan.@Nullable SortKey boundedKey() {
      if (limit < 1
          || limit > LARGEST_HEAP
          || plan.keys().isEmpty()
          || plan.partition().size() > 1) {
        return null;
      }
      Plan.SortKey key = plan.keys().get(0);
      Vector values = held.vector(key.column());
      return values.storage() == Vector.Storage.TEXTS
              || (key.nullsFirst() && values.form().nullable())
          ? null
          : key;
    }
  }
}
