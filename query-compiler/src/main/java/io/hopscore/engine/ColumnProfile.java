package io.hopscore.engine;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.store.table.StoredTable;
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
    if (type() != Type.TEXT) {
      return 0;
    }
    Dictionary dictionary = dictionary();
    long values = dictionary.size() - 1L;
    int count = (int) Math.min(LENGTH_SAMPLE, values);
    return (int)
        Math.ceil(
            IntStream.range(0, count)
                .map(at -> ((String) dictionary.held(1 + (int) (values * at / count))).length())
                .average()
                .orElse(0));
  }

  Dictionary dictionary() {
    return table.columns().get(column).dictionary();
  }
}
