package io.hopscore.runtime;

import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.memory.Job;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.objects.Object2IntOpenHashMap;

/** Numbers values in order of arrival, by hashing. Several keys are numbered pair by pair. */
public final class ValueGroups implements GroupTable {
  // An entry at the lowest load, while its table is being doubled.
  static final int BYTES_PER_ENTRY = 48;
  private static final int ENTRIES_PER_RESERVATION = 1 << 12;

  private final Job job;
  // Each value's number plus one.
  private final Long2IntOpenHashMap numbers = new Long2IntOpenHashMap();
  private final Object2IntOpenHashMap<String> texts = new Object2IntOpenHashMap<>();
  private int nullSlot = -1;
  private int size;
  // The most entries that it has had, which it keeps the memory for.
  private int mostSize;

  public ValueGroups(Job job) {
    this.job = job;
  }

  public int slot(long value) {
    int slot = numbers.putIfAbsent(value, size + 1);
    return slot == 0 ? next() : slot - 1;
  }

  public int slot(double value) {
    return slot(DoubleKeys.key(value));
  }

  public int slot(String value) {
    int slot = texts.putIfAbsent(value, size + 1);
    return slot == 0 ? next() : slot - 1;
  }

  public int slot(int first, int second) {
    return slot((long) first << Integer.SIZE | second);
  }

  public int slot(Vector vector, int row) {
    Type type = vector.form().type();
    return vector.isNull(row)
        ? nullSlot()
        : type.isHeldAsText()
            ? slot(vector.textAt(row))
            : type == Type.DOUBLE ? slot(vector.doubleAt(row)) : slot(vector.longAt(row));
  }

  public int nullSlot() {
    if (nullSlot < 0) {
      nullSlot = next();
    }
    return nullSlot;
  }

  @Override
  public long bytes() {
    return (long) BYTES_PER_ENTRY * size;
  }

  @Override
  public void clear() {
    numbers.clear();
    texts.clear();
    nullSlot = -1;
    size = 0;
  }

  static void account(int entries, Job job) {
    if (entries % ENTRIES_PER_RESERVATION == 0) {
      job.reserve((long) BYTES_PER_ENTRY * ENTRIES_PER_RESERVATION);
    }
  }

  private int next() {
    if (size == mostSize) {
      account(++mostSize, job);
    }
    return size++;
  }
}
