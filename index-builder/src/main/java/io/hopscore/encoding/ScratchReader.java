package io.hopscore.encoding;

import io.hopscore.memory.Bytes;

/** Reads ids that wait in scratch space, at 4 bytes each. */
public final class ScratchReader extends IdReader {
  private final Bytes ids;
  private final long firstRow;

  public ScratchReader(Bytes ids, long firstRow) {
    this.ids = ids;
    this.firstRow = firstRow;
  }

  @Override
  protected void decode(int block, int[] out) {
    long start = firstRow + ((long) block << BLOCK_BITS);
    ids.copyTo(
        start * Integer.BYTES, out, (int) Math.min(BLOCK, ids.length() / Integer.BYTES - start));
  }
}
