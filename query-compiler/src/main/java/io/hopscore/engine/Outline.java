package io.hopscore.engine;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.store.Catalog;
import io.hopscore.store.table.Table;
import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/** What a store holds, for a person who is looking around. Counts may be estimates. */
public record Outline(List<Listed> tables, List<String> views, List<Entity> entities) {
  /** {@code kind} is table, series or graph. */
  public record Listed(String name, String kind, long rows, long bytes, List<Part> columns) {}

  /**
   * A column.
   *
   * @param entity what its values name, if anything
   */
  public record Part(String name, String type, long distinct, @Nullable String entity) {}

  /**
   * A kind of thing that tables relate.
   *
   * @param table the one with a row for each, if there is one; {@code key} is its column there
   * @param label the column there that people know it by
   */
  public record Entity(
      String name, @Nullable String table, String key, String label, String type) {}

  static Outline of(Catalog catalog) {
    List<Table> readable =
        catalog.tables().stream().filter(Outline::isReadable).map(Table.class::cast).toList();
    Links links =
        new Links(readable.stream().filter(table -> kind(table).equals("table")).toList());
    List<Listed> tables = new ArrayList<>();
    for (Table table : catalog.tables()) {
      List<Part> parts = new ArrayList<>();
      for (Field field : table.schema().getFields()) {
        int column = parts.size();
        parts.add(
            new Part(
                field.getName(),
                ArrowTypes.sqlName(field),
                readable.contains(table) ? table.columns().get(column).census().distinct() : 0,
                links.entityOf(table, column)));
      }
      tables.add(new Listed(table.name(), kind(table), table.rows(), table.bytes(), parts));
    }
    return new Outline(tables, List.copyOf(catalog.viewNames()), links.entities());
  }

  private static String kind(Table table) {
    return table.definition().graph()
        ? "graph"
        : table.definition().series() != null ? "series" : "table";
  }

  /** A damaged table is listed all the same, and says what is wrong when it is asked. */
  private static boolean isReadable(Table table) {
    try {
      return !table.columns().isEmpty();
    } catch (HopscoreException e) {
      return false;
    }
  }
}
