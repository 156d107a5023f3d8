package io.hopscore.engine;

import io.hopscore.core.ArrowTypes;
import io.hopscore.store.Link;
import io.hopscore.store.Snapshot;
import io.hopscore.store.table.StoredTable;
import io.hopscore.store.table.Table;
import java.util.List;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/**
 * What a store holds, for a person who is looking around. It comes from the manifest alone and has
 * no columns, so it stays quick and small however many tables there are, and however wide.
 */
public record Outline(List<Listed> tables, List<String> views, List<Linked> links) {
  /** {@code kind} is table, series or graph. */
  public record Listed(String name, String kind, long rows, long bytes, int width) {}

  /**
   * A link, with the names as its tables spell them.
   *
   * @param problem why it leads nowhere, if it does not
   */
  public record Linked(
      String table, String column, String target, String targetColumn, @Nullable String problem) {}

  /**
   * A column.
   *
   * @param distinct may be an estimate
   * @param isKey whether nearly every value has a row to itself
   * @param length the mean of some of its texts, or 0 if it has none
   */
  public record Part(String name, String type, long distinct, boolean isKey, int length) {}

  static Outline of(Snapshot snapshot) {
    return new Outline(
        snapshot.tables().stream()
            .map(
                it ->
                    new Listed(it.name(), kind(it), it.rows(), it.bytes(), it.definition().width()))
            .toList(),
        List.copyOf(snapshot.viewNames()),
        links(snapshot));
  }

  static List<Linked> links(Snapshot snapshot) {
    return snapshot.links().all().stream().map(link -> resolve(link, snapshot)).toList();
  }

  static List<Part> columns(StoredTable table) {
    return ColumnProfile.allOf(table)
        .map(
            it ->
                new Part(
                    it.name(),
                    ArrowTypes.sqlName(it.field()),
                    it.distinct(),
                    it.isKey(),
                    it.meanLength()))
        .toList();
  }

  static String kind(Table table) {
    return table.definition().graph()
        ? "graph"
        : table.definition().series() != null ? "series" : "table";
  }

  private static Linked resolve(Link link, Snapshot snapshot) {
    Table table = snapshot.table(link.table()).orElseThrow();
    Field from = table.schema().getFields().get(table.definition().position(link.column()));
    Table target = snapshot.table(link.target()).orElse(null);
    int column = target == null ? -1 : target.definition().position(link.targetColumn());
    if (target == null || column < 0) {
      String problem =
          target == null
              ? "There is no table %s.".formatted(link.target())
              : "%s has no column %s.".formatted(target.name(), link.targetColumn());
      return new Linked(table.name(), from.getName(), link.target(), link.targetColumn(), problem);
    }
    Field to = target.schema().getFields().get(column);
    return new Linked(
        table.name(),
        from.getName(),
        target.name(),
        to.getName(),
        ArrowTypes.typeOf(from) == ArrowTypes.typeOf(to)
            ? null
            : "One column is %s, and the other %s."
                .formatted(ArrowTypes.sqlName(from), ArrowTypes.sqlName(to)));
  }
}
