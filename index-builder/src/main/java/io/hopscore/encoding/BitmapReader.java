package io.hopscore.encoding;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Native;
import io.hopscore.memory.Sink;

/**
 * The paper's uncompressed bitmap. A block is a series of runs of strictly ascending ids. A run is
 * its first id (4 bytes), its number of ids (1), its number of 8-byte words (2), and the words,
 * whose bit {@code i} stands for the first id plus {@code i}. A wide gap starts a new run, which
 * bounds the size. The ids 7, 9, 10 are {@code 07 00 00 00 | 03 | 01 00 | 0D 00 00 00 00 00 00 00}.
 */
public final class BitmapReader extends SkippingReader {
  private static final int HEADER_BYTES = 7;
  private static final int WIDEST_GAP = 128;

  BitmapReader(Bytes bytes, int rows) {
    super(bytes, rows);
  }

  /** The size of a block that is one run, or else the largest int. */
  static int singleRunBytes(int[] ids) {
    return runEnd(ids, 0) == BLOCK ? HEADER_BYTES + 8 * words(ids, 0, BLOCK) : Integer.MAX_VALUE;
  }

  static void write(int[] ids, Sink out) {
    for (int from = 0, to; from < BLOCK; from = to) {
      to = runEnd(ids, from);
      int words = words(ids, from, to);
      out.put(ids[from], 4);
      out.put(to - from, 1);
      out.put(words, 2);
      for (int w = 0, i = from; w < words; w++) {
        long word = 0;
        for (; i < to && (ids[i] - ids[from]) >>> 6 == w; i++) {
          word |= 1L << (ids[i] - ids[from]);
        }
        out.put(word, Long.BYTES);
      }
    }
  }

  static void read(long address, int[] out) {
    for (int count = 0; count < BLOCK; ) {
      int base = Native.getInt(address);
      int words = Native.getShort(address + 5);
      address += HEADER_BYTES;
      for (int w = 0; w < words; w++, base += Long.SIZE, address += Long.BYTES) {
        for (long word = Native.getLong(address); word != 0; word &= word - 1) {
          out[count++] = base + Long.numberOfTrailingZeros(word);
        }
      }
    }
  }

  static boolean probe(long address, int[] candidates, int from, int to, boolean[] found) {
    if (Native.getByte(address + 4) != BLOCK) {
      return false;
    }
    int base = Native.getInt(address);
    int bits = Native.getShort(address + 5) * Long.SIZE;
    for (int i = from; i < to; i++) {
      int bit = candidates[i] - base;
      if (bit >= 0 && bit < bits) {
        found[i] |= (Native.getByte(address + HEADER_BYTES + (bit >>> 3)) >>> (bit & 7) & 1) != 0;
      }
    }
    return true;
  }

  @Override
  protected void decode(int block, int[] out) {
    read(address(block), out);
  }

  @Override
  boolean markInBitmap(int block, int[] candidates, int from, int to, boolean[] found) {
    return probe(address(block), candidates, from, to, found);
  }

  private static int runEnd(int[] ids, int from) {
    int to = from + 1;
    while (to < BLOCK && ids[to] > ids[to - 1] && ids[to] - ids[to - 1] <= WIDEST_GAP) {
      to++;
    }
    return to;
  }

  private static int words(int[] ids, int from, int to) {
    return ((ids[to - 1] - ids[from]) >>> 6) + 1;
  }
}
