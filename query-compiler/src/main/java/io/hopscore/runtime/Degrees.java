package io.hopscore.runtime;

import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Offsets;

/** The lengths of an index's fragments. */
public final class Degrees {
  private final Dictionary dictionary;
  private final Offsets[] segments;

  public Degrees(Dictionary dictionary, Index index) {
    this.dictionary = dictionary;
    this.segments = index.segments().stream().map(Layout::offsets).toArray(Offsets[]::new);
  }

  public Dictionary dictionary() {
    return dictionary;
  }

  /** The rows that match an id. Null matches none. */
  public long ofId(int id) {
    long rows = 0;
    for (Offsets offsets : segments) {
      rows += offsets.start(id + 1) - offsets.start(id);
    }
    return id == Dictionary.NULL ? 0 : rows;
  }

  public long of(long value) {
    return ofId(((NumberDictionary) dictionary).idOf(value));
  }

  public long of(String value) {
    return ofId(((TextDictionary) dictionary).idOf(value));
  }
}
