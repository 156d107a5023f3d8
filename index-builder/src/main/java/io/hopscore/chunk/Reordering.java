package io.hopscore.chunk;

import java.util.Arrays;
import java.util.BitSet;

/**
 * Sorts the rows of one chunk by one column after another, which makes runs of equal elements. A
 * column only orders rows that tie in all those before it, so their elements stay where they are.
 */
public final class Reordering {
  private final int[] order;
  private final int from;
  private final int rows;
  // Where each group of rows that tie so far starts.
  private final BitSet groups = new BitSet();

  /** For the rows at {@code [from, to)} of an order, which it changes. */
  public Reordering(int[] order, int from, int to) {
    this.order = order;
    this.from = from;
    this.rows = to - from;
    groups.set(0);
  }

  /** Breaks ties by a column, whose elements it moves along with the rows. */
  public void sortBy(Coded column) {
    char[] elements = column.elements();
    if (column.dictionary().length == 1 || groups.cardinality() == rows) {
      return;
    }
    char[] groupOf = new char[rows];
    char[] next = new char[rows];
    for (int at = 0, group = 0; at < rows; at++) {
      group = groups.get(at) ? at : group;
      groupOf[at] = (char) group;
      next[at] = (char) at;
    }
    char[] oldElements = elements.clone();
    int[] oldRows = Arrays.copyOfRange(order, from, from + rows);
    for (char at : byElement(elements, column.dictionary().length)) {
      int to = next[groupOf[at]]++;
      elements[to] = oldElements[at];
      order[from + to] = oldRows[at];
    }
    for (int at = 1; at < rows; at++) {
      if (elements[at] != elements[at - 1]) {
        groups.set(at);
      }
    }
  }

  /** The positions in the order of their elements, by a stable counting sort. */
  private static char[] byElement(char[] elements, int entries) {
    char[] starts = new char[entries + 1];
    for (char element : elements) {
      starts[element + 1]++;
    }
    for (int entry = 0; entry < entries; entry++) {
      starts[entry + 1] += starts[entry];
    }
    char[] sorted = new char[elements.length];
    for (int at = 0; at < elements.length; at++) {
      sorted[starts[elements[at]]++] = (char) at;
    }
    return sorted;
  }
}
