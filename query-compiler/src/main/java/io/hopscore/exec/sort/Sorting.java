package io.hopscore.exec.sort;

import com.google.common.math.LongMath;
import io.hopscore.exec.Execution;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Rows;
import io.hopscore.exec.explain.StepText;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Batch;

/** Runs {@code ORDER BY}, {@code LIMIT} and {@code OFFSET}. */
public final class Sorting {
  private static final int LARGEST_HEAP = 1 << 20;

  private Sorting() {}

  public static Rows open(Plan.Sort sort, Rows input, Execution execution) {
    Job job = execution.job();
    long end = LongMath.saturatedAdd(sort.offset(), sort.limit());
    Rows rows;
    if (sort.keys().isEmpty() || sort.limit() == 0) {
      rows = new LimitedRows(input, sort.offset(), end, job);
    } else {
      Batch sorted =
          usesHeap(sort)
              ? TopRows.of(input, sort.keys(), (int) sort.offset(), (int) end, job)
              : sortAll(input, sort, end, job);
      rows = new HeldRows(sorted, Math.min(input.estimate(), (double) sort.limit()), job);
    }
    return execution.explained(rows, () -> StepText.sort(sort, execution.name(input)), null);
  }

  public static boolean usesHeap(Plan.Sort sort) {
    return LongMath.saturatedAdd(sort.offset(), sort.limit()) <= LARGEST_HEAP;
  }

  private static Batch sortAll(Rows input, Plan.Sort sort, long end, Job job) {
    Batch all = input.collect(job);
    int[] rows = new RowOrder(sort.keys()).sort(all, job);
    int from = (int) Math.min(sort.offset(), rows.length);
    int count = (int) Math.min(end, rows.length) - from;
    System.arraycopy(rows, from, rows, 0, count);
    Batch sorted = new Batch(input.forms(), job);
    sorted.gather(all, rows, count);
    return sorted;
  }
}
