package io.hopscore.ingest.database;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.Declarations;
import io.hopscore.ingest.Failures;
import io.hopscore.ingest.MatchedColumns;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.Source;
import io.hopscore.ingest.VectorWriter;
import java.io.IOException;
import java.sql.Array;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.complex.ListVector;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Streams the rows of a database's table or query. */
final class DatabaseSource extends Source {
  private static final int FETCH_ROWS = 1 << 11;
  private static final int BATCH_ROWS = 1 << 15;
  private static final long BATCH_BYTES = 8 << 20;

  private final String place;
  private final String from;
  private final Vendor.Keys keys;
  private final Vendor vendor;
  private final Connection connection;
  private final Progress progress;
  private final BufferAllocator allocator;
  private final List<String> notes = new ArrayList<>();
  private final List<FieldVector> vectors = new ArrayList<>();
  private List<Vendor.Column> wanted = List.of();
  private @Nullable List<Vendor.Column> columns;
  private @Nullable Statement statement;
  private @Nullable ResultSet result;
  private long rows;

  /** {@code from} is a subquery called q. */
  DatabaseSource(
      String place,
      String from,
      Vendor.Keys keys,
      Vendor vendor,
      Connection connection,
      Progress progress,
      BufferAllocator allocator) {
    this.place = place;
    this.from = from;
    this.keys = keys;
    this.vendor = vendor;
    this.connection = connection;
    this.progress = progress;
    this.allocator = allocator;
  }

  @Override
  protected String place() {
    return place;
  }

  @Override
  protected Schema schema() {
    List<Field> fields = columns().stream().map(column -> linked(column.field())).toList();
    MatchedColumns.checkNames(fields);
    return Declarations.withKeys(
        new Schema(fields),
        Stream.concat(keys.primary().stream(), keys.foreign().stream()).distinct().toList());
  }

  @Override
  protected List<String> identity() {
    return keys.primary();
  }

  @Override
  protected List<String> notes() {
    return notes;
  }

  @Override
  protected void start(Set<String> names) {
    wanted = columns().stream().filter(column -> names.contains(column.field().getName())).toList();
    wanted.forEach(column -> vectors.add(column.field().createVector(allocator)));
    String list = String.join(", ", Lists.transform(vectors, v -> Vendor.quoted(v.getName())));
    rows = 0;
    try {
      statement = connection.createStatement();
      statement.setFetchSize(FETCH_ROWS);
      result = statement.executeQuery("SELECT " + list + " FROM " + from);
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  @Override
  protected @Nullable Batch next() throws IOException {
    List<VectorWriter> writers = new ArrayList<>();
    for (FieldVector vector : vectors) {
      vector.clear();
      vector.setInitialCapacity(FETCH_ROWS);
      vector.allocateNew();
      writers.add(new VectorWriter(vector instanceof ListVector l ? l.getDataVector() : vector));
    }
    int count = 0;
    while (!isFull(count, writers) && advance()) {
      for (int column = 0; column < vectors.size(); column++) {
        int at = column;
        int row = count;
        Failures.inColumn(vectors.get(at).getName(), () -> copy(at, writers.get(at), row));
      }
      count++;
    }
    for (FieldVector vector : vectors) {
      vector.setValueCount(count);
    }
    rows += count;
    progress.report(
        count == 0
            ? "Building the table"
            : String.format(Locale.ROOT, "Copying %s: %,d rows", place, rows),
        0,
        0);
    return count == 0
        ? null
        : new Batch(vectors, count, new DictionaryProvider.MapDictionaryProvider());
  }

  @Override
  protected void stop() {
    vectors.forEach(FieldVector::close);
    vectors.clear();
    try {
      if (statement != null) {
        statement.close();
      }
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  private Field linked(Field field) {
    return keys.references().stream()
        .filter(each -> each.column().equals(field.getName()))
        .findFirst()
        .map(
            each ->
                Declarations.withLink(field, Vendor.copyName(each.table()), each.targetColumn()))
        .orElse(field);
  }

  private List<Vendor.Column> columns() {
    try {
      if (columns == null) {
        progress.report("Examining " + place, 0, 0);
        columns = vendor.columns(connection, from, notes::add);
      }
      return columns;
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  private static boolean isFull(int count, List<VectorWriter> writers) {
    long bytes = 0;
    for (VectorWriter writer : writers) {
      bytes += writer.bytes();
    }
    return count == BATCH_ROWS || bytes > BATCH_BYTES;
  }

  private boolean advance() {
    try {
      if (result != null && !result.next()) {
        result = null;
        vendor.checkSnapshot(connection);
      }
      return result != null;
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  private void copy(int column, VectorWriter to, int row) {
    Vendor.Copier copier = wanted.get(column).copier();
    ResultSet current = requireNonNull(result);
    try {
      if (!(vectors.get(column) instanceof ListVector lists)) {
        copier.copy(current, column + 1, to, row);
        return;
      }
      Array array = current.getArray(column + 1);
      if (array == null) {
        return;
      }
      int first = lists.startNewValue(row);
      int count = 0;
      // An array's rows have an index and an element.
      for (ResultSet items = array.getResultSet(); items.next(); count++) {
        if (items.getMetaData().getColumnType(2) == Types.ARRAY) {
          throw HopscoreException.invalid("an array has several dimensions. Use --exclude");
        }
        copier.copy(items, 2, to, first + count);
      }
      lists.endValue(row, count);
    } catch (SQLException e) {
      throw failure(e);
    }
  }

  /** A position would count from the start of hopscore's query, and not of the user's. */
  private static HopscoreException failure(SQLException cause) {
    return HopscoreException.invalid(
        String.valueOf(cause.getMessage())
            .replaceAll("\\s+Position: \\d+", "")
            .replaceAll("\\s*\n\\s*", " "));
  }
}
