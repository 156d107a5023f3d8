package io.hopscore.exec.window;

import static java.util.Objects.requireNonNull;

import com.google.common.math.IntMath;
import io.hopscore.api.HopscoreException;
import io.hopscore.exec.sort.RowOrder;
import io.hopscore.exec.spill.SpooledRows;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import it.unimi.dsi.fastutil.ints.IntArrayFIFOQueue;
import java.math.RoundingMode;
import org.jspecify.annotations.Nullable;

/**
 * Sorted rows that window functions read by number. They are one batch, or else they are in a spool
 * and the few pages of it that were last loaded are in memory.
 */
final class PagedRows {
  // Each function reads at the current row, at both ends of its frame and at its best row.
  private static final int HELD_PAGES = 16;
  private static final int PAGES_PER_PART = 4;

  private final @Nullable SpooledRows spooled;
  private final @Nullable Batch[] pages;
  private final int firstRow;
  private final int pageBits;
  private final IntArrayFIFOQueue loaded = new IntArrayFIFOQueue();
  private final Job job;

  /** The rows of a batch, numbered from {@code firstRow}. */
  PagedRows(Batch rows, int firstRow, Job job) {
    this.spooled = null;
    this.pages = new Batch[] {rows};
    this.firstRow = firstRow;
    this.pageBits = Integer.SIZE - 1;
    this.job = job;
  }

  PagedRows(SpooledRows rows, Job job) {
    if (rows.size() >= Integer.MAX_VALUE) {
      throw new HopscoreException(
          HopscoreException.Code.RESOURCE_EXHAUSTED,
          "A window's partition has more than " + Integer.MAX_VALUE + " rows, which is the limit.");
    }
    this.spooled = rows;
    this.firstRow = 0;
    this.pageBits = IntMath.log2(Math.max(1, rows.partRows() / PAGES_PER_PART), RoundingMode.FLOOR);
    this.pages = new Batch[(int) (rows.size() >>> pageBits) + 1];
    this.job = job;
  }

  /** One column. */
  record Column(PagedRows rows, int column) {
    boolean isNull(int row) {
      return vector(row).isNull(rows.offset(row));
    }

    long longAt(int row) {
      return vector(row).longAt(rows.offset(row));
    }

    double doubleAt(int row) {
      return vector(row).doubleAt(rows.offset(row));
    }

    String textAt(int row) {
      return vector(row).textAt(rows.offset(row));
    }

    @Nullable Object get(int row) {
      return vector(row).get(rows.offset(row));
    }

    /** Compares two entries that are not null. */
    int compare(int row, int other) {
      return vector(row).compare(rows.offset(row), vector(other), rows.offset(other));
    }

    Vector vector(int row) {
      return rows.page(row).vector(column);
    }
  }

  Column column(int column) {
    return new Column(this, column);
  }

  /** The spool, or null if all the rows are in memory. */
  @Nullable SpooledRows spooled() {
    return spooled;
  }

  /** The same rows, of which those in {@code [from, to)} are cheap to read in any order. */
  PagedRows held(int from, int to, Job owner) {
    return spooled == null
        ? this
        : new PagedRows(spooled.range(from, to).collect(owner), from, owner);
  }

  int compare(RowOrder order, int row, int other) {
    return order.compare(page(row), offset(row), page(other), offset(other));
  }

  /** The batch that has a row. It stays valid, even once another page has taken its place. */
  Batch page(int row) {
    int number = (row - firstRow) >>> pageBits;
    Batch page = pages[number];
    return page == null ? load(number) : page;
  }

  /** A row's place in its page. */
  int offset(int row) {
    return (row - firstRow) & ((1 << pageBits) - 1);
  }

  private Batch load(int number) {
    if (loaded.size() == HELD_PAGES) {
      int oldest = loaded.dequeueInt();
      requireNonNull(pages[oldest]).release();
      pages[oldest] = null;
    }
    SpooledRows all = requireNonNull(spooled);
    Batch page =
        all.range((long) number << pageBits, Math.min(all.size(), (number + 1L) << pageBits))
            .collect(job);
    pages[number] = page;
    loaded.enqueue(number);
    return page;
  }
}
