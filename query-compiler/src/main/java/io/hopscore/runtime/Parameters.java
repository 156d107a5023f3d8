package io.hopscore.runtime;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.function.scalar.Casts;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The values of one execution's parameters, by slot: Longs, Doubles, Strings, lists and nulls. */
public final class Parameters {
  private final List<@Nullable Object> values;

  public Parameters(List<@Nullable Object> values) {
    this.values = values;
  }

  public List<@Nullable Object> values() {
    return values;
  }

  public int size() {
    return values.size();
  }

  public boolean hasNulls() {
    for (Object value : values) {
      if (value == null) {
        return true;
      }
    }
    return false;
  }

  public @Nullable Object get(int slot) {
    return values.get(slot);
  }

  /** The values in some slots. One that a step has yet to fill counts as null. */
  public List<@Nullable Object> get(List<Integer> slots) {
    List<@Nullable Object> some = new ArrayList<>(slots.size());
    slots.forEach(slot -> some.add(slot < values.size() ? values.get(slot) : null));
    return some;
  }

  /** Those of some slots that hold null. */
  public List<Integer> nulls(List<Integer> slots) {
    return hasNulls()
        ? slots.stream().filter(slot -> slot < values.size() && isNull(slot)).toList()
        : List.of();
  }

  public boolean isNull(int slot) {
    return values.get(slot) == null;
  }

  /** These parameters, with the slots from {@code first} on set. */
  public Parameters with(int first, List<@Nullable Object> more) {
    List<@Nullable Object> all = new ArrayList<>(values);
    while (all.size() < first + more.size()) {
      all.add(0L);
    }
    for (int i = 0; i < more.size(); i++) {
      all.set(first + i, more.get(i));
    }
    return new Parameters(all);
  }

  public long longValue(int slot, Type type) {
    return (Long) list(slot, type).get(0);
  }

  public double doubleValue(int slot) {
    return (Double) list(slot, Type.DOUBLE).get(0);
  }

  public String text(int slot, Type type) {
    return (String) Casts.convert(requireNonNull(values.get(slot)), type);
  }

  /** A list's values, a single value alone, or none for null; converted to a type. */
  public List<Object> list(int slot, Type type) {
    Object value = values.get(slot);
    if (value instanceof List<?> list) {
      List<Object> converted = new ArrayList<>();
      list.forEach(each -> converted.add(Casts.convert(each, type)));
      return converted;
    }
    return value == null ? List.of() : List.of(Casts.convert(value, type));
  }

  /** The distinct ids, ascending, of those of a slot's values that a dictionary has. */
  public int[] ids(int slot, Type type, Dictionary dictionary) {
    IntArrayList ids = new IntArrayList();
    for (Object value : list(slot, type)) {
      ids.add(idOf(value, dictionary));
    }
    ids.sort(null);
    int count = 0;
    for (int i = 0; i < ids.size(); i++) {
      if (ids.getInt(i) != (count == 0 ? Dictionary.NULL : ids.getInt(count - 1))) {
        ids.set(count++, ids.getInt(i));
      }
    }
    return Arrays.copyOf(ids.elements(), count);
  }

  /** The id of a slot's single value, which is {@link Dictionary#NULL} if it is not there. */
  public int id(int slot, Type type, Dictionary dictionary) {
    List<Object> value = list(slot, type);
    return value.isEmpty() ? Dictionary.NULL : idOf(value.get(0), dictionary);
  }

  public IntOpenHashSet idSet(int slot, Type type, Dictionary dictionary) {
    return new IntOpenHashSet(ids(slot, type, dictionary), 0.25f);
  }

  /** The values of a list of anything but text. Doubles are given as their keys. */
  public LongOpenHashSet numberSet(int slot, Type type) {
    LongOpenHashSet set = new LongOpenHashSet();
    list(slot, type).forEach(value -> set.add(number(value)));
    return set;
  }

  public Set<Object> textSet(int slot, Type type) {
    return new HashSet<>(list(slot, type));
  }

  public static int idOf(Object value, Dictionary dictionary) {
    return dictionary instanceof TextDictionary texts
        ? texts.idOf((String) value)
        : ((NumberDictionary) dictionary).idOf(number(value));
  }

  private static long number(Object value) {
    return value instanceof Double real ? DoubleKeys.key(real) : (Long) value;
  }
}
