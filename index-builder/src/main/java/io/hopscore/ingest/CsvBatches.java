package io.hopscore.ingest;

import io.hopscore.core.HopscoreException;
import io.hopscore.ingest.CsvFile.Row;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Reads a delimited text file twice: once to learn each column's type from all of it, then for its
 * values.
 */
final class CsvBatches extends ArrowReader {
  private static final int BATCH_ROWS = 1 << 15;
  private static final long BATCH_CHARACTERS = 8 << 20;

  private final boolean hasHeader;
  private final List<String> names;
  private final List<TextType> types;
  private final CsvFile.Cursor cursor;

  CsvBatches(CsvFile file, TextOptions options, BufferAllocator allocator) throws IOException {
    super(allocator);
    hasHeader = options.columns().isEmpty() || options.header();
    try (CsvFile.Cursor first = file.open()) {
      List<String> header = hasHeader ? header(first) : List.of();
      names = options.columns().isEmpty() ? header : options.columns();
      types =
          options.allText()
              ? new ArrayList<>(Collections.nCopies(names.size(), TextType.TEXT))
              : infer(first);
    }
    if (options.columns().isEmpty() && !options.header()) {
      checkHeader();
    }
    options.types().forEach((name, type) -> types.set(position(name), TextType.named(type)));
    cursor = file.open();
    if (hasHeader) {
      header(cursor);
    }
  }

  @Override
  public boolean loadNextBatch() throws IOException {
    VectorSchemaRoot root = getVectorSchemaRoot();
    root.allocateNew();
    int count = 0;
    Row row;
    for (long characters = 0;
        count < BATCH_ROWS && characters < BATCH_CHARACTERS && (row = next(cursor)) != null;
        count++) {
      for (int column = 0; column < names.size(); column++) {
        String field = row.fields().get(column);
        if (field != null && !types.get(column).store(field, root.getVector(column), count)) {
          throw HopscoreException.invalid(
              "line %d has '%.60s' in the column %s, which is not of the type %s. Change --types, or add --null"
                  .formatted(row.line(), field, names.get(column), types.get(column).label()));
        }
        characters += field == null ? 1 : field.length();
      }
    }
    root.setRowCount(count);
    return count > 0;
  }

  @Override
  public long bytesRead() {
    return -1;
  }

  @Override
  protected void closeReadSource() throws IOException {
    cursor.close();
  }

  @Override
  protected Schema readSchema() {
    return new Schema(
        IntStream.range(0, names.size())
            .mapToObj(i -> Field.nullable(names.get(i), types.get(i).arrowType()))
            .toList());
  }

  private static List<String> header(CsvFile.Cursor cursor) {
    Row row = cursor.next();
    while (row != null && isBlank(row)) {
      row = cursor.next();
    }
    if (row == null) {
      throw HopscoreException.invalid("the file is empty");
    }
    List<String> names = new ArrayList<>();
    row.fields()
        .forEach(
            field ->
                names.add(
                    field == null || field.isBlank() ? "column" + names.size() : field.strip()));
    return names;
  }

  /** A first row that fits all the typed columns below it is more likely data than names. */
  private void checkHeader() {
    List<Integer> typed =
        IntStream.range(0, names.size())
            .filter(column -> types.get(column) != TextType.TEXT)
            .boxed()
            .toList();
    if (!typed.isEmpty()
        && typed.stream().allMatch(column -> types.get(column).suits(names.get(column)))) {
      throw HopscoreException.invalid(
          "its first row looks like data, and not like names. Name the columns with --columns, or confirm the row with --header");
    }
  }

  private List<TextType> infer(CsvFile.Cursor rows) {
    List<EnumSet<TextType>> possible = new ArrayList<>();
    names.forEach(name -> possible.add(EnumSet.allOf(TextType.class)));
    for (Row row = next(rows); row != null; row = next(rows)) {
      for (int column = 0; column < names.size(); column++) {
        String field = row.fields().get(column);
        if (field != null && possible.get(column).size() > 1 && !TextType.isMissing(field)) {
          possible.get(column).removeIf(type -> !type.suits(field));
        }
      }
    }
    List<TextType> inferred = new ArrayList<>();
    // A column with no values at all has ruled nothing out.
    possible.forEach(
        left ->
            inferred.add(
                left.size() == TextType.values().length ? TextType.TEXT : left.iterator().next()));
    return inferred;
  }

  /** The next row. A blank line is skipped, unless there is one column, where it is a null. */
  private @Nullable Row next(CsvFile.Cursor rows) {
    Row row = rows.next();
    while (row != null && names.size() > 1 && isBlank(row)) {
      row = rows.next();
    }
    if (row != null && row.fields().size() != names.size()) {
      throw HopscoreException.invalid(
          "line %d has %d fields, where %d were expected. Check its quotes, or give --delimiter or --columns"
              .formatted(row.line(), row.fields().size(), names.size()));
    }
    return row;
  }

  private static boolean isBlank(Row row) {
    return row.fields().size() == 1
        && row.quoted().isEmpty()
        && Objects.toString(row.fields().get(0), "").isBlank();
  }

  private int position(String name) {
    return IntStream.range(0, names.size())
        .filter(column -> names.get(column).equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                HopscoreException.invalid(
                    "--types names " + name + ", and the columns are " + String.join(", ", names)));
  }
}
