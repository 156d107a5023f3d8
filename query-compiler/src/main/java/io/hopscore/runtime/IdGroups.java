package io.hopscore.runtime;

import io.hopscore.memory.Job;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import java.util.Arrays;

/**
 * Numbers the ids of one dictionary in order of arrival. It hashes while they are few, so that a
 * small query never pays for the size of the dictionary, and then turns to a dense array.
 */
public final class IdGroups implements GroupTable {
  private static final int ALWAYS_DENSE_IDS = 1 << 15;
  private static final int DENSE_FROM_ONE_IN = 64;
  private static final int FREE_MEMORY_SHARE = 8;
  private static final int MOST_EXPECTED = 1 << 14;

  private final int domain;
  private final int denseFrom;
  private final Job job;
  private final Int2IntOpenHashMap sparse;
  // Each id's number plus one. It is empty while the hash table is in use.
  private int[] dense = {};
  private int size;
  private int mostSize;

  IdGroups(int domain, double expected, boolean mayBeDense, Job job) {
    this.domain = domain;
    this.job = job;
    this.denseFrom = !mayBeDense ? -1 : domain <= ALWAYS_DENSE_IDS ? 1 : domain / DENSE_FROM_ONE_IN;
    this.sparse =
        new Int2IntOpenHashMap(denseFrom == 1 ? 1 : (int) Math.min(expected, MOST_EXPECTED), 0.5f);
  }

  public int slot(int id) {
    if (id >= dense.length) {
      return hashed(id);
    }
    int slot = dense[id];
    if (slot == 0) {
      slot = dense[id] = ++size;
    }
    return slot - 1;
  }

  @Override
  public long bytes() {
    return (long) ValueGroups.BYTES_PER_ENTRY * size;
  }

  @Override
  public void clear() {
    sparse.clear();
    Arrays.fill(dense, 0);
    size = 0;
  }

  private int hashed(int id) {
    int slot = sparse.putIfAbsent(id, size + 1);
    if (slot != 0) {
      return slot - 1;
    }
    if (size++ == mostSize) {
      ValueGroups.account(++mostSize, job);
    }
    if (size == denseFrom
        && Integer.BYTES * (long) domain < job.freeBytes() / FREE_MEMORY_SHARE / job.threads()) {
      dense = job.newInts(domain);
      sparse.int2IntEntrySet().fastForEach(entry -> dense[entry.getIntKey()] = entry.getIntValue());
    }
    return size - 1;
  }
}
