package io.hopscore.exec.sort;

import io.hopscore.dictionary.Dictionary;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.Arrays;

/**
 * A stable sort of a batch's rows, a key at a time. The rows are merge sorted by the ranks of the
 * first key, and then each run of ties by the next. A key of texts has no ranks, so from there on
 * rows are compared.
 */
final class RowSorter {
  private static final int INSERTION_ROWS = 16;
  private static final int ROWS_PER_CHECK = 1 << 14;

  private final Batch batch;
  private final Plan.SortKey[] keys;
  private final RowOrder order;
  private final Job job;
  private final int[] rows;
  private final int[] spareRows;
  private final long[] ranks;
  private final long[] spareRanks;
  private int compared;

  RowSorter(Batch batch, Plan.SortKey[] keys, RowOrder order, Job job) {
    this.batch = batch;
    this.keys = keys;
    this.order = order;
    this.job = job;
    rows = job.newInts(batch.size());
    spareRows = job.newInts(batch.size());
    ranks = job.newLongs(batch.size());
    spareRanks = job.newLongs(batch.size() / 2 + 1);
    Arrays.setAll(rows, row -> row);
  }

  int[] sorted() {
    sort(0, rows.length, 0);
    job.release(
        (long) Integer.BYTES * spareRows.length
            + (long) Long.BYTES * (ranks.length + spareRanks.length));
    return rows;
  }

  /** Sorts some rows that tie in the keys before {@code key}. */
  private void sort(int from, int to, int key) {
    if (to - from < 2 || key == keys.length) {
      return;
    }
    job.checkCancelled(compared++);
    Vector values = batch.vector(keys[key].column());
    Dictionary dictionary = values.form().dictionary();
    if (values.storage() == Vector.Storage.TEXTS
        || (dictionary != null && dictionary.sortedIds() < dictionary.size())) {
      System.arraycopy(rows, from, spareRows, from, to - from);
      IntArrays.mergeSort(rows, from, to, this::compare, spareRows);
      return;
    }
    boolean nullsFirst = keys[key].nullsFirst();
    int split =
        values.form().nullable() ? partition(values, from, to, nullsFirst) : nullsFirst ? from : to;
    sort(nullsFirst ? from : split, nullsFirst ? split : to, key + 1);
    sortByRank(values, nullsFirst ? split : from, nullsFirst ? to : split, key);
  }

  private void sortByRank(Vector values, int from, int to, int key) {
    rank(values, from, to, keys[key].descending() ? -1 : 0);
    mergeSort(from, to);
    for (int start = from, end = from; key + 1 < keys.length && start < to; start = end) {
      do {
        end++;
      } while (end < to && ranks[end] == ranks[start]);
      sort(start, end, key + 1);
    }
  }

  /** Flipping all the bits reverses the order. */
  private void rank(Vector values, int from, int to, long flip) {
    for (int i = from; i < to; i++) {
      ranks[i] =
          (values.storage() == Vector.Storage.IDS ? values.ids()[rows[i]] : values.rank(rows[i]))
              ^ flip;
    }
  }

  /** Puts the nulls first or last, and returns where the second group starts. */
  private int partition(Vector values, int from, int to, boolean nullsFirst) {
    int first = from;
    int second = 0;
    for (int i = from; i < to; i++) {
      if (values.isNull(rows[i]) == nullsFirst) {
        rows[first++] = rows[i];
      } else {
        spareRows[second++] = rows[i];
      }
    }
    System.arraycopy(spareRows, 0, rows, first, second);
    return first;
  }

  private void mergeSort(int from, int to) {
    if (to - from <= INSERTION_ROWS) {
      insertionSort(from, to);
      return;
    } else if (to - from > ROWS_PER_CHECK) {
      job.checkCancelled();
    }
    int middle = (from + to) >>> 1;
    mergeSort(from, middle);
    mergeSort(middle, to);
    if (ranks[middle - 1] > ranks[middle]) {
      merge(from, middle, to);
    }
  }

  private void merge(int from, int middle, int to) {
    int count = middle - from;
    System.arraycopy(ranks, from, spareRanks, 0, count);
    System.arraycopy(rows, from, spareRows, 0, count);
    int left = 0;
    int out = from;
    for (int right = middle; left < count && right < to; out++) {
      if (ranks[right] < spareRanks[left]) {
        ranks[out] = ranks[right];
        rows[out] = rows[right++];
      } else {
        ranks[out] = spareRanks[left];
        rows[out] = spareRows[left++];
      }
    }
    System.arraycopy(spareRanks, left, ranks, out, count - left);
    System.arraycopy(spareRows, left, rows, out, count - left);
  }

  private void insertionSort(int from, int to) {
    for (int next = from + 1; next < to; next++) {
      long rank = ranks[next];
      int row = rows[next];
      int at = next;
      for (; at > from && ranks[at - 1] > rank; at--) {
        ranks[at] = ranks[at - 1];
        rows[at] = rows[at - 1];
      }
      ranks[at] = rank;
      rows[at] = row;
    }
  }

  private int compare(int left, int right) {
    job.checkCancelled(compared++);
    return order.compare(batch, left, batch, right);
  }
}
