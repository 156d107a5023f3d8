package io.hopscore.dictionary;

/** A dictionary of values held in a {@code long}. Doubles are held as their {@link DoubleKeys}. */
public abstract sealed class NumberDictionary extends Dictionary
    permits RangeDictionary, SortedDictionary {
  NumberDictionary(int size) {
    super(size);
  }

  /** The value of an id. That of {@link #NULL} means nothing, but is safe to ask for. */
  public abstract long value(int id);

  public abstract int idOf(long value);

  @Override
  final int find(Dictionary other, int otherId) {
    return idOf(((NumberDictionary) other).value(otherId));
  }

  @Override
  final int compare(int id, Dictionary other, int otherId) {
    return Long.compare(value(id), ((NumberDictionary) other).value(otherId));
  }
}
