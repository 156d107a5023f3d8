package io.hopscore.encoding;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Native;
import io.hopscore.memory.Sink;
import java.nio.ByteOrder;
import java.util.stream.LongStream;

/**
 * The paper's uncompressed bitmap. A block is a series of runs of strictly ascending ids. A run is
 * its first id (4 bytes), its number of ids (1), its number of 8-byte words (2), and the words,
 * whose bit {@code i} stands for the first id plus {@code i}. A wide gap starts a new run, which
 * bounds the size. The ids 7, 9, 10 are {@code 07 00 00 00 | 03 | 01 00 | 0D 00 00 00 00 00 00 00}.
 */
public final class BitmapReader extends SkippingReader {
  private static final int HEADER_BYTES = 7;
  private static final int WIDEST_GAP = 128;
  private static final java.lang.invoke.VarHandle WORDS =
      java.lang.invoke.MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  // For each byte, its eight bits as eight bytes.
  private static final long[] SPREAD =
      LongStream.range(0, 256)
          .map(bits -> LongStream.range(0, 8).map(i -> (bits >>> i & 1) << (8 * i)).sum())
          .toArray();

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
        long word = Native.getLong(address);
        int end = count + Long.bitCount(word);
        // Writing eight at a time, some of them in vain, makes the loop's exit predictable.
        for (; count < end && count + 8 <= BLOCK; count += 8) {
          for (int i = 0; i < 8; i++, word &= word - 1) {
            out[count + i] = base + Long.numberOfTrailingZeros(word);
          }
        }
        for (; count < end; count++, word &= word - 1) {
          out[count] = base + Long.numberOfTrailingZeros(word);
        }
        count = end;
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

  static int count(long address, long weight, byte[] counts, int low) {
    if (Native.getByte(address + 4) != BLOCK || weight > Byte.MAX_VALUE) {
      return 0;
    }
    int at = Native.getInt(address) - low;
    long seen = 0;
    for (int w = 0, words = Native.getShort(address + 5); w < words; w++) {
      long word = Native.getLong(address + HEADER_BYTES + (long) Long.BYTES * w);
      for (int i = 0; i < Long.BYTES; i++, at += Long.BYTES, word >>>= 8) {
        long sums = (long) WORDS.get(counts, at) + SPREAD[(int) word & 0xFF] * weight;
        WORDS.set(counts, at, sums);
        seen |= sums;
      }
    }
    return (seen & 0x8080808080808080L) == 0 ? 1 : -1;
  }

  @Override
  public int countBitmap(int block, long weight, byte[] counts, int low) {
    return count(address(block), weight, counts, low);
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
