package io.hopscore.exec.window;

import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Rows;
import io.hopscore.exec.sort.ExternalSort;
import io.hopscore.exec.sort.RowOrder;
import io.hopscore.exec.spill.BucketRows;
import io.hopscore.exec.spill.Buckets;
import io.hopscore.exec.spill.Room;
import io.hopscore.exec.spill.Spool;
import io.hopscore.exec.spill.SpooledRows;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.WindowCall;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import io.hopscore.runtime.VectorType;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Window functions over rows that come in any order. Many rows are divided into buckets by their
 * partitions, and each bucket is sorted and computed by itself. One that is too large to hold is
 * sorted in a spool, and read a page at a time.
 */
final class SortedWindow {
  private final Plan.Window plan;
  private final List<Plan.SortKey> keys;
  private final RowOrder order;
  private final RowOrder partitions;
  private final List<VectorType> results;
  private final List<VectorType> forms;

  SortedWindow(Plan.Window plan, List<VectorType> input) {
    this.plan = plan;
    this.keys = Windowing.order(plan);
    this.order = new RowOrder(plan.keys());
    this.partitions = new RowOrder(keys.subList(0, plan.partition().size()));
    this.results = VectorType.ofValues(Lists.transform(plan.calls(), WindowCall::type));
    this.forms = Stream.concat(input.stream(), results.stream()).toList();
  }

  /** The forms of the input, and then those of the functions. */
  List<VectorType> forms() {
    return forms;
  }

  Rows open(Rows input, Room room) {
    Job job = room.job();
    if (plan.partition().isEmpty()) {
      Spool<?> all = Spool.of(keys.isEmpty() ? input : ExternalSort.of(input, keys, room), room);
      if (room.fits(all.bytes())) {
        return new HeldRows(withResults(all.take(), room), input.estimate(), job);
      }
      SpooledRows sorted = all.rows();
      return new BucketRows(
          forms,
          1,
          sorted.estimate(),
          (part, sink, step) -> byPage(sorted, sink, room.in(step)),
          job);
    }
    Spool<int[]> spool =
        Buckets.byHash(input.forms(), Ints.toArray(plan.partition()), 0, room).addAll(input);
    if (spool.isSmall()) {
      return new HeldRows(withResults(sorted(spool.take(), job), room), input.estimate(), job);
    }
    Buckets buckets = Buckets.of(spool);
    return new BucketRows(
        forms,
        buckets.count(),
        (double) buckets.size(),
        (bucket, sink, step) -> compute(buckets.get(bucket, step), sink, room.in(step)),
        job);
  }

  /**
   * Fills in the functions' columns of sorted rows, which are the last, from one of the rows on.
   */
  void fillIn(Batch batch, int first, Room room) {
    PagedRows rows = new PagedRows(batch, 0, room.job());
    int width = batch.width() - plan.calls().size();
    for (int from = first, to; from < batch.size(); from = to) {
      to = end(rows, from, batch.size(), room.job());
      try (Job step = room.job().step()) {
        Partition one = new Partition(rows, from, to, plan.keys(), order, room.in(step));
        for (int call = 0; call < plan.calls().size(); call++) {
          fill(
              one.function(plan.calls().get(call)),
              from,
              to,
              batch.vector(width + call),
              from,
              step);
        }
      }
    }
  }

  private void compute(SpooledRows bucket, Consumer<Batch> sink, Room room) {
    if (!room.fitsEachThread(bucket.bytes())) {
      byPage(Spool.of(ExternalSort.of(bucket, keys, room), room).rows(), sink, room);
    } else if (bucket.size() > 0) {
      sink.accept(withResults(sorted(bucket.collect(room.job()), room.job()), room));
    }
  }

  private void byPage(SpooledRows sorted, Consumer<Batch> sink, Room room) {
    Job job = room.job();
    PagedRows rows = new PagedRows(sorted, job);
    int size = (int) sorted.size();
    Batch out = new Batch(results, job);
    for (int from = 0, to; from < size; from = to) {
      to = end(rows, from, size, job);
      try (Job step = job.step()) {
        Partition one = new Partition(rows, from, to, plan.keys(), order, room.in(step));
        List<Partition.Function> functions = plan.calls().stream().map(one::function).toList();
        for (int row = from, count; row < to; row += count) {
          Batch page = rows.page(row);
          int offset = rows.offset(row);
          count = Math.min(to - row, page.size() - offset);
          out.reserve(page.size());
          for (int call = 0; call < functions.size(); call++) {
            fill(functions.get(call), row, row + count, out.vector(call), offset, job);
          }
          if (offset + count == page.size()) {
            sink.accept(page.beside(out));
            functions.forEach(Partition.Function::releaseResults);
          }
        }
      }
    }
  }

  private int end(PagedRows rows, int from, int size, Job job) {
    return plan.partition().isEmpty() ? size : Partition.end(rows, from, size, partitions, job);
  }

  private static void fill(
      Partition.Function function, int from, int to, Vector out, int at, Job job) {
    for (int row = from; row < to; row++) {
      job.checkCancelled(row);
      out.set(at + row - from, function.valueAt(row));
    }
  }

  /** This releases the rows that it is given. */
  private Batch sorted(Batch rows, Job job) {
    Batch sorted = new Batch(rows.forms(), job);
    sorted.gather(rows, new RowOrder(keys).sort(rows, job), rows.size());
    rows.release();
    return sorted;
  }

  private Batch withResults(Batch sorted, Room room) {
    Batch out = new Batch(results, room.job());
    out.reserve(sorted.size());
    Batch rows = sorted.beside(out);
    fillIn(rows, 0, room);
    return rows;
  }
}
