package io.hopscore.runtime;

import java.util.Arrays;

/**
 * Sorts a kernel's rows into one bin per window of key ids. Accumulators that outgrow the cache are
 * then updated a bin at a time, within one window, and not all over memory. A key's rows keep their
 * order.
 */
public final class Bins {
  /**
   * Takes the rows {@code [from, to)} of the kernel's output, whose keys are in {@code [low,
   * high)}.
   */
  public interface Emptier {
    void empty(int from, int to, int low, int high);
  }

  // Bins that start a power of two apart would compete for the same cache sets.
  private static final int STAGGER_ROWS = 48;

  private final int ids;
  private final int windowBits;
  private final int binRows;
  private final int[] ends;
  private final Emptier emptier;

  public Bins(int ids, int windowIds, Emptier emptier) {
    this.ids = ids;
    this.windowBits = Integer.SIZE - 1 - Integer.numberOfLeadingZeros(windowIds);
    this.binRows = (1 << windowBits) / 2 + STAGGER_ROWS;
    this.ends = new int[((ids - 1) >>> windowBits) + 1];
    this.emptier = emptier;
    Arrays.setAll(ends, bin -> bin * binRows);
  }

  /** The rows that the kernel's output must have room for. */
  public int rows() {
    return Math.multiplyExact(ends.length, binRows);
  }

  /** The row to write next for a key. */
  public int place(int id) {
    int bin = id >>> windowBits;
    if (ends[bin] == (bin + 1) * binRows) {
      empty(bin);
    }
    return ends[bin]++;
  }

  public void emptyAll() {
    for (int bin = 0; bin < ends.length; bin++) {
      empty(bin);
    }
  }

  private void empty(int bin) {
    emptier.empty(
        bin * binRows, ends[bin], bin << windowBits, (int) Math.min(ids, (bin + 1L) << windowBits));
    ends[bin] = bin * binRows;
  }
}
