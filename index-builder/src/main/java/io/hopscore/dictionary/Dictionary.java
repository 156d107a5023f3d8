package io.hopscore.dictionary;

import com.google.common.collect.MapMaker;
import io.hopscore.memory.Bytes;
import java.util.List;
import java.util.Map;

/**
 * Maps the values of one or more columns to dense ids. Id 0 is null, and the others ascend with
 * their values, so ids can be compared and sorted in place of values.
 */
public abstract sealed class Dictionary permits NumberDictionary, TextDictionary {
  /** The id of null, and the answer when a value is not found. */
  public static final int NULL = 0;

  private final int size;
  private final Map<Dictionary, Translation> translations = new MapMaker().weakKeys().makeMap();

  Dictionary(int size) {
    this.size = size;
  }

  /** The number of ids, {@link #NULL} included. */
  public final int size() {
    return size;
  }

  /** What a file must hold to open this dictionary again. */
  public abstract List<Bytes> sections();

  /** The translation of this dictionary's ids into another's, kept for as long as both live. */
  public final Translation translationTo(Dictionary target) {
    return translations.computeIfAbsent(target, key -> Translation.between(this, key));
  }

  /** The id here of a value of another dictionary of the same type. */
  abstract int find(Dictionary other, int otherId);

  /** Compares a value here with one of another dictionary of the same type. */
  abstract int compare(int id, Dictionary other, int otherId);
}
