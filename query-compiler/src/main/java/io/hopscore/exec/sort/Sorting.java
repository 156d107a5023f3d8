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

  private static final int HEAP_BYTES_PER_ROW = 24;

  private Sorting() {}

  public static Rows open(Plan.Sort sort, Rows input, Execution execution) {
    Job job = execution.job();
    long end = LongMath.saturatedAdd(sort.offset(), sort.limit());
    Rows rows;
    if (sort.keys().isEmpty() || sort.limit() == 0) {
      rows = new LimitedRows(input, sort.offset(), end, job);
    } else if (usesHeap(sort) && execution.room().fits(heapBytes(input, end))) {
      Batch best = TopRows.of(input, sort.keys(), (int) sort.offset(), (int) end, job);
      rows = new HeldRows(best, Math.min(input.estimate(), (double) sort.limit()), job);
    } else {
      Rows sorted = ExternalSort.of(input, sort.keys(), execution.room());
      rows =
          sort.offset() == 0 && sort.limit() == Plan.Sort.ALL
              ? sorted
              : new LimitedRows(sorted, sort.offset(), end, job);
    }
    return execution.explained(rows, () -> StepText.sort(sort, execution.name(input)), null);
  }

  public static boolean usesHeap(Plan.Sort sort) {
    return LongMath.saturatedAdd(sort.offset(), sort.limit()) <= LARGEST_HEAP;
  }

  private static long heapBytes(Rows input, long rows) {
    return rows * (Batch.bytesPerRow(input.forms()) + HEAP_BYTES_PER_ROW);
  }
}
