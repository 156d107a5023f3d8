package io.hopscore.fragment;

import io.hopscore.encoding.IdReader;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;

/**
 * Up to a segment's rows as ids, in any order, whether they are stored or in scratch space.
 *
 * @param rows with the deleted ones
 * @param readers gives a fresh reader of a column
 */
public record Piece(int rows, IntFunction<IdReader> readers, Deletions deleted) {
  public int liveRows() {
    return rows - deleted.count();
  }

  /** Visits a column's id in each row that is not deleted. */
  public void forEach(int column, IntConsumer action) {
    forEachBlock(
        column,
        (ids, count) -> {
          for (int i = 0; i < count; i++) {
            action.accept(ids[i]);
          }
        });
  }

  /** The same, a block at a time: the action gets an array, and the number of ids at its start. */
  public void forEachBlock(int column, ObjIntConsumer<int[]> action) {
    IdReader reader = readers.apply(column);
    int[] live = new int[IdReader.BLOCK];
    for (int row = 0; row < rows; row += IdReader.BLOCK) {
      int[] ids = reader.block(row >>> IdReader.BLOCK_BITS);
      int count = Math.min(IdReader.BLOCK, rows - row);
      if (deleted.inBlockOf(row)) {
        int kept = 0;
        for (int i = 0; i < count; i++) {
          live[kept] = ids[i];
          kept += deleted.has(row + i) ? 0 : 1;
        }
        action.accept(live, kept);
      } else {
        action.accept(ids, count);
      }
    }
  }
}
