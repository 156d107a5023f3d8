package io.hopscore.encoding;

/**
 * Reads a column of ids by row or by block. It keeps the last block that it decoded, so each thread
 * needs its own. Generated kernels name the final subclass, which lets the JIT inline its decoder.
 */
public abstract class IdReader {
  public static final int BLOCK_BITS = 7;
  public static final int BLOCK = 1 << BLOCK_BITS;

  private static final int MOST_SINGLE_ROWS = 24;

  private final int[] ids = new int[BLOCK];
  private int decoded = -1;
  private int[] gathered = {};

  /** The number of blocks that hold this many rows. */
  public static int blocks(int rows) {
    return (rows + BLOCK - 1) >>> BLOCK_BITS;
  }

  /** Fills all of {@code out}. Entries past the column's last row mean nothing. */
  protected abstract void decode(int block, int[] out);

  /** The ids of a block, valid until the next call on this reader. */
  public final int[] block(int block) {
    if (block != decoded) {
      decode(block, ids);
      decoded = block;
    }
    return ids;
  }

  public int get(int row) {
    return block(row >>> BLOCK_BITS)[row & (BLOCK - 1)];
  }

  /** Like {@link #block}, but only the entries {@code [from, to)} need be right. */
  public int[] piece(int block, int from, int to) {
    return block(block);
  }

  /** A {@link #piece}, for an encoding that reads one row without decoding its block. */
  final int[] pieceByRow(int block, int from, int to) {
    if (to - from > MOST_SINGLE_ROWS) {
      return block(block);
    }
    decoded = block == decoded ? block : -1;
    for (int i = from; i < to; i++) {
      ids[i] = get(block << BLOCK_BITS | i);
    }
    return ids;
  }

  /** The ids of some rows, valid until the next call of this method. */
  public final int[] gather(int[] rows, int count) {
    if (gathered.length < count) {
      gathered = new int[rows.length];
    }
    gather(rows, count, gathered);
    return gathered;
  }

  void gather(int[] rows, int count, int[] out) {
    for (int i = 0; i < count; i++) {
      out[i] = get(rows[i]);
    }
  }

  /** Copies the ids of {@code count} rows. */
  public final void read(int from, int count, int[] out, int offset) {
    for (int done = 0; done < count; ) {
      int row = from + done;
      int taken = Math.min(count - done, BLOCK - (row & (BLOCK - 1)));
      System.arraycopy(block(row >>> BLOCK_BITS), row & (BLOCK - 1), out, offset + done, taken);
      done += taken;
    }
  }

  /** The id in a block's first row: its skip entry. */
  public int first(int block) {
    return get(block << BLOCK_BITS);
  }

  /** In the ascending rows {@code [from, to)}, the first whose id is at least {@code id}. */
  public int lowerBound(int from, int to, int id) {
    if (from >= to) {
      return to;
    }
    int block = lastBlockBelow(from >>> BLOCK_BITS, (to - 1) >>> BLOCK_BITS, id);
    int base = block << BLOCK_BITS;
    return base
        + lowerBound(block(block), Math.max(from - base, 0), Math.min(to - base, BLOCK), id);
  }

  /** In the ascending entries {@code [from, to)}, the first that is at least {@code id}. */
  public static int lowerBound(int[] ids, int from, int to, int id) {
    while (from < to) {
      int middle = (from + to) >>> 1;
      if (ids[middle] < id) {
        from = middle + 1;
      } else {
        to = middle;
      }
    }
    return from;
  }

  /**
   * Marks the candidates that occur in the ascending rows {@code [from, to)}. This is a merge that
   * skips the blocks in which no candidate falls.
   *
   * @param candidates distinct and ascending
   */
  public final void mark(int from, int to, int[] candidates, int count, boolean[] found) {
    int last = (to - 1) >> BLOCK_BITS;
    int next = 0;
    for (int block = from >>> BLOCK_BITS; from < to && block <= last && next < count; block++) {
      if (block < last && first(block + 1) <= candidates[next]) {
        block = lastBlockBelow(block, last, candidates[next] + 1);
      }
      int end = block == last ? count : lowerBound(candidates, next, count, first(block + 1));
      int base = block << BLOCK_BITS;
      boolean whole = from <= base && base + BLOCK <= to;
      if (!whole || !markInBitmap(block, candidates, next, end, found)) {
        int[] present = block(block);
        int row = Math.max(from - base, 0);
        int rows = Math.min(to - base, BLOCK);
        while (next < end && row < rows) {
          int candidate = candidates[next];
          int id = present[row];
          found[next] |= candidate == id;
          // Steps by sign bits, since a branch here is unpredictable.
          next += (candidate - id - 1) >>> 31;
          row += (id - candidate - 1) >>> 31;
        }
      }
      next = end;
    }
  }

  /** Tests candidates against a block's bits without decoding it, if it is stored as one bitmap. */
  boolean markInBitmap(int block, int[] candidates, int from, int to, boolean[] found) {
    return false;
  }

  /**
   * Adds to the byte count of each id in a block, eight ids at a time, if it is stored as one
   * bitmap.
   *
   * @param counts by id less {@code low}, none above 127, and with 64 to spare after the last id's
   * @return 0 if it is not so stored, 1 if it was counted, and -1 if a count has passed 127
   */
  public int countBitmap(int block, long weight, byte[] counts, int low) {
    return 0;
  }

  /** The last block in {@code (low, high]} that starts below {@code id}, or else {@code low}. */
  private int lastBlockBelow(int low, int high, int id) {
    while (low < high) {
      int middle = (low + high + 1) >>> 1;
      if (first(middle) < id) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }
}
