package io.hopscore.ingest;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.core.ArrowTypes;
import io.hopscore.encoding.Encoding;
import io.hopscore.store.Link;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** What the field metadata of an upload declares. */
public final class Declarations {
  /** The column's position among the keys, from 0. */
  public static final String KEY = "hopscore.key";

  /** The column's position among those that chunks are split on, from 0. */
  public static final String CLUSTER = "hopscore.cluster";

  /** The label of an {@link Encoding}. */
  public static final String ENCODING = "hopscore.encoding";

  /** A name: the columns of a table that give the same one share a dictionary. */
  public static final String DICTIONARY = "hopscore.dictionary";

  /** The table that the column links to. */
  public static final String REFERENCES = "hopscore.references";

  /** The column of that table. */
  public static final String REFERENCED_COLUMN = "hopscore.references.column";

  private Declarations() {}

  /** The field, with a link to a column of a table. */
  public static Field withLink(Field field, String table, String column) {
    return ArrowTypes.withEntry(
        ArrowTypes.withEntry(field, REFERENCES, table), REFERENCED_COLUMN, column);
  }

  /** The links that some fields declare, as the columns of a table. */
  public static List<Link> links(String table, List<Field> fields) {
    List<Link> links = new ArrayList<>();
    for (Field field : fields) {
      String target = field.getMetadata().getOrDefault(REFERENCES, "");
      String column = field.getMetadata().getOrDefault(REFERENCED_COLUMN, "");
      Link link = new Link(table, field.getName(), target, column);
      if (target.isBlank() != column.isBlank()) {
        throw HopscoreException.invalid(
            "The column %s needs both %s, a table, and %s, a column of that."
                .formatted(field.getName(), REFERENCES, REFERENCED_COLUMN));
      } else if (!target.isBlank() && !link.isLoop()) {
        links.add(link);
      }
    }
    return links;
  }

  /** The schema with these columns, named in any letter case, declared as its only keys. */
  public static Schema withKeys(Schema schema, List<String> keys) {
    Schema bare =
        new Schema(
            Lists.transform(schema.getFields(), field -> ArrowTypes.withEntry(field, KEY, null)),
            schema.getCustomMetadata());
    return Load.create("").keys(keys.toArray(String[]::new)).declare(bare);
  }

  /** The entries of a field's metadata that are meant for hopscore. */
  public static Map<String, String> of(Field field) {
    return Map.copyOf(Maps.filterKeys(field.getMetadata(), key -> key.startsWith("hopscore.")));
  }

  /** The key columns, in their declared order. */
  public static List<Integer> keys(List<Field> fields) {
    return numbered(fields, KEY, "keys");
  }

  /** The columns to split chunks on, in their declared order. */
  public static List<Integer> cluster(List<Field> fields) {
    return numbered(fields, CLUSTER, "cluster columns");
  }

  private static List<Integer> numbered(List<Field> fields, String entry, String what) {
    TreeMap<Integer, Integer> columns = new TreeMap<>();
    for (int column = 0; column < fields.size(); column++) {
      Field field = fields.get(column);
      String position = field.getMetadata().get(entry);
      if (position == null) {
        continue;
      }
      if (!position.matches("\\d{1,6}")) {
        throw HopscoreException.invalid(
            "The column %s has %s=%s. The value must be its position among the %s, from 0."
                .formatted(field.getName(), entry, position, what));
      }
      Integer other = columns.put(Integer.valueOf(position), column);
      if (other != null) {
        throw HopscoreException.invalid(
            "The columns %s and %s both have %s=%s. Number the %s from 0."
                .formatted(fields.get(other).getName(), field.getName(), entry, position, what));
      }
    }
    return List.copyOf(columns.values());
  }

  static @Nullable Encoding encoding(Field field) {
    String label = field.getMetadata().get(ENCODING);
    if (label == null) {
      return null;
    }
    String known = Stream.of(Encoding.values()).map(Encoding::label).collect(joining(", "));
    return Encoding.labelled(label)
        .orElseThrow(
            () ->
                HopscoreException.invalid(
                    "The column %s has %s=%s. The encodings are %s."
                        .formatted(field.getName(), ENCODING, label, known)));
  }
}
