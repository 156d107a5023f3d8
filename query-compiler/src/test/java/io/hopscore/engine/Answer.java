package io.hopscore.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import io.hopscore.core.Cancellation;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.Float4Vector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorLoader;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.complex.ListVector;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/**
 * A result as plain values. hopscore's is read from Arrow and DuckDB's from JDBC, by separate code.
 */
record Answer(List<String> names, List<List<Object>> rows) {
  private static final double TOLERANCE = 1e-9;
  private static final int DUCKDB_SECONDS = 10;

  static Answer of(Engine engine, String sql, @Nullable Object... parameters) {
    return of(engine.session(User.OWNER), sql, parameters);
  }

  static Answer of(Session session, String sql, @Nullable Object... parameters) {
    List<List<Object>> rows = new ArrayList<>();
    try (BufferAllocator allocator = new RootAllocator();
        Prepared statement =
            session.prepare(new Request(sql, Arrays.asList(parameters)), new Cancellation());
        VectorSchemaRoot root = VectorSchemaRoot.create(statement.schema(), allocator)) {
      statement.run(
          allocator,
          batch -> {
            new VectorLoader(root).load(batch);
            addTo(rows, root);
          });
      return new Answer(Lists.transform(statement.schema().getFields(), Field::getName), rows);
    }
  }

  static void addTo(List<List<Object>> rows, VectorSchemaRoot batch) {
    IntStream.range(0, batch.getRowCount())
        .forEach(
            row ->
                rows.add(
                    batch.getFieldVectors().stream().map(vector -> value(vector, row)).toList()));
  }

  static Answer of(Connection duck, String sql) throws SQLException {
    try (java.sql.Statement statement = duck.createStatement()) {
      statement.setQueryTimeout(DUCKDB_SECONDS);
      ResultSet result = statement.executeQuery(sql);
      List<String> names = new ArrayList<>();
      for (int column = 1; column <= result.getMetaData().getColumnCount(); column++) {
        names.add(result.getMetaData().getColumnLabel(column));
      }
      List<List<Object>> rows = new ArrayList<>();
      while (result.next()) {
        List<Object> row = new ArrayList<>();
        for (int column = 1; column <= names.size(); column++) {
          row.add(plain(result.getObject(column)));
        }
        rows.add(row);
      }
      return new Answer(names, rows);
    }
  }

  /** The values of the only column, a line each. */
  String text() {
    return rows.stream().map(row -> String.valueOf(row.get(0))).collect(joining("\n"));
  }

  /**
   * What differs from another answer, or nothing. Unless ordered, the rows are compared as bags.
   */
  Optional<String> difference(Answer expected, boolean ordered) {
    if (!names.equals(expected.names)) {
      return Optional.of("columns " + names + ", not " + expected.names);
    }
    List<List<Object>> ours = ordered ? rows : sorted();
    List<List<Object>> theirs = ordered ? expected.rows : expected.sorted();
    for (int row = 0; row < Math.max(ours.size(), theirs.size()); row++) {
      List<Object> got = row < ours.size() ? ours.get(row) : List.of();
      List<Object> wanted = row < theirs.size() ? theirs.get(row) : List.of();
      if (got.size() != wanted.size()
          || !IntStream.range(0, got.size()).allMatch(i -> close(got.get(i), wanted.get(i)))) {
        return Optional.of(
            "row %d of %d is %s, and of %d should be %s"
                .formatted(row, ours.size(), got, theirs.size(), wanted));
      }
    }
    return Optional.empty();
  }

  private List<List<Object>> sorted() {
    IdentityHashMap<List<Object>, String> keys = new IdentityHashMap<>();
    for (List<Object> row : rows) {
      keys.put(
          row,
          row.stream().map(value -> isReal(value) ? "" : value).toList()
              + row.stream()
                  .map(
                      value ->
                          isReal(value)
                              ? String.valueOf(
                                  (float) (((Number) value).doubleValue() + 1.2345678e-3))
                              : "")
                  .toList()
                  .toString());
    }
    return rows.stream()
        .sorted(Comparator.comparing(row -> requireNonNull(keys.get(row))))
        .toList();
  }

  /** Decimals must be equal. One that DuckDB makes of literals alone is a double in hopscore. */
  private static boolean close(@Nullable Object got, @Nullable Object wanted) {
    if (got instanceof List<?> a && wanted instanceof List<?> b) {
      return a.size() == b.size()
          && IntStream.range(0, a.size()).allMatch(i -> close(a.get(i), b.get(i)));
    } else if (got instanceof BigDecimal a && wanted instanceof BigDecimal b) {
      return a.compareTo(b) == 0;
    }
    return Objects.equals(got, wanted)
        || (got instanceof Double a
            && isReal(wanted)
            && wanted instanceof Number b
            && Double.isFinite(b.doubleValue())
            && Math.abs(a - b.doubleValue()) <= TOLERANCE * (1 + Math.abs(b.doubleValue())));
  }

  private static boolean isReal(@Nullable Object value) {
    return value instanceof Double || value instanceof BigDecimal;
  }

  private static @Nullable Object value(FieldVector vector, int row) {
    if (vector.isNull(row)) {
      return null;
    } else if (vector instanceof DateDayVector days) {
      return LocalDate.ofEpochDay(days.get(row));
    }
    if (vector instanceof ListVector lists) {
      return IntStream.range(lists.getElementStartIndex(row), lists.getElementEndIndex(row))
          .mapToObj(item -> value(lists.getDataVector(), item))
          .toList();
    } else if (vector instanceof Float4Vector floats) {
      return (double) floats.get(row);
    }
    return vector instanceof VarCharVector texts
        ? new String(texts.get(row), UTF_8)
        : vector.getObject(row);
  }

  private static @Nullable Object plain(@Nullable Object value) throws SQLException {
    if (value instanceof java.sql.Array array) {
      List<Object> items = new ArrayList<>();
      for (Object item : (Object[]) array.getArray()) {
        items.add(plain(item));
      }
      return items;
    } else if (value instanceof Float) {
      return ((Number) value).doubleValue();
    } else if (value instanceof BigInteger wide) {
      return wide.bitLength() < Long.SIZE ? (Object) wide.longValue() : wide;
    } else if (value instanceof Integer || value instanceof Short || value instanceof Byte) {
      return ((Number) value).longValue();
    }
    return value instanceof java.sql.Timestamp time ? time.toLocalDateTime() : value;
  }
}
