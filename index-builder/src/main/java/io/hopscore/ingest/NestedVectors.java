package io.hopscore.ingest;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.NestedKeys;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.complex.ListVector;
import org.apache.arrow.vector.complex.StructVector;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/** Converts between Arrow's lists and structs and their {@linkplain NestedKeys keys}. */
public final class NestedVectors {
  private NestedVectors() {}

  /** Gives the key of each row of a vector of any type, or null. */
  public static IntFunction<@Nullable String> reader(FieldVector vector) {
    ArrowType type = vector.getField().getType();
    if (!ArrowTypes.isNested(type)) {
      VectorReader values = new VectorReader(vector, null);
      return row -> values.isNull(row) ? null : values.key(row);
    }
    List<IntFunction<@Nullable String>> children =
        vector.getChildrenFromFields().stream().map(NestedVectors::reader).toList();
    ListElements elements = new ListElements(vector, vector.getValueCount());
    return row -> {
      if (vector.isNull(row)) {
        return null;
      }
      StringBuilder key = new StringBuilder();
      if (type instanceof ArrowType.Struct) {
        children.forEach(field -> key.append(NestedKeys.item(field.apply(row))));
      } else {
        for (int i = 0, count = elements.seek(row); i < count; i++) {
          key.append(NestedKeys.item(children.get(0).apply(elements.position() + i)));
        }
      }
      return key.toString();
    };
  }

  /** Fills an empty vector with the values of some keys. */
  public static void write(FieldVector vector, List<@Nullable String> keys) {
    vector.setInitialCapacity(Math.max(1, keys.size()));
    vector.allocateNew();
    if (vector instanceof ListVector lists) {
      List<@Nullable String> all = new ArrayList<>();
      for (int row = 0; row < keys.size(); row++) {
        String key = keys.get(row);
        if (key != null) {
          List<@Nullable String> items = NestedKeys.split(key);
          lists.startNewValue(row);
          lists.endValue(row, items.size());
          all.addAll(items);
        }
      }
      write(lists.getDataVector(), all);
    } else if (vector instanceof StructVector structs) {
      writeFields(structs, keys);
    } else {
      VectorWriter writer = new VectorWriter(vector);
      for (int row = 0; row < keys.size(); row++) {
        String key = keys.get(row);
        if (key != null) {
          writer.setKey(row, key);
        }
      }
    }
    vector.setValueCount(keys.size());
  }

  private static void writeFields(StructVector structs, List<@Nullable String> keys) {
    List<List<@Nullable String>> rows = new ArrayList<>();
    for (String key : keys) {
      if (key != null) {
        structs.setIndexDefined(rows.size());
      }
      rows.add(key == null ? Collections.nCopies(structs.size(), null) : NestedKeys.split(key));
    }
    for (int field = 0; field < structs.size(); field++) {
      List<@Nullable String> column = new ArrayList<>();
      for (List<@Nullable String> row : rows) {
        column.add(row.get(field));
      }
      write(structs.getChildrenFromFields().get(field), column);
    }
  }
}
