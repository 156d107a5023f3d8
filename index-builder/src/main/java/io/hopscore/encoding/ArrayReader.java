package io.hopscore.encoding;

/** Reads ids that are on the heap, as input to a builder. */
public final class ArrayReader extends IdReader {
  private final int[] ids;

  public ArrayReader(int[] ids) {
    this.ids = ids;
  }

  @Override
  protected void decode(int block, int[] out) {
    int start = block << BLOCK_BITS;
    System.arraycopy(ids, start, out, 0, Math.min(BLOCK, ids.length - start));
  }
}
