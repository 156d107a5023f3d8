package io.hopscore.dictionary;

import io.hopscore.core.DecimalKeys;

/**
 * The decimals of a dictionary as integers, in units of one scale. Each is read from its text once,
 * when it is first asked for.
 */
public final class DecimalUnits {
  // A larger dictionary's decimals are read each time.
  private static final int MOST_IDS = 1 << 22;

  private final TextDictionary dictionary;
  private final long scale;
  // The units with their sign bit flipped, or 0 if they have not been read. Threads may race, since
  // all write the same.
  private final long[] known;

  DecimalUnits(TextDictionary dictionary, long scale) {
    this.dictionary = dictionary;
    this.scale = scale;
    this.known = new long[dictionary.size() <= MOST_IDS ? dictionary.size() : 0];
  }

  long scale() {
    return scale;
  }

  public long of(int id) {
    long flipped = id < known.length ? known[id] : 0;
    return flipped != 0 ? flipped ^ Long.MIN_VALUE : read(id);
  }

  private long read(int id) {
    long units = id == Dictionary.NULL ? 0 : DecimalKeys.units(dictionary.text(id), scale);
    if (id < known.length) {
      known[id] = units ^ Long.MIN_VALUE;
    }
    return units;
  }
}
