package io.hopscore.fragment;

import java.util.List;

/**
 * All the rows of a table, one layout per segment.
 *
 * @param order the columns that each layout is sorted by; none for chunks
 */
public record Index(List<Integer> order, List<Layout> segments) {

  /** The number of rows with this id in the first column of the order. */
  public long fragmentRows(int id) {
    long rows = 0;
    for (Layout segment : segments) {
      rows += segment.offsets().start(id + 1) - segment.offsets().start(id);
    }
    return rows;
  }
}
