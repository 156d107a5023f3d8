package io.hopscore.engine;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Strings;
import com.google.common.collect.Lists;
import io.hopscore.chunk.Chunks;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.encoding.Encoding;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.KeptRows;
import io.hopscore.exec.Rows;
import io.hopscore.exec.explain.ColumnText;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import io.hopscore.series.Forest;
import io.hopscore.store.Catalog;
import io.hopscore.store.Snapshot;
import io.hopscore.store.StoreCheck;
import io.hopscore.store.table.Census;
import io.hopscore.store.table.SeriesDefinition;
import io.hopscore.store.table.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/** The answers to the statements that are not queries. */
final class Reports {
  static final Schema PLAN = new Schema(List.of(text("plan")));
  // The metadata tells a client that this is a change's answer, and no query's.
  static final Schema COUNT =
      new Schema(List.of(integer("count")), Map.of("hopscore.update", "true"));
  static final Schema TABLES = new Schema(List.of(text("name"), integer("rows"), integer("bytes")));
  static final Schema LINKS =
      new Schema(
          List.of(
              text("table_name"),
              text("column_name"),
              text("target"),
              text("target_column"),
              text("problem")));
  static final Schema QUERIES =
      new Schema(
          List.of(
              integer("id"),
              text("user"),
              text("state"),
              Field.nullable("seconds", ArrowTypes.of(Type.DOUBLE)),
              text("tag"),
              text("statement")));
  static final Schema KEPT =
      new Schema(
          List.of(
              text("tables"), text("columns"), integer("rows"), integer("bytes"), integer("uses")));
  static final Schema FILES =
      new Schema(List.of(text("name"), text("file"), integer("bytes"), text("problem")));
  static final Schema COLUMNS =
      new Schema(
          List.of(
              text("column_name"),
              text("column_type"),
              integer("key"),
              integer("distinct"),
              integer("nulls"),
              integer("bytes"),
              text("storage")));

  private Reports() {}

  static Rows plan(List<String> lines, Job job) {
    return rows(PLAN, Lists.transform(lines, line -> Arrays.asList(line)), job);
  }

  static Rows count(long count, Job job) {
    return rows(COUNT, List.of(Arrays.asList(count)), job);
  }

  static Rows tables(Catalog catalog, Job job) {
    List<List<?>> rows = new ArrayList<>();
    catalog
        .tables()
        .forEach(table -> rows.add(Arrays.asList(table.name(), table.rows(), table.bytes())));
    catalog.viewNames().forEach(view -> rows.add(Arrays.asList(view, null, null)));
    return rows(TABLES, rows, job);
  }

  static Rows links(Snapshot snapshot, Job job) {
    return rows(
        LINKS,
        Lists.transform(
            Outline.links(snapshot),
            it ->
                Arrays.asList(
                    it.table(), it.column(), it.target(), it.targetColumn(), it.problem())),
        job);
  }

  static Rows queries(List<Task> tasks, Job job) {
    long now = System.nanoTime();
    return rows(
        QUERIES,
        tasks.stream()
            .map(
                task ->
                    Arrays.asList(
                        task.id,
                        task.user.name(),
                        task.state.name().toLowerCase(Locale.ROOT),
                        Math.round((now - task.arrivalNanos) / 1e6) / 1e3,
                        Strings.emptyToNull(task.tag),
                        task.text))
            .toList(),
        job);
  }

  /** Another session's temporary tables are not listed, and nor are any literals. */
  static Rows kept(List<KeptRows.Listed> entries, Catalog catalog, Job job) {
    Predicate<Table> isVisible = table -> catalog.table(table.name()).equals(Optional.of(table));
    return rows(
        KEPT,
        Lists.reverse(entries).stream()
            .filter(entry -> entry.tables().stream().allMatch(isVisible))
            .map(
                entry ->
                    Arrays.asList(
                        entry.tables().stream().map(Table::name).collect(joining(", ")),
                        new ColumnText(name -> catalog.table(name).orElseThrow())
                            .describe(entry.plan()),
                        entry.rows(),
                        entry.bytes(),
                        entry.uses()))
            .toList(),
        job);
  }

  static Rows files(List<StoreCheck.Finding> findings, Job job) {
    return rows(
        FILES,
        Lists.transform(
            findings,
            each -> Arrays.asList(each.table(), each.file(), each.bytes(), each.problem())),
        job);
  }

  static Rows columns(Schema schema, Job job) {
    return rows(
        COLUMNS,
        Lists.transform(
            schema.getFields(),
            field ->
                Arrays.asList(
                    field.getName(), ArrowTypes.sqlName(field), null, null, null, null, null)),
        job);
  }

  static Rows columns(Table table, Job job) {
    List<List<?>> rows = new ArrayList<>();
    for (Census column : table.exactCensuses(job)) {
      int position = rows.size();
      Map<String, Long> pieces = pieces(table, position);
      rows.add(
          Arrays.asList(
              name(table, position),
              isSeries(table, position)
                  ? "SERIES"
                  : ArrowTypes.sqlName(table.schema().getFields().get(position)),
              table.keys().contains(position) ? Long.valueOf(table.keys().indexOf(position)) : null,
              column.distinct(),
              column.nulls(),
              pieces.values().stream().mapToLong(Long::longValue).sum(),
              pieces.entrySet().stream()
                  .map(piece -> piece.getKey() + " " + piece.getValue() + " B")
                  .collect(joining("; "))));
    }
    return rows(COLUMNS, rows, job);
  }

  /** The bytes of a column in each index and encoding, and in its dictionary. */
  private static Map<String, Long> pieces(Table table, int column) {
    Map<String, Long> pieces = new LinkedHashMap<>();
    for (Index index : table.indexes()) {
      for (Layout segment : index.segments()) {
        Layout.Section section = segment.sections().get(column);
        Encoding encoding = section.encoding();
        String label = encoding == null ? "offsets" : encoding.label();
        Chunks chunks = segment.chunks();
        if (chunks == null) {
          pieces.merge(
              by(table, index.order()).strip() + ": " + label, section.bytes().length(), Long::sum);
        } else {
          pieces.merge(
              "chunks" + by(table, chunks.cluster()) + ": elements",
              chunks.columns().get(column).elements().length(),
              Long::sum);
          pieces.merge("chunk dictionaries: " + label, section.bytes().length(), Long::sum);
        }
      }
    }
    table
        .columns()
        .get(column)
        .dictionary()
        .sections()
        .forEach(bytes -> pieces.merge("dictionary", bytes.length(), Long::sum));
    if (isSeries(table, column)) {
      SeriesDefinition series = requireNonNull(table.definition().series());
      for (Forest forest : table.forests()) {
        pieces.merge(
            series.options().family().name().toLowerCase(Locale.ROOT)
                + " segments at a step of "
                + series.timeline().stepText(),
            forest.nodes().length(),
            Long::sum);
        pieces.merge("values", forest.values().length(), Long::sum);
      }
    }
    return pieces;
  }

  private static boolean isSeries(Table table, int column) {
    return table.definition().series() != null && column == table.columns().size() - 1;
  }

  private static String by(Table table, List<Integer> columns) {
    return columns.isEmpty()
        ? ""
        : columns.stream().map(column -> name(table, column)).collect(joining(", ", " by ", ""));
  }

  private static Rows rows(Schema schema, List<? extends List<?>> rows, Job job) {
    Batch batch =
        new Batch(
            Lists.transform(
                schema.getFields(), field -> new VectorType(ArrowTypes.typeOf(field), null, true)),
            job);
    batch.reserve(rows.size());
    batch.setSize(rows.size());
    for (int row = 0; row < rows.size(); row++) {
      for (int column = 0; column < batch.width(); column++) {
        batch.vector(column).set(row, rows.get(row).get(column));
      }
    }
    return new HeldRows(batch, job);
  }

  private static String name(Table table, int column) {
    return table.schema().getFields().get(column).getName();
  }

  private static Field text(String name) {
    return Field.nullable(name, ArrowTypes.of(Type.TEXT));
  }

  private static Field integer(String name) {
    return Field.nullable(name, ArrowTypes.of(Type.INTEGER));
  }
}
