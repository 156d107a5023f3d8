package io.hopscore.dictionary;

import io.hopscore.memory.Bytes;
import java.util.List;

/** Sparse numbers. Its one section has 8 bytes per id: zero for null, then the values ascending. */
public final class SortedDictionary extends NumberDictionary {
  private final Bytes values;

  public SortedDictionary(Bytes values) {
    super((int) (values.length() / Long.BYTES));
    this.values = values;
  }

  @Override
  public long value(int id) {
    return values.getLong((long) Long.BYTES * id);
  }

  @Override
  public int idOf(long value) {
    for (int low = 1, high = size() - 1; low <= high; ) {
      int middle = (low + high) >>> 1;
      long found = value(middle);
      if (found == value) {
        return middle;
      } else if (found < value) {
        low = middle + 1;
      } else {
        high = middle - 1;
      }
    }
    return NULL;
  }

  @Override
  public List<Bytes> sections() {
    return List.of(values);
  }
}
