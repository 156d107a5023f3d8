package io.hopscore.fragment;

import com.google.common.collect.Lists;
import io.hopscore.encoding.ColumnInput;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Job;
import it.unimi.dsi.fastutil.longs.LongArrays;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** One pass of a {@link LayoutBuilder}: where each row whose key is in a range belongs. */
final class KeyRange {
  private static final int INSERTION_SORT_ROWS = 32;
  private static final int SORT_TASKS = 64;

  private final int inputRows;
  private final int[] starts;
  private final int low;
  private final int high;
  private final Job job;
  // One bit per input row, set if the row is in the range.
  private final long[] chosen;
  // For each chosen row, in input order, its position among the range's sorted rows.
  private final int[] places;

  /** Places the rows with keys in {@code [low, high)}, by a counting sort. */
  KeyRange(ColumnInput key, int inputRows, int[] starts, int low, int high, Job job) {
    this.inputRows = inputRows;
    this.starts = starts;
    this.low = low;
    this.high = high;
    this.job = job;
    this.chosen = job.newLongs(2 * IdReader.blocks(inputRows));
    this.places = job.newInts(starts[high] - starts[low]);
    try (Job step = job.step()) {
      int[] next = step.newInts(high - low);
      Arrays.setAll(next, i -> starts[low + i] - starts[low]);
      IdReader reader = key.ids().get();
      for (int row = 0, placed = 0; placed < places.length; row += IdReader.BLOCK) {
        int[] ids = reader.block(row >>> IdReader.BLOCK_BITS);
        for (int i = 0, count = Math.min(IdReader.BLOCK, inputRows - row); i < count; i++) {
          if (ids[i] >= low && ids[i] < high) {
            chosen[(row + i) >>> 6] |= 1L << i;
            places[placed++] = next[ids[i] - low]++;
          }
        }
      }
    }
  }

  /** The places, and either a sort's two arrays and working space or one column per thread. */
  static int bytesPerRow(int threads) {
    return Integer.BYTES * (1 + Math.max(4, threads));
  }

  int rows() {
    return places.length;
  }

  /** Orders the rows of each fragment by further columns. */
  void sortFragments(List<ColumnInput> columns) {
    if (columns.size() > 1 && isSorted(columns)) {
      return;
    }
    for (ColumnInput column : Lists.reverse(columns)) {
      try (Job step = job.step()) {
        int[] ids = step.newInts(places.length);
        arrange(column, ids);
        if (!isSorted(ids)) {
          step.run(SORT_TASKS, task -> rank(ids, task, step));
          for (int i = 0; i < places.length; i++) {
            places[i] = ids[places[i]];
          }
        }
      }
    }
  }

  /** Puts the range's ids of a column in their places. */
  void arrange(ColumnInput column, int[] out) {
    job.checkCancelled();
    IdReader reader = column.ids().get();
    int placed = 0;
    for (int word = 0; word < chosen.length && word * Long.SIZE < inputRows; word++) {
      long bits = chosen[word];
      if (bits != 0) {
        int[] ids = reader.block(word >>> 1);
        for (int base = (word & 1) * Long.SIZE; bits != 0; bits &= bits - 1) {
          out[places[placed++]] = ids[base + Long.numberOfTrailingZeros(bits)];
        }
      }
    }
  }

  private boolean isSorted(List<ColumnInput> columns) {
    try (Job step = job.step()) {
      int[] ids = step.newInts(places.length);
      // The rows that are known to come after the one before them.
      BitSet later = new BitSet(places.length);
      IntStream.range(low, high).forEach(key -> later.set(place(key)));
      for (ColumnInput column : columns) {
        arrange(column, ids);
        for (int i = later.nextClearBit(0); i < ids.length; i = later.nextClearBit(i + 1)) {
          if (ids[i] < ids[i - 1]) {
            return false;
          } else if (ids[i] > ids[i - 1]) {
            later.set(i);
          }
        }
      }
      return true;
    }
  }

  private boolean isSorted(int[] ids) {
    for (int key = low; key < high; key++) {
      for (int i = place(key) + 1, end = place(key + 1); i < end; i++) {
        if (ids[i] < ids[i - 1]) {
          return false;
        }
      }
    }
    return true;
  }

  /** Replaces each id, in one share of the fragments, by the place that sorting gives its row. */
  private void rank(int[] ids, int task, Job step) {
    long[] pairs = new long[0];
    int keys = high - low;
    int end = low + (int) ((long) keys * (task + 1) / SORT_TASKS);
    for (int key = low + (int) ((long) keys * task / SORT_TASKS); key < end; key++) {
      int from = place(key);
      int count = place(key + 1) - from;
      if (count > pairs.length) {
        step.release((long) Long.BYTES * pairs.length);
        pairs = step.newLongs(count);
      }
      for (int i = 0; i < count; i++) {
        pairs[i] = (long) ids[from + i] << 32 | i;
      }
      if (count <= INSERTION_SORT_ROWS) {
        Arrays.sort(pairs, 0, count);
      } else {
        LongArrays.radixSort(pairs, 0, count);
      }
      for (int i = 0; i < count; i++) {
        ids[from + (int) pairs[i]] = from + i;
      }
    }
    step.release((long) Long.BYTES * pairs.length);
  }

  private int place(int key) {
    return starts[key] - starts[low];
  }
}
