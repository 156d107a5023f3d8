package io.hopscore.dictionary;

import io.hopscore.encoding.IdReader;

/** A column's values in scratch space, waiting for their dictionary to be finished. */
public interface StagedColumn {
  void addNull();

  /** The final ids of the rows from {@code firstRow} on. The dictionary must be finished. */
  IdReader ids(long firstRow);
}
