package io.hopscore.encoding;

import io.hopscore.memory.Native;
import io.hopscore.memory.Sink;

/** Packs blocks of 128 values at a fixed width, least significant bit first. */
final class Bits {
  private Bits() {}

  static int width(int unsigned) {
    return Integer.SIZE - Integer.numberOfLeadingZeros(unsigned);
  }

  /** Writes the low {@code width} bits of each value: {@code 16 * width} bytes. */
  static void pack(int[] values, int width, Sink out) {
    long mask = (1L << width) - 1;
    long word = 0;
    int used = 0;
    for (int i = 0; i < IdReader.BLOCK; i++) {
      long value = values[i] & mask;
      word |= value << used;
      used += width;
      if (used >= Long.SIZE) {
        out.put(word, Long.BYTES);
        used -= Long.SIZE;
        word = value >>> (width - used);
      }
    }
  }

  /** Sets each entry to {@code base} plus its packed value. */
  static void unpack(long address, int width, int base, int[] out) {
    int mask = (int) ((1L << width) - 1);
    if (width <= 16) {
      // Four values start on a half byte, so one load holds them all.
      for (int i = 0; i < IdReader.BLOCK; i += 4) {
        int bit = i * width;
        long word = Native.getLong(address + (bit >>> 3)) >>> (bit & 7);
        out[i] = base + ((int) word & mask);
        out[i + 1] = base + ((int) (word >>>= width) & mask);
        out[i + 2] = base + ((int) (word >>>= width) & mask);
        out[i + 3] = base + ((int) (word >>> width) & mask);
      }
    } else {
      for (int i = 0; i < IdReader.BLOCK; i++) {
        int bit = i * width;
        out[i] = base + ((int) (Native.getLong(address + (bit >>> 3)) >>> (bit & 7)) & mask);
      }
    }
  }

  /**
   * Sets each entry to {@code base} plus the packed values up to its own, which are 16 bits at
   * most.
   */
  static void unpackSums(long address, int width, int base, int[] out) {
    int mask = (1 << width) - 1;
    int sum = base;
    for (int i = 0; i < IdReader.BLOCK; i += 4) {
      int bit = i * width;
      long word = Native.getLong(address + (bit >>> 3)) >>> (bit & 7);
      out[i] = sum += (int) word & mask;
      out[i + 1] = sum += (int) (word >>>= width) & mask;
      out[i + 2] = sum += (int) (word >>>= width) & mask;
      out[i + 3] = sum += (int) (word >>> width) & mask;
    }
  }
}
