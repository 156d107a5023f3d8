package io.hopscore.core;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.google.common.collect.Streams;
import io.hopscore.api.HopscoreException;
import java.util.Collection;
import java.util.List;
import org.apache.arrow.vector.types.pojo.Field;

/**
 * The values of an ordered category, from the least to the greatest. Its field keeps them in its
 * metadata.
 */
public final class CategoryLabels {
  private static final String ENTRY = "hopscore.categories";
  private static final JsonMapper JSON = new JsonMapper();

  private CategoryLabels() {}

  /** None, if the column has no order of its own. */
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

  /** The field with these labels in place of any that it has. */
  public static Field declared(Field field, Collection<String> labels) {
    return ArrowTypes.withEntry(
        field, ENTRY, labels.isEmpty() ? null : JSON.valueToTree(labels).toString());
  }
}
