package io.hopscore.encoding;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Native;
import io.hopscore.memory.Sink;

/**
 * The paper's bit-aligned array: a byte that gives the bits per id, and then every id in that many
 * bits, least significant first. With 3 bits, the ids 5 and 2 are {@code 03 | 15}.
 */
public final class BitPackedReader extends IdReader {
  private final Bytes bytes;
  private final int width;
  private final int mask;

  BitPackedReader(Bytes bytes) {
    this.bytes = bytes;
    this.width = Native.getByte(bytes.address(0));
    this.mask = (int) ((1L << width) - 1);
  }

  static BlockWriter writer(int domain, Sink sink) {
    int width = Bits.width(domain - 1);
    sink.put(width, 1);
    return (ids, out) -> Bits.pack(ids, width, out);
  }

  @Override
  public int get(int row) {
    long bit = (long) row * width;
    return (int) (bytes.getLong(1 + (bit >>> 3)) >>> (bit & 7)) & mask;
  }

  @Override
  public int[] piece(int block, int from, int to) {
    return pieceByRow(block, from, to);
  }

  // A copy of the loop for this class alone lets the JIT inline its get.
  @Override
  void gather(int[] rows, int count, int[] out) {
    for (int i = 0; i < count; i++) {
      out[i] = get(rows[i]);
    }
  }

  @Override
  protected void decode(int block, int[] out) {
    Bits.unpack(bytes.address(1 + (long) block * (BLOCK / 8) * width), width, 0, out);
  }

  @Override
  public int lowerBound(int from, int to, int id) {
    while (from < to) {
      int middle = (from + to) >>> 1;
      if (get(middle) < id) {
        from = middle + 1;
      } else {
        to = middle;
      }
    }
    return from;
  }
}
