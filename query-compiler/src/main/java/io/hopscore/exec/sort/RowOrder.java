package io.hopscore.exec.sort;

import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import java.util.List;

/** Compares rows of batches that have the same forms. */
public final class RowOrder {

  private final Plan.SortKey[] keys;

  public RowOrder(List<Plan.SortKey> keys) {
    this.keys = keys.toArray(Plan.SortKey[]::new);
  }

  public int compare(Batch left, int leftRow, Batch right, int rightRow) {
    for (Plan.SortKey key : keys) {
      Vector a = left.vector(key.column());
      Vector b = right.vector(key.column());
      if (a.form().nullable() && (a.isNull(leftRow) || b.isNull(rightRow))) {
        int nulls = Boolean.compare(a.isNull(leftRow), b.isNull(rightRow));
        if (nulls != 0) {
          return key.nullsFirst() ? -nulls : nulls;
        }
        continue;
      }
      int order = a.compare(leftRow, b, rightRow);
      if (order != 0) {
        return key.descending() ? -order : order;
      }
    }
    return 0;
  }

  /** The numbers of a batch's rows in this order. Ties keep theirs. */
  public int[] sort(Batch batch, Job job) {
    return new RowSorter(batch, keys, this, job).sorted();
  }
}
