package io.hopscore.runtime;

import io.hopscore.memory.Job;
import java.util.Arrays;

/**
 * The edges of some short fragments, listed end to end. A loop per fragment would mispredict its
 * exit each time; one loop over this list does not, and can have many cache misses under way at
 * once.
 */
public final class Edges {
  private static final int ENOUGH = 2048;
  private static final int ALWAYS_WRITTEN = 8;

  private final Job job;
  private int[] sources = new int[2 * ENOUGH];
  private int[] rows = new int[2 * ENOUGH];
  private int size;

  Edges(Job job) {
    this.job = job;
  }

  /** Adds the rows {@code [from, to)}, reached from one row of the source. */
  public void add(int source, int from, int to) {
    int count = to - from;
    int at = size;
    if (at + count + ALWAYS_WRITTEN > rows.length) {
      grow(at + count + ALWAYS_WRITTEN);
    }
    int[] sourceOf = sources;
    int[] rowOf = rows;
    for (int i = 0; i < ALWAYS_WRITTEN; i++) {
      sourceOf[at + i] = source;
      rowOf[at + i] = from + i;
    }
    for (int i = ALWAYS_WRITTEN; i < count; i++) {
      sourceOf[at + i] = source;
      rowOf[at + i] = from + i;
    }
    size = at + count;
  }

  public boolean hasRoom() {
    return size < ENOUGH;
  }

  /**
   * Returns the number of edges, and forgets them. The arrays hold them until the next is added.
   */
  public int take() {
    int taken = size;
    size = 0;
    return taken;
  }

  public int[] sources() {
    return sources;
  }

  public int[] rows() {
    return rows;
  }

  private void grow(int capacity) {
    job.reserve(2L * Integer.BYTES * (capacity - rows.length));
    sources = Arrays.copyOf(sources, capacity);
    rows = Arrays.copyOf(rows, capacity);
  }
}
