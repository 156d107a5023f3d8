package io.hopscore.ingest.file;

import io.hopscore.ingest.Categories;
import io.hopscore.ingest.MatchedColumns;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A table's Parquet and Arrow files, with what must be decided for all of them together: the unit
 * of their INT96 timestamps, and which indexes of pandas become columns.
 */
final class BinaryFiles {
  private final List<Path> paths;
  private final Consumer<Path> reading;
  private final BufferAllocator allocator;
  private final Set<String> inMicros = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
  private final Map<Path, PandasIndex> indexes = new HashMap<>();
  private final List<String> notes = new ArrayList<>();

  /**
   * {@code reading} is told of each file as its turn comes, so that a failure can name it.
   *
   * @param tableColumns those of the table that the rows are appended to, if any
   */
  BinaryFiles(
      List<Path> paths, Set<String> tableColumns, Consumer<Path> reading, BufferAllocator allocator)
      throws IOException {
    this.paths = paths;
    this.reading = reading;
    this.allocator = allocator;
    Set<String> columns = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    columns.addAll(tableColumns);
    for (Path path : paths) {
      reading.accept(path);
      inMicros.addAll(FileReaders.beyondNanos(path, allocator));
      try (ArrowReader reader = open(path, name -> true)) {
        Schema schema = reader.getVectorSchemaRoot().getSchema();
        schema.getFields().stream()
            .map(Field::getName)
            .filter(Objects::nonNull)
            .forEach(columns::add);
        PandasIndex.of(schema).ifPresent(index -> indexes.put(path, index));
      }
    }
    chooseIndexes(columns);
  }

  void addColumns(MatchedColumns matched) throws IOException {
    Map<String, Path> withoutOrder = new LinkedHashMap<>();
    for (Path path : paths) {
      reading.accept(path);
      try (ArrowReader reader = open(path, name -> true)) {
        List<Field> fields = new ArrayList<>(Categories.declaredIn(reader));
        PandasIndex index = index(path);
        if (index != null) {
          fields.add(index.field());
        }
        matched.add(path, fields, reader);
        if (reader instanceof ParquetBatches parquet) {
          parquet.withoutOrder().forEach(column -> withoutOrder.putIfAbsent(column, path));
        }
      }
    }
    withoutOrder.forEach(
        (column, path) ->
            notes.add(
                "The column %s had ordered categories, but %s does not hold their order. Write it with use_dictionary=True."
                    .formatted(column, path)));
  }

  /** The reader may leave out the columns that are not wanted. It lacks the {@link #index}. */
  ArrowReader open(Path path, Predicate<String> wanted) throws IOException {
    return FileReaders.open(path, wanted, inMicros, allocator);
  }

  /** The column that a file has only in its metadata, if any. */
  @Nullable PandasIndex index(Path path) {
    return indexes.get(path);
  }

  List<String> notes() {
    return notes;
  }

  /** A row counter is dropped, unless it is a part of a column that the table has anyway. */
  private void chooseIndexes(Set<String> columns) throws IOException {
    indexes.values().stream()
        .filter(index -> !index.isRowCounter())
        .forEach(index -> columns.add(index.name()));
    indexes.values().removeIf(index -> !columns.contains(index.name()));
    List<Path> stale = new ArrayList<>();
    for (Path path : paths) {
      PandasIndex index = indexes.get(path);
      if (index != null && index.rows() != countRows(path)) {
        stale.add(path);
      }
    }
    // Arrow copies the metadata to any part of a table. pandas then ignores the range too.
    if (!stale.isEmpty()) {
      String others = stale.size() == 1 ? "" : " and " + (stale.size() - 1) + " more";
      notes.add(
          "The pandas index of %s%s was not saved: the metadata is that of other rows. Write it with index=True."
              .formatted(stale.get(0), others));
      stale.forEach(indexes::remove);
    }
  }

  private long countRows(Path path) throws IOException {
    reading.accept(path);
    long rows = 0;
    try (ArrowReader reader = open(path, name -> false)) {
      while (reader.loadNextBatch()) {
        rows += reader.getVectorSchemaRoot().getRowCount();
      }
    }
    return rows;
  }
}
