package io.hopscore.chunk;

import io.hopscore.encoding.IdReader;

/** Reads a column of chunks as ids, for whatever reads all of a table. It goes through no cache. */
public final class ChunkReader extends IdReader {
  private final Chunks chunks;
  private final int column;
  private int chunk;
  // The rows of the chunk that is unpacked.
  private int from;
  private int to;
  private int[] dictionary = {};
  private char[] elements = {};

  ChunkReader(Chunks chunks, int column) {
    this.chunks = chunks;
    this.column = column;
  }

  @Override
  protected void decode(int block, int[] out) {
    int first = block << BLOCK_BITS;
    int end = Math.min(first + BLOCK, chunks.start(chunks.count()));
    for (int row = first; row < end; ) {
      if (row < from || row >= to) {
        unpack(row);
      }
      int count = Math.min(end, to) - row;
      lookUp(row - from, count, out, row - first);
      row += count;
    }
  }

  private void lookUp(int start, int count, int[] out, int at) {
    for (int i = 0; i < count; i++) {
      out[at + i] = dictionary[elements[start + i]];
    }
  }

  private void unpack(int row) {
    while (chunks.start(chunk) > row) {
      chunk--;
    }
    while (chunks.start(chunk + 1) <= row) {
      chunk++;
    }
    from = chunks.start(chunk);
    to = chunks.start(chunk + 1);
    dictionary = chunks.dictionary(chunk, column);
    elements = chunks.elements(chunk, column);
  }
}
