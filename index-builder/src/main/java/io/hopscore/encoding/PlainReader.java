package io.hopscore.encoding;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Native;
import io.hopscore.memory.Sink;

/**
 * The paper's uncompressed array: a byte that gives the bytes per id, 1 to 4, and then every id in
 * that many bytes. The ids 5 and 258 are {@code 02 | 05 00 | 02 01}.
 */
public final class PlainReader extends IdReader {
  private final Bytes bytes;
  private final int width;
  private final int mask;

  PlainReader(Bytes bytes) {
    this.bytes = bytes;
    this.width = Native.getByte(bytes.address(0));
    this.mask = (int) ((1L << (8 * width)) - 1);
  }

  static BlockWriter writer(int domain, Sink sink) {
    int width = Math.max(1, (Bits.width(domain - 1) + 7) / 8);
    sink.put(width, 1);
    return (ids, out) -> Bits.pack(ids, 8 * width, out);
  }

  @Override
  public int get(int row) {
    return bytes.getInt(1 + (long) row * width) & mask;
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
    long address = bytes.address(1 + (long) block * BLOCK * width);
    for (int i = 0; i < BLOCK; i++) {
      out[i] = Native.getInt(address + (long) i * width) & mask;
    }
  }
}
