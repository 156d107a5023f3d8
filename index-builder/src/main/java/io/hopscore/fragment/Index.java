package io.hopscore.fragment;

import io.hopscore.encoding.IdReader;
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

  /**
   * Whether it is one segment, in which the second column never repeats within a fragment. It reads
   * all of that.
   */
  public boolean hasDistinctPairs() {
    Layout layout = segments.get(0);
    IdReader keys = layout.reader(order.get(0));
    IdReader targets = layout.reader(order.get(1));
    long last = -1;
    for (int row = 0; row < layout.rows() && segments.size() == 1; row += IdReader.BLOCK) {
      int[] keyIds = keys.block(row >>> IdReader.BLOCK_BITS);
      int[] targetIds = targets.block(row >>> IdReader.BLOCK_BITS);
      for (int i = 0, count = Math.min(IdReader.BLOCK, layout.rows() - row); i < count; i++) {
        long pair = (long) keyIds[i] << Integer.SIZE | targetIds[i];
        if (pair == last) {
          return false;
        }
        last = pair;
      }
    }
    return segments.size() == 1;
  }
}
