package io.hopscore.api;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Where some rows go, and how: {@code Load.create("likes").keys("user", "film")}. */
public final class Load {
  /** What a load does if its table is there. A missing one is created, except by an upsert. */
  public enum Mode {
    /** It fails. */
    CREATE,
    APPEND,
    REPLACE,
    /** A row whose unique key is taken updates the row that has it, and the others are added. */
    UPSERT
  }

  private static final String KEY = "hopscore.key";
  private static final String CLUSTER = "hopscore.cluster";
  private static final String UPLOAD = "hopscore.upload";

  private final String table;
  private final Mode mode;
  private final List<String> keys;
  private final List<String> cluster;
  private final String id;

  private Load(String table, Mode mode, List<String> keys, List<String> cluster, String id) {
    this.table = table;
    this.mode = mode;
    this.keys = keys;
    this.cluster = cluster;
    this.id = id;
  }

  public static Load of(String table, Mode mode) {
    return new Load(table, mode, List.of(), List.of(), "");
  }

  public static Load create(String table) {
    return of(table, Mode.CREATE);
  }

  public static Load append(String table) {
    return of(table, Mode.APPEND);
  }

  public static Load replace(String table) {
    return of(table, Mode.REPLACE);
  }

  public static Load upsert(String table) {
    return of(table, Mode.UPSERT);
  }

  /** Has these columns indexed now, and not at their first use. */
  public Load keys(String... columns) {
    return new Load(table, mode, List.of(columns), cluster, id);
  }

  /**
   * Has the rows split into chunks on these columns, so that restrictions on them skip the most.
   */
  public Load cluster(String... columns) {
    return new Load(table, mode, keys, List.of(columns), id);
  }

  /** Makes a retry safe: a second load with this id and the same rows changes nothing. */
  public Load uploadId(String upload) {
    return new Load(table, mode, keys, cluster, upload);
  }

  public String table() {
    return table;
  }

  public Mode mode() {
    return mode;
  }

  /** Internal: a schema with all this as metadata, which is how Flight carries it. */
  public Schema declare(Schema schema) {
    List<Field> fields =
        numbered(
            numbered(schema.getFields(), keys, KEY, "key"), cluster, CLUSTER, "cluster column");
    Map<String, String> metadata = new HashMap<>(schema.getCustomMetadata());
    if (!id.isEmpty()) {
      metadata.put(UPLOAD, id);
    }
    return new Schema(fields, metadata);
  }

  /** The fields, with an entry that gives the positions of some. Naming none changes nothing. */
  private static List<Field> numbered(
      List<Field> fields, List<String> chosen, String entry, String what) {
    List<String> names = fields.stream().map(Field::getName).toList();
    Map<Integer, Integer> positions = new HashMap<>();
    for (String name : chosen) {
      if (positions.put(column(name, names, what), positions.size()) != null) {
        throw HopscoreException.invalid("The %s %s is given twice.".formatted(what, name));
      }
    }
    return chosen.isEmpty()
        ? fields
        : IntStream.range(0, fields.size())
            .mapToObj(column -> with(fields.get(column), entry, positions.get(column)))
            .toList();
  }

  private static int column(String name, List<String> names, String what) {
    return IntStream.range(0, names.size())
        .filter(column -> names.get(column).equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                HopscoreException.invalid(
                    "The %s %s is not a column. The columns are %s."
                        .formatted(what, name, String.join(", ", names))));
  }

  private static Field with(Field field, String entry, @Nullable Integer position) {
    Map<String, String> metadata = new HashMap<>(field.getMetadata());
    metadata.compute(entry, (name, old) -> position == null ? null : position.toString());
    return new Field(
        field.getName(),
        new FieldType(field.isNullable(), field.getType(), field.getDictionary(), metadata),
        field.getChildren());
  }
}
