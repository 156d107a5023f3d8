package io.hopscore.operator;

import io.hopscore.core.DoubleKeys;
import io.hopscore.runtime.Vector;

/**
 * The first sort key of the worst row in a full top-k heap. A row that is strictly worse in it
 * cannot enter, so threads can drop such rows without taking the heap's lock. It only ever
 * tightens.
 */
public final class Bound {
  private final boolean descending;
  private volatile long rank;
  private volatile boolean set;

  Bound(boolean descending) {
    this.descending = descending;
  }

  boolean isSet() {
    return set;
  }

  void tighten(long worstRank) {
    rank = worstRank;
    set = true;
  }

  /** Lists the rows in {@code [from, to)} that may still enter. A null may be listed or not. */
  int select(Vector vector, int from, int to, int[] rows) {
    long low = descending ? rank : Long.MIN_VALUE;
    long high = descending ? Long.MAX_VALUE : rank;
    return switch (vector.storage()) {
      case IDS -> select(vector.ids(), from, to, low, high, rows);
      case LONGS -> select(vector.longs(), from, to, low, high, rows);
      case DOUBLES ->
          select(vector.doubles(), from, to, DoubleKeys.value(low), DoubleKeys.value(high), rows);
      case TEXTS -> throw new IllegalStateException("texts have no rank");
    };
  }

  private static int select(int[] values, int from, int to, long low, long high, int[] rows) {
    int count = 0;
    for (int row = from; row < to; row++) {
      if (values[row] >= low && values[row] <= high) {
        rows[count++] = row;
      }
    }
    return count;
  }

  private static int select(long[] values, int from, int to, long low, long high, int[] rows) {
    int count = 0;
    for (int row = from; row < to; row++) {
      if (values[row] >= low && values[row] <= high) {
        rows[count++] = row;
      }
    }
    return count;
  }

  /** The open end is a NaN, which excludes nothing. A NaN value is always listed. */
  private static int select(
      double[] values, int from, int to, double low, double high, int[] rows) {
    int count = 0;
    for (int row = from; row < to; row++) {
      if (!(values[row] < low || values[row] > high)) {
        rows[count++] = row;
      }
    }
    return count;
  }
}
