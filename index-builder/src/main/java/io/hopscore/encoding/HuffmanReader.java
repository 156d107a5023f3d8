package io.hopscore.encoding;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Native;

/**
 * The paper's Huffman coding, decoded by table.
 *
 * <p>The column starts with the longest code's length {@code L} (1 byte), the bits of a raw id (1),
 * a table of {@code 2^L} 2-byte entries, and the symbols' ids (4 bytes each). The next {@code L}
 * bits of a block, least significant first, index the table, whose entry is {@code symbol << 4 |
 * code length}. Symbol 0 is the escape: a raw id follows its code. Each block starts on a byte.
 */
public final class HuffmanReader extends SkippingReader {
  private final long table;
  private final long symbols;
  private final int codeMask;
  private final int rawBits;

  HuffmanReader(Bytes bytes, int rows) {
    super(bytes, rows);
    long start = bytes.address(0);
    int longest = Native.getByte(start);
    rawBits = Native.getByte(start + 1);
    codeMask = (1 << longest) - 1;
    table = start + 2;
    symbols = table + (2L << longest);
  }

  @Override
  protected void decode(int block, int[] out) {
    long address = address(block);
    int bit = 0;
    for (int i = 0; i < BLOCK; i++) {
      long window = Native.getLong(address + (bit >>> 3)) >>> (bit & 7);
      int entry = Native.getShort(table + 2 * (window & codeMask));
      int length = entry & 15;
      if (entry >>> 4 == 0) {
        out[i] = (int) (window >>> length & ((1L << rawBits) - 1));
        length += rawBits;
      } else {
        out[i] = Native.getInt(symbols + 4L * (entry >>> 4));
      }
      bit += length;
    }
  }
}
