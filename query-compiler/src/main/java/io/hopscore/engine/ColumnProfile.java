package io.hopscore.engine;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.store.table.StoredTable;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.Field;

/** What a stored column's counts and dictionary tell of it, without a read of its rows. */
record ColumnProfile(StoredTable table, int column) {
  private static final double NEARLY_ALL = 0.9;
  private static final int LENGTH_SAMPLE = 16;

  static Stream<ColumnProfile> allOf(StoredTable table) {
    return IntStream.range(0, table.definition().width())
        .mapToObj(column -> new ColumnProfile(table, column));
  }

  Field field() {
    return table.schema().getFields().get(column);
  }

  String name() {
    return field().getName();
  }

  Type type() {
    return ArrowTypes.typeOf(field());
  }

  long distinct() {
    return table.state().censuses().get(column).distinct();
  }

  /** Whether nearly every value has a row to itself. Nulls and a repeated row do not count. */
  boolean isKey() {
    long filled = table.rows() - table.state().censuses().get(column).nulls();
    return distinct() >= Math.min(filled - 1.0, NEARLY_ALL * (double) filled);
  }

  int meanLength() {
    return type() != Type.TEXT
        ? 0
        : (int)
            Math.ceil(
                sample(LENGTH_SAMPLE).stream()
                    .mapToInt(it -> ((String) it).length())
                    .average()
                    .orElse(0));
  }

  /** So many of its values, evenly spread; or all. */
  List<Object> sample(int most) {
    Dictionary dictionary = dictionary();
    long values = dictionary.size() - 1L;
    int count = (int) Math.min(most, values);
    return IntStream.range(0, count)
        .mapToObj(at -> dictionary.held(1 + (int) (values * at / count)))
        .toList();
  }

  /** The value is from the sample of a column of the same type. */
  boolean has(Object value) {
    Dictionary dictionary = dictionary();
    return Dictionary.NULL
        != (dictionary instanceof TextDictionary texts
            ? texts.idOf((String) value)
            : ((NumberDictionary) dictionary).idOf((Long) value));
  }

  private Dictionary dictionary() {
    return table.columns().get(column).dictionary();
  }
}
