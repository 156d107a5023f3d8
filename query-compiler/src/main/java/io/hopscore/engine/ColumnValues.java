package io.hopscore.engine;

import io.hopscore.core.Cancellation;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.fragment.Piece;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * The values that a stored column has. Its dictionary may have more: those of deleted rows, those
 * of a column that shares it, or the gaps in a range of integers.
 */
final class ColumnValues {
  private final Dictionary dictionary;
  private final BitSet ids = new BitSet();

  ColumnValues(ColumnProfile column, Cancellation cancellation) {
    dictionary = column.dictionary();
    if (column.table().layers().size() == 1 && dictionary.size() - 1 == column.distinct()) {
      ids.set(0, dictionary.size());
    } else {
      for (Piece piece : column.table().scan().pieces()) {
        piece.forEachBlock(
            column.column(),
            (block, count) -> {
              cancellation.check();
              for (int i = 0; i < count; i++) {
                ids.set(block[i]);
              }
            });
      }
    }
    ids.clear(Dictionary.NULL);
  }

  /** So many of them, evenly spread; or all. */
  List<Object> sample(int most) {
    long all = ids.cardinality();
    List<Object> values = new ArrayList<>();
    long passed = 0;
    for (int id = ids.nextSetBit(0); id >= 0; id = ids.nextSetBit(id + 1)) {
      if (passed++ * most >= values.size() * all) {
        values.add(dictionary.held(id));
      }
    }
    return values;
  }

  /** The value is from the sample of a column of the same type. */
  boolean has(Object value) {
    return ids.get(
        dictionary instanceof TextDictionary texts
            ? texts.idOf((String) value)
            : ((NumberDictionary) dictionary).idOf((Long) value));
  }
}
