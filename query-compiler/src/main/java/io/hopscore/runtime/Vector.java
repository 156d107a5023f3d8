package io.hopscore.runtime;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.dictionary.Translation;
import io.hopscore.function.scalar.Texts;
import io.hopscore.memory.Job;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * One column of a {@link Batch}. Its {@link VectorType} says which of its arrays is in use. A fresh
 * entry is zero, or null if it can be, which is where every aggregate starts.
 */
public final class Vector {
  // A reference and a short string.
  private static final int BYTES_PER_TEXT = 64;

  /** The characters that a text may have without being accounted for by itself. */
  static final int SHORT_TEXT = 64;

  private final VectorType form;
  private final Storage storage;
  private final boolean flagged;
  private int[] ids = {};
  private long[] longs = {};
  private double[] doubles = {};
  private @Nullable String[] texts = {};
  private boolean[] valid = {};

  /** The array that holds the entries. */
  public enum Storage {
    IDS,
    LONGS,
    DOUBLES,
    TEXTS;

    public static Storage of(Type type, boolean coded) {
      return coded ? IDS : type == Type.DOUBLE ? DOUBLES : type.isHeldAsText() ? TEXTS : LONGS;
    }
  }

  Vector(VectorType form) {
    this.form = form;
    this.storage = Storage.of(form.type(), form.dictionary() != null);
    this.flagged = form.nullable() && (storage == Storage.LONGS || storage == Storage.DOUBLES);
  }

  public VectorType form() {
    return form;
  }

  public Storage storage() {
    return storage;
  }

  public int[] ids() {
    return ids;
  }

  public long[] longs() {
    return longs;
  }

  public double[] doubles() {
    return doubles;
  }

  public @Nullable String[] texts() {
    return texts;
  }

  /** False where a long or double is null. Only a nullable form has these flags. */
  public boolean[] valid() {
    return valid;
  }

  /** Whether it has those flags. */
  public boolean flagsNulls() {
    return flagged;
  }

  public boolean isNull(int row) {
    return switch (storage) {
      case IDS -> ids[row] == Dictionary.NULL;
      case TEXTS -> texts[row] == null;
      case LONGS, DOUBLES -> flagged && !valid[row];
    };
  }

  public long longAt(int row) {
    return storage == Storage.IDS ? numbers().value(ids[row]) : longs[row];
  }

  public double doubleAt(int row) {
    return storage == Storage.IDS ? DoubleKeys.value(numbers().value(ids[row])) : doubles[row];
  }

  public String textAt(int row) {
    return form.dictionary() instanceof TextDictionary dictionary
        ? dictionary.text(ids[row])
        : requireNonNull(texts[row]);
  }

  /** A Long, Double or String, or null. */
  public @Nullable Object get(int row) {
    if (isNull(row)) {
      return null;
    } else if (form.type().isHeldAsText()) {
      return textAt(row);
    }
    return form.type() == Type.DOUBLE ? (Object) doubleAt(row) : (Object) longAt(row);
  }

  /** Sets an entry of a vector that holds values and not ids. */
  public void set(int row, @Nullable Object value) {
    if (flagged) {
      valid[row] = value != null;
    }
    switch (storage) {
      case LONGS -> longs[row] = value == null ? 0 : (Long) value;
      case DOUBLES -> doubles[row] = value == null ? 0 : (Double) value;
      case TEXTS -> texts[row] = (String) value;
      case IDS -> throw new IllegalStateException("a vector of ids cannot take a value");
    }
  }

  /**
   * A number that orders a non-null entry among others of this form, unless it holds texts. An id
   * in a dictionary's tail has that of its neighbour in the base.
   */
  public long rank(int row) {
    return storage == Storage.IDS
        ? requireNonNull(form.dictionary()).floor(ids[row])
        : storage == Storage.LONGS ? longs[row] : DoubleKeys.key(doubles[row]);
  }

  /** Compares two non-null entries of the same form. */
  public int compare(int row, Vector other, int otherRow) {
    if (storage == Storage.IDS) {
      return requireNonNull(form.dictionary()).compare(ids[row], other.ids[otherRow]);
    }
    return storage == Storage.TEXTS
        ? Texts.compare(textAt(row), other.textAt(otherRow))
        : Long.compare(rank(row), other.rank(otherRow));
  }

  /** Copies entries from a vector whose form this one can hold. */
  public void copy(Vector source, int from, int to, int count) {
    if (source.storage == Storage.IDS && (storage == Storage.LONGS || storage == Storage.DOUBLES)) {
      decode(source.ids, from, to, count, source.numbers());
      return;
    } else if (source.storage != storage) {
      for (int i = 0; i < count; i++) {
        set(to + i, source.get(from + i));
      }
      return;
    }
    System.arraycopy(source.array(), from, array(), to, count);
    if (source.flagged) {
      System.arraycopy(source.valid, from, valid, to, count);
    } else if (flagged) {
      Arrays.fill(valid, to, to + count, true);
    }
  }

  /** Sets entry {@code i} to entry {@code rows[i]} of a vector of the same form. */
  public void gather(Vector source, int[] rows, int count) {
    switch (storage) {
      case IDS -> {
        for (int i = 0; i < count; i++) {
          ids[i] = source.ids[rows[i]];
        }
      }
      case LONGS -> {
        for (int i = 0; i < count; i++) {
          longs[i] = source.longs[rows[i]];
        }
      }
      case DOUBLES -> {
        for (int i = 0; i < count; i++) {
          doubles[i] = source.doubles[rows[i]];
        }
      }
      case TEXTS -> {
        for (int i = 0; i < count; i++) {
          texts[i] = source.texts[rows[i]];
        }
      }
    }
    for (int i = 0; flagged && i < count; i++) {
      valid[i] = source.valid[rows[i]];
    }
  }

  /** Sets the first longs or doubles to the values of some ids. */
  public void decode(int[] given, NumberDictionary dictionary) {
    decode(given, 0, 0, given.length, dictionary);
  }

  private void decode(int[] given, int from, int to, int count, NumberDictionary dictionary) {
    for (int i = 0; storage == Storage.LONGS && i < count; i++) {
      longs[to + i] = dictionary.value(given[from + i]);
    }
    for (int i = 0; storage == Storage.DOUBLES && i < count; i++) {
      doubles[to + i] = DoubleKeys.value(dictionary.value(given[from + i]));
    }
    for (int i = 0; flagged && i < count; i++) {
      valid[to + i] = given[from + i] != Dictionary.NULL;
    }
  }

  /** Sets entry {@code rows[i]} to entry {@code i} of a vector of the same form. */
  public void scatter(Vector source, int[] rows, int count) {
    switch (storage) {
      case IDS -> {
        for (int i = 0; i < count; i++) {
          ids[rows[i]] = source.ids[i];
        }
      }
      case LONGS -> {
        for (int i = 0; i < count; i++) {
          longs[rows[i]] = source.longs[i];
        }
      }
      case DOUBLES -> {
        for (int i = 0; i < count; i++) {
          doubles[rows[i]] = source.doubles[i];
        }
      }
      case TEXTS -> {
        for (int i = 0; i < count; i++) {
          texts[rows[i]] = source.texts[i];
        }
      }
    }
    for (int i = 0; flagged && i < count; i++) {
      valid[rows[i]] = source.valid[i];
    }
  }

  /** The ids of the first entries in a dictionary: 0 for null, and for a value that it lacks. */
  public int[] idsIn(Dictionary target, int count, Job job) {
    int[] found = job.newInts(count);
    Dictionary own = form.dictionary();
    if (target.equals(own)) {
      System.arraycopy(ids, 0, found, 0, count);
    } else if (own != null) {
      Translation translation = own.translationTo(target);
      for (int row = 0; row < count; row++) {
        found[row] = translation.apply(ids[row]);
      }
    } else {
      for (int row = 0; row < count; row++) {
        Object value = get(row);
        found[row] = value == null ? Dictionary.NULL : Parameters.idOf(value, target);
      }
    }
    return found;
  }

  /** A number that depends on an entry from each cache line of longs or doubles in a range. */
  public long sample(int from, int to) {
    long bits = 0;
    for (int row = from; row < to && row < longs.length; row += 8) {
      bits += longs[row];
    }
    for (int row = from; row < to && row < doubles.length; row += 8) {
      bits += Double.doubleToRawLongBits(doubles[row]);
    }
    return bits;
  }

  /** Makes the first entries fresh again. */
  public void clear(int count) {
    switch (storage) {
      case IDS -> Arrays.fill(ids, 0, count, 0);
      case LONGS -> Arrays.fill(longs, 0, count, 0);
      case DOUBLES -> Arrays.fill(doubles, 0, count, 0);
      case TEXTS -> Arrays.fill(texts, 0, count, null);
    }
    if (flagged) {
      Arrays.fill(valid, 0, count, false);
    }
  }

  /** The characters of the long texts among some entries. A run of one object counts once. */
  @SuppressWarnings("ReferenceEquality")
  long longTexts(int from, int count) {
    long characters = 0;
    for (int row = from; storage == Storage.TEXTS && row < from + count; row++) {
      String text = texts[row];
      if (text != null && text.length() > SHORT_TEXT && (row == 0 || text != texts[row - 1])) {
        characters += text.length();
      }
    }
    return characters;
  }

  Vector as(VectorType other) {
    Vector view = new Vector(other);
    view.ids = ids;
    view.longs = longs;
    view.doubles = doubles;
    view.texts = texts;
    view.valid = valid;
    return view;
  }

  int bytesPerRow() {
    return bytesPerRow(form);
  }

  static int bytesPerRow(VectorType form) {
    return switch (Storage.of(form.type(), form.dictionary() != null)) {
      case IDS -> Integer.BYTES;
      case LONGS, DOUBLES -> Long.BYTES + (form.nullable() ? 1 : 0);
      case TEXTS -> BYTES_PER_TEXT;
    };
  }

  void borrow(int capacity, Job job) {
    switch (storage) {
      case IDS -> ids = job.borrow(int[].class, capacity);
      case LONGS -> longs = job.borrow(long[].class, capacity);
      case DOUBLES -> doubles = job.borrow(double[].class, capacity);
      case TEXTS -> texts = new String[capacity];
    }
    valid = new boolean[flagged ? capacity : 0];
    clear(capacity);
  }

  void resize(int capacity) {
    switch (storage) {
      case IDS -> ids = Arrays.copyOf(ids, capacity);
      case LONGS -> longs = Arrays.copyOf(longs, capacity);
      case DOUBLES -> doubles = Arrays.copyOf(doubles, capacity);
      case TEXTS -> texts = Arrays.copyOf(texts, capacity);
    }
    if (flagged) {
      valid = Arrays.copyOf(valid, capacity);
    }
  }

  private Object array() {
    return switch (storage) {
      case IDS -> ids;
      case LONGS -> longs;
      case DOUBLES -> doubles;
      case TEXTS -> texts;
    };
  }

  private NumberDictionary numbers() {
    return (NumberDictionary) requireNonNull(form.dictionary());
  }
}
