package io.hopscore.exec.spill;

import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.Objects;

/**
 * A hash table that numbers the distinct keys of a batch from 1, and then finds the numbers of
 * other batches' keys. Those must have the same forms. Null is a value here.
 */
public final class KeyTable {
  // Not one that rows were put in buckets by, whose hashes would have bits in common.
  private static final int SEED = Buckets.MOST_LEVELS + 1;

  private final Batch rows;
  private final int[] keys;
  // The high half of a key's hash, and in the low half the first row that has the key, plus one.
  private final long[] slots;
  private final int[] numbers;
  private int size;

  public KeyTable(Batch rows, int[] keys, Job job) {
    this.rows = rows;
    this.keys = keys;
    slots = job.newLongs(HashCommon.arraySize(rows.size() + 1, 0.7f));
    numbers = job.newInts(rows.size());
    try (Job step = job.step()) {
      long[] hashes = RowHashes.of(rows, keys, SEED, step);
      for (int row = 0; row < hashes.length; row++) {
        job.checkCancelled(row);
        int slot = slot(rows, row, hashes[row]);
        if (slots[slot] == 0) {
          slots[slot] = hashes[row] >>> 32 << 32 | (row + 1);
          numbers[row] = ++size;
        } else {
          numbers[row] = numbers[(int) slots[slot] - 1];
        }
      }
    }
  }

  /** The number of distinct keys. */
  public int size() {
    return size;
  }

  /** The number of each of its own rows' keys. */
  public int[] numbers() {
    return numbers;
  }

  /** The number of each row's key, or 0 if that is not in the table. */
  public int[] find(Batch others, Job job) {
    long[] hashes = RowHashes.of(others, keys, SEED, job);
    int[] found = job.newInts(others.size());
    for (int row = 0; row < found.length; row++) {
      job.checkCancelled(row);
      long entry = slots[slot(others, row, hashes[row])];
      found[row] = entry == 0 ? 0 : numbers[(int) entry - 1];
    }
    return found;
  }

  /** The slot that has a row's key, or else the free one where it belongs. */
  private int slot(Batch batch, int row, long hash) {
    int slot = (int) hash & (slots.length - 1);
    while (slots[slot] != 0
        && !((slots[slot] ^ hash) >>> 32 == 0 && isEqual(batch, row, (int) slots[slot] - 1))) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private boolean isEqual(Batch batch, int row, int ownRow) {
    for (int key : keys) {
      Vector other = batch.vector(key);
      Vector own = rows.vector(key);
      boolean equal =
          own.storage() == Vector.Storage.TEXTS
              ? Objects.equals(own.texts()[ownRow], other.texts()[row])
              : RowHashes.number(own, ownRow) == RowHashes.number(other, row)
                  && own.isNull(ownRow) == other.isNull(row);
      if (!equal) {
        return false;
      }
    }
    return true;
  }
}
