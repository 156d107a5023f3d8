package io.hopscore.fragment;

import io.hopscore.encoding.IdReader;

/** Reads the key column of a fragment index, which only its offset table records. */
public final class KeyReader extends IdReader {
  private final Offsets offsets;
  private final int rows;
  private int nextBlock = -1;
  private int key;

  KeyReader(Offsets offsets, int rows) {
    this.offsets = offsets;
    this.rows = rows;
  }

  @Override
  protected void decode(int block, int[] out) {
    int base = block << BLOCK_BITS;
    int count = Math.min(BLOCK, rows - base);
    int id = block == nextBlock ? key : offsets.keyOf(base);
    for (int i = 0; ; id++) {
      for (int end = Math.min(count, offsets.start(id + 1) - base); i < end; i++) {
        out[i] = id;
      }
      if (i == count) {
        break;
      }
    }
    key = id;
    nextBlock = block + 1;
  }
}
