package io.hopscore.fragment;

import java.util.Arrays;

/**
 * The deleted rows of a layout, a bit each. It never changes. One that is built from another shares
 * the pages that did not change, so a snapshot of it costs in proportion to the new marks.
 */
public final class Deletions {
  public static final Deletions NONE = new Deletions(new long[0][], new int[0], 0);

  private static final int PAGE_BITS = 13;
  private static final int PAGE_ROWS = 1 << PAGE_BITS;
  private static final int WORD_MASK = PAGE_ROWS / Long.SIZE - 1;
  private static final long[] CLEAN = new long[WORD_MASK + 1];

  // Pages past the last mark are left out.
  private final long[][] pages;
  private final int[] counts;
  private final int total;

  private Deletions(long[][] pages, int[] counts, int total) {
    this.pages = pages;
    this.counts = counts;
    this.total = total;
  }

  public int count() {
    return total;
  }

  public boolean has(int row) {
    return (word(row) & 1L << row) != 0;
  }

  /** Whether the block that holds a row has any mark. */
  public boolean inBlockOf(int row) {
    return (word(row & ~Long.SIZE) | word(row | Long.SIZE)) != 0;
  }

  /** The number of marks in {@code [from, to)}. */
  public int count(int from, int to) {
    int count = 0;
    for (int row = from, end = Math.min(to, pages.length << PAGE_BITS); row < end; ) {
      int page = row >>> PAGE_BITS;
      if (counts[page] == 0 || (row % PAGE_ROWS == 0 && row + PAGE_ROWS <= end)) {
        count += counts[page];
        row = (page + 1) << PAGE_BITS;
      } else {
        int bits = Math.min(end - row, Long.SIZE - row % Long.SIZE);
        count += Long.bitCount(word(row) >>> row << (Long.SIZE - bits));
        row += bits;
      }
    }
    return count;
  }

  /** The marks of the 64 rows from one on, the first in the lowest bit. */
  public long marksFrom(int row) {
    return row % Long.SIZE == 0 ? word(row) : word(row) >>> row | word(row + Long.SIZE) << -row;
  }

  private long word(int row) {
    int page = row >>> PAGE_BITS;
    return page < pages.length ? pages[page][row >>> 6 & WORD_MASK] : 0;
  }

  /** Adds marks to those of a layout of so many rows. */
  public static final class Builder {
    private final long[][] pages;
    private final int[] counts;
    private final boolean[] copied;
    private final Deletions before;
    private int total;

    public Builder(Deletions before, int rows) {
      int count = (rows >>> PAGE_BITS) + 1;
      this.before = before;
      pages = Arrays.copyOf(before.pages, count);
      Arrays.fill(pages, before.pages.length, count, CLEAN);
      counts = Arrays.copyOf(before.counts, count);
      copied = new boolean[count];
      total = before.total;
    }

    public void add(int row) {
      int page = row >>> PAGE_BITS;
      if ((pages[page][row >>> 6 & WORD_MASK] & 1L << row) == 0) {
        if (!copied[page]) {
          copied[page] = true;
          pages[page] = pages[page].clone();
        }
        pages[page][row >>> 6 & WORD_MASK] |= 1L << row;
        counts[page]++;
        total++;
      }
    }

    public Deletions build() {
      return total == before.total ? before : new Deletions(pages, counts, total);
    }
  }
}
