package io.hopscore.ingest;

import io.hopscore.api.HopscoreException;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.NullVector;
import org.apache.arrow.vector.complex.ListVector;
import org.apache.arrow.vector.complex.StructVector;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.DictionaryEncoding;
import org.jspecify.annotations.Nullable;

/**
 * Copies chosen rows of a vector, however it is encoded, into a plain one of the same or a wider
 * type. The fields of structs match by name, and one that the source lacks is null.
 */
final class VectorCopier {
  /** In place of a position, for a value inside a struct that is null. */
  private static final int NULL = -1;

  private final DictionaryProvider dictionaries;

  VectorCopier(DictionaryProvider dictionaries) {
    this.dictionaries = dictionaries;
  }

  /**
   * The vector with this name in any letter case; or null if there is none, or it has only nulls.
   */
  static @Nullable FieldVector find(List<FieldVector> vectors, String name) {
    for (FieldVector vector : vectors) {
      if (name.equalsIgnoreCase(vector.getName()) && !(vector instanceof NullVector)) {
        return vector;
      }
    }
    return null;
  }

  /** Fills an allocated vector with the values at some positions. The caller sets its length. */
  void copy(@Nullable FieldVector from, int[] positions, FieldVector to) {
    if (from == null || from instanceof NullVector) {
      return;
    }
    for (int position : positions) {
      if (position >= from.getValueCount()) {
        throw HopscoreException.invalid("its parts differ in length");
      }
    }
    if (to instanceof ListVector lists) {
      copyLists(from, positions, lists);
    } else if (to instanceof StructVector structs) {
      copyStructs(from, positions, structs);
    } else {
      copyValues(from, positions, to);
    }
  }

  private void copyLists(FieldVector from, int[] positions, ListVector to) {
    ListElements elements = new ListElements(from, from.getValueCount());
    IntStream.Builder items = IntStream.builder();
    for (int row = 0; row < positions.length; row++) {
      if (positions[row] != NULL && !from.isNull(positions[row])) {
        int count = elements.seek(positions[row]);
        for (int item = 0; item < count; item++) {
          items.add(elements.position() + item);
        }
        to.startNewValue(row);
        to.endValue(row, count);
      }
    }
    copy(elements.values(), items.build().toArray(), to.getDataVector());
  }

  private void copyStructs(FieldVector from, int[] positions, StructVector to) {
    int[] present = positions.clone();
    for (int row = 0; row < positions.length; row++) {
      if (positions[row] == NULL || from.isNull(positions[row])) {
        present[row] = NULL;
      } else {
        to.setIndexDefined(row);
      }
    }
    List<FieldVector> fields = from.getChildrenFromFields();
    for (FieldVector field : to.getChildrenFromFields()) {
      copy(find(fields, field.getName()), present, field);
    }
  }

  private void copyValues(FieldVector from, int[] positions, FieldVector to) {
    DictionaryEncoding encoding = from.getField().getDictionary();
    VectorReader reader =
        new VectorReader(
            from, encoding == null ? null : dictionaries.lookup(encoding.getId()).getVector());
    VectorWriter writer = new VectorWriter(to);
    for (int row = 0; row < positions.length; row++) {
      if (positions[row] != NULL) {
        writer.copy(row, reader, positions[row]);
      }
    }
  }
}
