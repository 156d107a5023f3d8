package io.hopscore.ingest;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.google.common.collect.Streams;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/**
 * The order of a text column's values, if it came as an ordered dictionary. Its field keeps them in
 * its metadata.
 */
public final class Categories {
  private static final String ENTRY = "hopscore.categories";
  private static final JsonMapper JSON = new JsonMapper();

  private final boolean isOrdered;
  private final Set<String> labels;

  Categories(Field field) {
    this.isOrdered = field.getDictionary() != null && field.getDictionary().isOrdered();
    this.labels = new LinkedHashSet<>(of(field));
  }

  /** From the least to the greatest; or none, if the column has no order of its own. */
  public static List<String> of(Field field) {
    String entry = field.getMetadata().get(ENTRY);
    try {
      return entry == null
          ? List.of()
          : Streams.stream(JSON.readTree(entry)).map(JsonNode::asText).toList();
    } catch (JsonProcessingException e) {
      throw HopscoreException.invalid(
          "The metadata "
              + ENTRY
              + " of the column "
              + field.getName()
              + " must be a JSON list of texts.");
    }
  }

  public static Field declared(Field field, Collection<String> labels) {
    return Declarations.withEntry(
        field, ENTRY, labels.isEmpty() ? null : JSON.valueToTree(labels).toString());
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

  Field on(Field field) {
    return field.getType() instanceof ArrowType.Utf8 ? declared(field, labels) : field;
  }
}
