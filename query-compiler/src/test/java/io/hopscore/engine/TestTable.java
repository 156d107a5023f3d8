package io.hopscore.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import io.hopscore.api.Load;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Type;
import io.hopscore.encoding.Encoding;
import io.hopscore.ingest.Declarations;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.Float8Vector;
import org.apache.arrow.vector.TimeStampMicroVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** A table's rows as plain values, which can be given to hopscore and to DuckDB alike. */
record TestTable(
    String name,
    List<String> columns,
    List<Type> types,
    List<String> keys,
    List<List<Object>> rows) {
  /** A table from a header like "a:INTEGER b:TEXT" and rows of values. */
  static TestTable of(String name, String header, List<List<Object>> rows) {
    List<String> parts = Splitter.onPattern("[ :]").splitToList(header);
    List<List<String>> pairs = Lists.partition(parts, 2);
    return new TestTable(
        name,
        Lists.transform(pairs, pair -> pair.get(0)),
        Lists.transform(pairs, pair -> Type.valueOf(pair.get(1))),
        List.of(),
        rows);
  }

  TestTable with(List<List<Object>> others) {
    return new TestTable(name, columns, types, keys, others);
  }

  void loadInto(Engine engine, @Nullable Encoding encoding) {
    upload(engine, Load.Mode.CREATE, encoding, "");
  }

  Schema schema(@Nullable Encoding encoding, String id) {
    List<Field> fields = new ArrayList<>();
    for (String column : columns) {
      Field field = Field.nullable(column, ArrowTypes.of(types.get(fields.size())));
      fields.add(
          ArrowTypes.withEntry(
              field, Declarations.ENCODING, encoding == null ? null : encoding.label()));
    }
    return Declarations.withKeys(new Schema(fields, Map.of(Upload.ID, id)), keys);
  }

  /** Each batch is put in {@code root}, in place of the one before. */
  Iterator<VectorSchemaRoot> batches(VectorSchemaRoot root) {
    return Iterators.transform(
        Lists.partition(rows, 500).iterator(),
        batch -> {
          root.allocateNew();
          for (int row = 0; row < batch.size(); row++) {
            for (int column = 0; column < columns.size(); column++) {
              set(root.getVector(column), row, batch.get(row).get(column));
            }
          }
          root.setRowCount(batch.size());
          return root;
        });
  }

  void upload(Engine engine, Load.Mode mode, @Nullable Encoding encoding, String id) {
    Schema schema = schema(encoding, id);
    DictionaryProvider none = new DictionaryProvider.MapDictionaryProvider();
    try (BufferAllocator allocator = new RootAllocator();
        VectorSchemaRoot root = VectorSchemaRoot.create(schema, allocator);
        Upload upload =
            engine
                .session(User.OWNER)
                .upload(new Upload.Target(name, mode), schema, none, new Cancellation())) {
      batches(root).forEachRemaining(batch -> upload.add(batch, none));
      upload.commit();
    }
  }

  /** The statements that make the table in DuckDB. */
  String sql() {
    String header =
        IntStream.range(0, columns.size())
            .mapToObj(
                i ->
                    '"'
                        + columns.get(i)
                        + "\" "
                        + (types.get(i) == Type.INTEGER ? "BIGINT" : types.get(i)))
            .collect(joining(", "));
    return "CREATE TABLE " + name + " (" + header + ");" + (rows.isEmpty() ? "" : insert());
  }

  String insert() {
    return rows.stream()
        .map(row -> row.stream().map(TestTable::quoted).collect(joining(", ", "(", ")")))
        .collect(joining(", ", "INSERT INTO " + name + " VALUES ", ""));
  }

  static String quoted(@Nullable Object value) {
    return value == null
        ? "NULL"
        : "'"
            + value.toString().replaceFirst("(T\\d\\d:\\d\\d)$", "$1:00").replace("'", "''")
            + "'";
  }

  private static void set(FieldVector vector, int row, @Nullable Object value) {
    if (value instanceof Long number) {
      ((BigIntVector) vector).setSafe(row, number);
    } else if (value instanceof Double number) {
      ((Float8Vector) vector).setSafe(row, number);
    } else if (value instanceof String text) {
      ((VarCharVector) vector).setSafe(row, text.getBytes(UTF_8));
    } else if (value instanceof Boolean truth) {
      ((BitVector) vector).setSafe(row, truth ? 1 : 0);
    } else if (value instanceof LocalDate date) {
      ((DateDayVector) vector).setSafe(row, (int) date.toEpochDay());
    } else if (value instanceof LocalDateTime time) {
      ((TimeStampMicroVector) vector)
          .setSafe(
              row,
              java.time.temporal.ChronoUnit.MICROS.between(
                  Instant.EPOCH, time.toInstant(ZoneOffset.UTC)));
    }
  }
}
