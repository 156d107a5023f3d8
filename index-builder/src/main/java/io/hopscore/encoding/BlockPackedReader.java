package io.hopscore.encoding;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Native;

/**
 * Block-packed gaps with exceptions. Each block starts with a byte, {@code kind << 6 | width}.
 *
 * <ul>
 *   <li>{@link #GAPS}: the values are the steps from id to id, the first being 0.
 *   <li>{@link #OFFSETS}: the least id follows (4 bytes), and the values are the ids less that.
 *   <li>{@link #BITMAP}: one run of {@link BitmapReader} follows, and nothing else. Hubs get these.
 * </ul>
 *
 * <p>Then come the number of exceptions (1 byte), the bytes {@code E} of each (1, only if there are
 * any), the low {@code width} bits of the 128 values, and per exception its position (1 byte) and
 * its remaining high bits ({@code E}). The ids 7, 8, 9 and so on to 134 are {@code 01 | 00 | FE FF
 * .. FF}, with 7 in the skip entry.
 */
public final class BlockPackedReader extends SkippingReader {
  static final int GAPS = 0;
  static final int OFFSETS = 1;
  static final int BITMAP = 2;

  BlockPackedReader(Bytes bytes, int rows) {
    super(bytes, rows);
  }

  @Override
  protected void decode(int block, int[] out) {
    long address = address(block);
    int header = Native.getByte(address++);
    int width = header & 63;
    if (header >>> 6 == OFFSETS) {
      unpack(address + 4, width, Native.getInt(address), out);
    } else if (header >>> 6 == BITMAP) {
      BitmapReader.read(address, out);
    } else if (width <= 16 && Native.getByte(address) == 0) {
      Bits.unpackSums(address + 1, width, first(block), out);
    } else {
      unpack(address, width, 0, out);
      int id = first(block);
      for (int i = 0; i < BLOCK; i++) {
        out[i] = id += out[i];
      }
    }
  }

  @Override
  boolean markInBitmap(int block, int[] candidates, int from, int to, boolean[] found) {
    long address = address(block);
    return Native.getByte(address) >>> 6 == BITMAP
        && BitmapReader.probe(address + 1, candidates, from, to, found);
  }

  @Override
  public int countBitmap(int block, long weight, byte[] counts, int low) {
    long address = address(block);
    return Native.getByte(address) >>> 6 == BITMAP
        ? BitmapReader.count(address + 1, weight, counts, low)
        : 0;
  }

  private static void unpack(long address, int width, int base, int[] out) {
    int exceptions = Native.getByte(address++);
    int bytes = exceptions == 0 ? 0 : Native.getByte(address++);
    Bits.unpack(address, width, base, out);
    address += (long) (BLOCK / 8) * width;
    long mask = (1L << (8 * bytes)) - 1;
    for (int i = 0; i < exceptions; i++, address += 1 + bytes) {
      long exception = Native.getLong(address);
      out[(int) exception & (BLOCK - 1)] += (int) (exception >>> 8 & mask) << width;
    }
  }
}
