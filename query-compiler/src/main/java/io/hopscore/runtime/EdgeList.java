package io.hopscore.runtime;

import io.hopscore.fragment.Offsets;

/**
 * The edges of some short fragments, listed end to end. A loop per fragment would mispredict its
 * exit each time. Here each step is one tight loop, which has many cache misses under way at once.
 */
public final class EdgeList {
  private static final int MOST_KEYS = 256;
  private static final int MOST_EDGES = 1024;
  private static final int ALWAYS_WRITTEN = 8;

  // Per key: the source's row, and its id.
  private final int[] keySources = new int[MOST_KEYS];
  private final int[] ids = new int[MOST_KEYS];
  // Per fragment of one segment: the source's row, and the rows that are still to be listed.
  private final int[] owners = new int[MOST_KEYS];
  private final int[] starts = new int[MOST_KEYS];
  private final int[] ends = new int[MOST_KEYS];
  private final int[] sources = new int[MOST_EDGES + ALWAYS_WRITTEN];
  private final int[] rows = new int[MOST_EDGES + ALWAYS_WRITTEN];
  private int keys;
  private int fragments;
  private int next;

  public void clear() {
    keys = 0;
  }

  public boolean hasRoom() {
    return keys < MOST_KEYS;
  }

  /** Adds a key that one row of the source leads to. */
  public void add(int source, int key) {
    keySources[keys] = source;
    ids[keys++] = key;
  }

  /** Finds one segment's fragments of the keys that have been added. */
  public void find(Offsets offsets) {
    int found = 0;
    for (int i = 0; i < keys; i++) {
      int id = ids[i];
      if (!offsets.lacks(id)) {
        owners[found] = keySources[i];
        starts[found] = offsets.start(id);
        ends[found++] = offsets.start(id + 1);
      }
    }
    fragments = found;
    next = 0;
  }

  /** Lists the next edges, deleted ones too, and returns their number. It ends with 0. */
  public int take() {
    int size = 0;
    int key = next;
    for (; key < fragments; key++) {
      int source = owners[key];
      int from = starts[key];
      int count = Math.min(ends[key] - from, MOST_EDGES - size);
      for (int i = 0; i < ALWAYS_WRITTEN; i++) {
        sources[size + i] = source;
        rows[size + i] = from + i;
      }
      for (int i = ALWAYS_WRITTEN; i < count; i++) {
        sources[size + i] = source;
        rows[size + i] = from + i;
      }
      size += count;
      if (size == MOST_EDGES) {
        starts[key] += count;
        break;
      }
    }
    next = key;

    return size;
  }

  public int[] sources() {
    return sources;
  }

  public int[] rows() {
    return rows;
  }
}
