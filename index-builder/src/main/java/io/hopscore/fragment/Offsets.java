package io.hopscore.fragment;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Sink;

/**
 * The offset table of a fragment index: the row at which each key id's fragment starts. A fragment
 * ends where the next one starts.
 *
 * <p>For {@code n} ids there are {@code n + 1} starts, in groups of 64. The section holds {@code n}
 * (4 bytes) and a width {@code W} (4), each group's first start (4 bytes each), and every start
 * less its group's first ({@code W} bytes each, the fewest that fit). Fragments of 0, 2 and 1 rows
 * are {@code 03 00 00 00 | 01 00 00 00 | 00 00 00 00 | 00 00 02 03}.
 *
 * <p>A width of 0 says that every id but null has exactly one row, so the columns are plain arrays
 * by id. Nothing follows it.
 */
public final class Offsets {
  private static final int GROUP_BITS = 6;
  private static final int HEADER_BYTES = 8;

  private final Bytes bytes;
  private final int keys;
  private final int width;
  private final int mask;
  private final long relative;

  Offsets(Bytes bytes) {
    this.bytes = bytes;
    this.keys = bytes.getInt(0);
    this.width = bytes.getInt(4);
    this.mask = (int) ((1L << (8 * width)) - 1);
    this.relative = HEADER_BYTES + 4L * ((keys >>> GROUP_BITS) + 1);
  }

  /** Encodes {@code starts}, which has one entry more than there are ids. */
  static Bytes write(int[] starts, Sink out) {
    int widest = 0;
    boolean oneRowEach = true;
    for (int id = 0; id < starts.length; id++) {
      widest |= starts[id] - starts[id >>> GROUP_BITS << GROUP_BITS];
      oneRowEach &= starts[id] == Math.max(0, id - 1);
    }
    int width = oneRowEach ? 0 : Math.max(1, (39 - Integer.numberOfLeadingZeros(widest)) / 8);
    out.put(starts.length - 1, 4);
    out.put(width, 4);
    if (!oneRowEach) {
      for (int id = 0; id < starts.length; id += 1 << GROUP_BITS) {
        out.put(starts[id], 4);
      }
      for (int id = 0; id < starts.length; id++) {
        out.put(starts[id] - starts[id >>> GROUP_BITS << GROUP_BITS], width);
      }
    }
    return out.finish();
  }

  /** The number of key ids. */
  public int keys() {
    return keys;
  }

  /** Whether the row of every id but null is the id less one. */
  public boolean oneRowEach() {
    return width == 0;
  }

  /** The first row of a fragment; {@code id} may be {@link #keys}, to get the end of the last. */
  public int start(int id) {
    if (width == 0) {
      return Math.max(0, id - 1);
    }
    return bytes.getInt(HEADER_BYTES + 4L * (id >>> GROUP_BITS))
        + (bytes.getInt(relative + (long) id * width) & mask);
  }

  /** The id whose fragment holds a row. */
  public int keyOf(int row) {
    int low = 0;
    for (int high = keys - 1; low < high; ) {
      int middle = (low + high + 1) >>> 1;
      if (start(middle) <= row) {
        low = middle;
      } else {
        high = middle - 1;
      }
    }
    return low;
  }
}
