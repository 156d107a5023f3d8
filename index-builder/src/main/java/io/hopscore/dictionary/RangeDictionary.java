package io.hopscore.dictionary;

import io.hopscore.memory.Bytes;
import java.util.List;

/** Numbers that fill much of their range: id 1 is the minimum, and so on up. Nothing is stored. */
public final class RangeDictionary extends NumberDictionary {
  private final long beforeMinimum;

  public RangeDictionary(long minimum, int size) {
    super(size);
    this.beforeMinimum = minimum - 1;
  }

  @Override
  public long value(int id) {
    return beforeMinimum + id;
  }

  @Override
  public int idOf(long value) {
    long id = value - beforeMinimum;
    return id > 0 && id < size() ? (int) id : NULL;
  }

  @Override
  public List<Bytes> sections() {
    return List.of();
  }
}
