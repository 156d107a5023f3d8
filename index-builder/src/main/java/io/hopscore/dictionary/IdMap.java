package io.hopscore.dictionary;

import io.hopscore.memory.Job;
import io.hopscore.memory.LargeInts;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntArrays;

/**
 * The ids of a dictionary that some rows use, and what each becomes. Its size follows the rows or
 * the dictionary, whichever is smaller. Null stays null.
 */
public final class IdMap {
  /** What an id becomes until it is told otherwise. */
  public static final int MISSING = -1;

  private static final int BYTES_PER_ENTRY = 32;

  private final LargeInts dense;
  private final Int2IntOpenHashMap sparse = new Int2IntOpenHashMap();
  private int count;

  public IdMap(int ids, long rows, Job job) {
    boolean few = rows * BYTES_PER_ENTRY < (long) ids * Integer.BYTES;
    job.reserve(few ? rows * BYTES_PER_ENTRY : 0);
    dense = new LargeInts(few ? 0 : ids, job);
  }

  /** Returns whether the id is new, and not null. */
  public boolean use(int id) {
    if (id == Dictionary.NULL || get(id) != Dictionary.NULL) {
      return false;
    }
    put(id, MISSING);
    count++;
    return true;
  }

  /** Null for an id that is not used. */
  public int get(int id) {
    return id < dense.length() ? dense.get(id) : sparse.get(id);
  }

  void put(int id, int target) {
    if (id < dense.length()) {
      dense.set(id, target);
    } else {
      sparse.put(id, target);
    }
  }

  /** The ids that are used, ascending. */
  public LargeInts used(Job job) {
    LargeInts used = new LargeInts(count, job);
    int listed = 0;
    for (int id = 0; id < dense.length(); id++) {
      if (dense.get(id) != Dictionary.NULL) {
        used.set(listed++, id);
      }
    }
    int[] others = sparse.keySet().toIntArray();
    IntArrays.radixSort(others);
    for (int id : others) {
      used.set(listed++, id);
    }
    return used;
  }
}
