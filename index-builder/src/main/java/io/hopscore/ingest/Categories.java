package io.hopscore.ingest;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.CategoryLabels;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/** Collects the {@link CategoryLabels} of a column that comes as an ordered dictionary. */
public final class Categories {

  private final boolean isOrdered;
  private final Set<String> labels;

  Categories(Field field) {
    this.isOrdered = isOrdered(field);
    this.labels = new LinkedHashSet<>(CategoryLabels.of(field));
  }

  /** Whether a field is an ordered dictionary. */
  public static boolean isOrdered(Field field) {
    return field.getDictionary() != null && field.getDictionary().isOrdered();
  }

  /**
   * The fields of a reader, with the labels of its ordered dictionaries declared. If it has any, it
   * is read to its end, since each batch may add labels.
   */
  public static List<Field> declaredIn(ArrowReader reader) throws IOException {
    List<Field> fields = new ArrayList<>(reader.getVectorSchemaRoot().getSchema().getFields());
    Map<Integer, Categories> ordered = new HashMap<>();
    for (int column = 0; column < fields.size(); column++) {
      Field field = fields.get(column);
      if (isOrdered(field)
          && ArrowTypes.returned(ArrowTypes.valueType(field, reader)) instanceof ArrowType.Utf8) {
        ordered.put(column, new Categories(field));
      }
    }
    for (boolean more = !ordered.isEmpty(); more; ) {
      more = reader.loadNextBatch();
      ordered.forEach(
          (column, categories) ->
              categories.add(
                  reader.lookup(fields.get(column).getDictionary().getId()).getVector()));
    }
    ordered.forEach(
        (column, categories) ->
            fields.set(column, CategoryLabels.declared(fields.get(column), categories.labels)));
    return fields;
  }

  /** Labels that are new come after those that are known. */
  void add(@Nullable FieldVector dictionary) {
    VectorReader values =
        isOrdered && dictionary != null ? new VectorReader(dictionary, null) : null;
    for (int row = 0;
        values != null
            && values.type() == Type.TEXT
            && row < requireNonNull(dictionary).getValueCount();
        row++) {
      if (!values.isNull(row)) {
        labels.add(values.key(row));
      }
    }
  }

  /** A field with these labels, followed by any of its column's {@code values} that they lack. */
  Field on(Field field, Dictionary values) {
    if (labels.isEmpty() || !(field.getType() instanceof ArrowType.Utf8)) {
      return field;
    }
    for (int id = 1; id < values.size(); id++) {
      labels.add((String) values.held(id));
    }
    return CategoryLabels.declared(field, labels);
  }
}
