package io.hopscore.encoding;

import io.hopscore.memory.Sink;

/** Writes one block of 128 ids in some encoding. */
interface BlockWriter {
  void write(int[] ids, Sink out);
}
