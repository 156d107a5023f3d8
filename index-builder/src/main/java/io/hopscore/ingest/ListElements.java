package io.hopscore.ingest;

import io.hopscore.api.HopscoreException;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.complex.LargeListViewVector;
import org.apache.arrow.vector.complex.ListViewVector;
import org.apache.arrow.vector.types.pojo.ArrowType;

/** Walks the elements of a vector of lists, in any of Arrow's layouts. */
public final class ListElements {
  private final FieldVector lists;
  private final int rows;
  private int row = -1;
  private long position;
  private long end;

  public ListElements(FieldVector lists, int rows) {
    this.lists = lists;
    this.rows = rows;
  }

  /** The vector that holds the elements. */
  public FieldVector values() {
    return lists.getChildrenFromFields().get(0);
  }

  /** Moves to the next element, if there is one. A null list has none. */
  public boolean next() {
    position++;
    while (position >= end) {
      if (row + 1 >= rows) {
        return false;
      } else if (!lists.isNull(++row)) {
        enter();
      }
    }
    return true;
  }

  /** The row whose list has the current element. */
  public int row() {
    return row;
  }

  /** Where the current element is in {@link #values}. */
  public int position() {
    return (int) position;
  }

  /**
   * Starts on the elements of one row, and returns their number. They follow one another from
   * {@link #position} on.
   */
  public int seek(int list) {
    row = list;
    enter();
    return (int) (end - position);
  }

  private void enter() {
    ArrowType type = lists.getField().getType();
    if (type instanceof ArrowType.FixedSizeList fixed) {
      position = (long) row * fixed.getListSize();
      end = position + fixed.getListSize();
    } else {
      boolean large = type instanceof ArrowType.LargeList || lists instanceof LargeListViewVector;
      ArrowBuf sizes =
          lists instanceof ListViewVector view
              ? view.getSizeBuffer()
              : lists instanceof LargeListViewVector view ? view.getSizeBuffer() : null;
      position = VectorReader.offset(lists.getOffsetBuffer(), row, large);
      end =
          sizes == null
              ? VectorReader.offset(lists.getOffsetBuffer(), row + 1L, large)
              : position + VectorReader.offset(sizes, row, large);
    }
    if (position < 0 || end < position || end > values().getValueCount()) {
      throw HopscoreException.invalid("a list lies outside its buffer");
    }
  }
}
