package io.hopscore.chunk;

import java.util.Arrays;

/**
 * Sorts the rows of one chunk by one column after another, which makes runs of equal elements. A
 * column only orders rows that tie in all those before it, so their elements stay where they are.
 */
public final class Reordering {
  private final int[] order;
  private final int from;
  private final int rows;
  // A bit for each row that starts a group of rows that tie so far.
  private final long[] groups;

  /** For the rows at {@code [from, to)} of an order, which it changes. */
  public Reordering(int[] order, int from, int to) {
    this.order = order;
    this.from = from;
    this.rows = to - from;
    this.groups = new long[rows / Long.SIZE + 1];
    groups[0] = 1;
  }

  /** Breaks ties by a column, whose elements it moves along with the rows. */
  public void sortBy(Coded column) {
    char[] elements = column.elements();
    if (column.dictionary().length == 1 || isSettled()) {
      return;
    }
    if (!isInOrder(elements)) {
      sortGroups(elements, column.dictionary().length);
    }
    for (int at = 1; at < rows; at++) {
      groups[at >>> 6] |= (long) (-(elements[at] ^ elements[at - 1]) >>> 31) << at;
    }
  }

  /** Whether no rows tie. */
  private boolean isSettled() {
    int count = 0;
    for (long word : groups) {
      count += Long.bitCount(word);
    }
    return count == rows;
  }

  private boolean startsGroup(int at) {
    return (groups[at >>> 6] & 1L << at) != 0;
  }

  private boolean isInOrder(char[] elements) {
    for (int at = 1; at < rows; at++) {
      if (elements[at] < elements[at - 1] && !startsGroup(at)) {
        return false;
      }
    }
    return true;
  }

  private void sortGroups(char[] elements, int entries) {
    char[] groupOf = new char[rows];
    char[] next = new char[rows];
    for (int at = 0, group = 0; at < rows; at++) {
      group = startsGroup(at) ? at : group;
      groupOf[at] = (char) group;
      next[at] = (char) at;
    }
    char[] oldElements = elements.clone();
    int[] oldRows = Arrays.copyOfRange(order, from, from + rows);
    for (char at : byElement(elements, entries)) {
      int to = next[groupOf[at]]++;
      elements[to] = oldElements[at];
      order[from + to] = oldRows[at];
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
