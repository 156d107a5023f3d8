package io.hopscore.encoding;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Native;
import io.hopscore.memory.Sink;

/**
 * The paper's byte-aligned bitmap: the distance from each id to the next, 7 bits to a byte, with
 * the top bit set on all bytes but a number's last. The first id is in the skip entry, and a step
 * down wraps around 2^32. The ids 7, 9, 309 are {@code 02 | AC 02}.
 */
public final class GapCodedReader extends SkippingReader {
  GapCodedReader(Bytes bytes, int rows) {
    super(bytes, rows);
  }

  static void write(int[] ids, Sink out) {
    for (int i = 1; i < BLOCK; i++) {
      int gap = ids[i] - ids[i - 1];
      for (; gap >>> 7 != 0; gap >>>= 7) {
        out.put(gap | 0x80, 1);
      }
      out.put(gap, 1);
    }
  }

  @Override
  protected void decode(int block, int[] out) {
    long address = address(block);
    int id = first(block);
    out[0] = id;
    for (int i = 1; i < BLOCK; i++) {
      int part = Native.getByte(address++);
      id += part & 0x7F;
      for (int shift = 7; part >= 0x80; shift += 7) {
        part = Native.getByte(address++);
        id += (part & 0x7F) << shift;
      }
      out[i] = id;
    }
  }
}
