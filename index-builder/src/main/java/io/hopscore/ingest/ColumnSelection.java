package io.hopscore.ingest;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.CategoryLabels;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * What is made of a source's columns, which are named in any letter case.
 *
 * @param keys if empty, those that the source declares stand
 * @param cluster the columns that the source's own table is split on
 * @param excluded the columns to leave out
 * @param unnested the lists that become relationship tables
 */
public record ColumnSelection(
    List<String> keys, List<String> cluster, List<String> excluded, List<String> unnested) {
  /**
   * One table to be made of a source.
   *
   * @param list if not null, it has a row per element of this list, which is its last column
   */
  public record Part(Schema schema, @Nullable String list) {
    /** Its name, given that of the source's own table. */
    public String name(String table) {
      return list == null ? table : table + "_" + list;
    }
  }

  /** Checks that each column to exclude or unnest is in at least one of the sources. */
  public void checkNames(Iterable<Source> sources) {
    for (String name : Stream.concat(excluded.stream(), unnested.stream()).toList()) {
      List<String> known = new ArrayList<>();
      for (Source source : sources) {
        Failures.in(source, source::schema).getFields().forEach(f -> known.add(f.getName()));
      }
      if (!has(known, name)) {
        throw HopscoreException.invalid(
            "There is no column %s to %s. The columns are %s."
                .formatted(
                    name,
                    excluded.contains(name) ? "exclude" : "unnest",
                    String.join(", ", known.stream().distinct().toList())));
      }
    }
  }

  /** The source's own table, and then one for each list that is unnested. */
  public List<Part> parts(Source source) {
    return Failures.in(
        source,
        () -> {
          try {
            return plan(source);
          } catch (RuntimeException e) {
            source.stop();
            throw e;
          }
        });
  }

  private List<Part> plan(Source source) throws IOException {
    List<Field> kept = new ArrayList<>();
    List<Field> lists = new ArrayList<>();
    for (Field field : source.schema().getFields()) {
      if (has(excluded, field.getName())) {
        if (has(keys, field.getName())
            || has(cluster, field.getName())
            || has(unnested, field.getName())) {
          throw HopscoreException.invalid(
              "the column " + field.getName() + " is excluded, and named by another option too");
        }
      } else if (field.getName().isEmpty()) {
        throw HopscoreException.invalid("a column has no name. Leave it out with --exclude ''");
      } else if (has(unnested, field.getName())) {
        lists.add(field);
      } else {
        checkType(field.getName(), field);
        kept.add(field);
      }
    }
    if (kept.isEmpty()) {
      throw HopscoreException.invalid("it has no column to load");
    }
    Schema own =
        Load.create("")
            .cluster(cluster.toArray(String[]::new))
            .declare(new Schema(kept, source.schema().getCustomMetadata()));
    List<Part> parts = new ArrayList<>();
    parts.add(new Part(keys.isEmpty() ? own : Declarations.withKeys(own, keys), null));
    for (Field list : lists) {
      parts.add(relationship(kept, keys.isEmpty() ? source.identity() : keys, list));
    }
    return parts;
  }

  private static Part relationship(List<Field> kept, List<String> identity, Field list) {
    if (!isFlatList(list)) {
      throw HopscoreException.invalid(
          "the column %s is not a list of plain values, so it cannot be unnested"
              .formatted(list.getName()));
    }
    List<Field> fields = new ArrayList<>();
    for (String key : identity) {
      kept.stream()
          .filter(field -> field.getName().equalsIgnoreCase(key))
          .forEach(
              field ->
                  fields.add(
                      CategoryLabels.declared(
                          new Field(
                              field.getName(),
                              FieldType.nullable(field.getType()),
                              field.getChildren()),
                          CategoryLabels.of(field))));
    }
    if (identity.isEmpty() || fields.size() < identity.size()) {
      throw HopscoreException.invalid(
          "--unnest " + list.getName() + " needs --key, for the columns that identify a row");
    }
    fields.add(Field.nullable(list.getName(), list.getChildren().get(0).getType()));
    return new Part(
        Declarations.withKeys(new Schema(fields), Lists.transform(fields, Field::getName)),
        list.getName());
  }

  /** Throws unless a column, or a part of it, can be stored. */
  private static void checkType(String column, Field part) {
    ArrowType type = part.getType();
    if (ArrowTypes.isNested(type) && !part.getChildren().isEmpty()) {
      part.getChildren().forEach(each -> checkType(column, each));
    } else if (ArrowTypes.held(type).isEmpty()) {
      throw HopscoreException.invalid(
          "the column %1$s has %2$s, which hopscore cannot store. Leave it out with --exclude %1$s"
              .formatted(
                  column,
                  ArrowTypes.isNested(type)
                      ? "a struct without fields, or a dictionary of lists or structs"
                      : "the type " + type));
    }
  }

  private static boolean isFlatList(Field field) {
    return ArrowTypes.isList(field.getType())
        && field.getChildren().size() == 1
        && ArrowTypes.held(field.getChildren().get(0).getType()).isPresent();
  }

  private static boolean has(List<String> names, String name) {
    return names.stream().anyMatch(name::equalsIgnoreCase);
  }
}
