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
      rows += segment.fragmentRows(id);
    }
    return rows;
  }

  public boolean isChunked() {
    return segments.get(0).chunks() != null;
  }

  public boolean hasDeletions() {
    for (Layout segment : segments) {
      if (segment.deleted().count() > 0) {
        return true;
      }
    }
    return false;
  }

  /** Whether it can be shown that no two rows agree on the first two columns of the order. */
  public boolean hasDistinctPairs() {
    List<Integer> pair = order.subList(0, 2);
    return segments.stream().allMatch(each -> each.hasDistinctPairs(pair))
        && new Repeats(pair, false).across(segments, 1) == null;
  }

  public List<Piece> pieces() {
    return segments.stream().map(Layout::asPiece).toList();
  }
}
