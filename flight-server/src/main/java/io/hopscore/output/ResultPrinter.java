package io.hopscore.output;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.BinaryKeys;
import io.hopscore.core.DoubleKeys;
import io.hopscore.function.scalar.Blobs;
import io.hopscore.function.scalar.Casts;
import io.hopscore.function.scalar.Clocks;
import io.hopscore.function.scalar.Times;
import io.hopscore.ingest.ListElements;
import io.hopscore.ingest.VectorReader;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/** Writes a result in one format, for the command line or for HTTP. */
public interface ResultPrinter {
  /** Takes the next batch. */
  void print(VectorSchemaRoot batch) throws IOException;

  /** Ends a result that is complete, and perhaps had no batch. Only the root's schema is valid. */
  void finish(VectorSchemaRoot root) throws IOException;

  /** Whether it wants no more batches. */
  default boolean isFull() {
    return false;
  }

  /** Prints all of a result, and closes it. */
  default void printAll(ArrowReader result) throws IOException {
    try (result) {
      while (!isFull() && result.loadNextBatch()) {
        print(shaped(result.getVectorSchemaRoot()));
      }
      finish(shaped(result.getVectorSchemaRoot()));
    }
  }

  /** What is printed of a batch. */
  default VectorSchemaRoot shaped(VectorSchemaRoot batch) {
    return batch;
  }

  /**
   * For formats without nesting: a column for each field of a struct, named as in {@code r.answer}.
   */
  static VectorSchemaRoot withStructsSplit(VectorSchemaRoot batch) {
    List<Field> fields = new ArrayList<>();
    List<FieldVector> vectors = new ArrayList<>();
    for (FieldVector column : batch.getFieldVectors()) {
      boolean nested = column.getField().getType() instanceof ArrowType.Struct;
      for (FieldVector vector : nested ? column.getChildrenFromFields() : List.of(column)) {
        fields.add(
            nested
                ? new Field(
                    column.getName() + "." + vector.getName(),
                    vector.getField().getFieldType(),
                    vector.getField().getChildren())
                : vector.getField());
        vectors.add(vector);
      }
    }
    return new VectorSchemaRoot(fields, vectors, batch.getRowCount());
  }

  /** Stops a query whose output is no longer read, since a PrintStream hides its failures. */
  static void check(PrintStream out) throws IOException {
    if (out.checkError()) {
      throw new IOException("the output is closed or full");
    }
  }

  /** A batch's columns, as texts by row. */
  static List<IntFunction<@Nullable String>> texts(VectorSchemaRoot batch) {
    List<IntFunction<@Nullable String>> columns = new ArrayList<>();
    for (FieldVector vector : batch.getFieldVectors()) {
      columns.add(texts(vector));
    }
    return columns;
  }

  /** A list is written as [a, b], and a struct as {name: a}. */
  static IntFunction<@Nullable String> texts(FieldVector vector) {
    ArrowType type = vector.getField().getType();
    if (!ArrowTypes.isNested(type)) {
      VectorReader values = new VectorReader(vector, null);
      return row -> values.isNull(row) ? null : text(values, type, row);
    }
    List<FieldVector> children = vector.getChildrenFromFields();
    List<IntFunction<@Nullable String>> parts =
        children.stream().map(ResultPrinter::texts).toList();
    BiFunction<Integer, Integer, String> part =
        (child, row) -> {
          String text = parts.get(child).apply(row);
          return text == null
              ? "NULL"
              : children.get(child) instanceof VarCharVector
                  ? "'" + text.replace("'", "''") + "'"
                  : text;
        };
    ListElements elements = new ListElements(vector, vector.getValueCount());
    return row ->
        vector.isNull(row)
            ? null
            : ArrowTypes.isList(type)
                ? IntStream.range(0, elements.seek(row))
                    .mapToObj(i -> part.apply(0, elements.position() + i))
                    .collect(joining(", ", "[", "]"))
                : IntStream.range(0, parts.size())
                    .mapToObj(i -> children.get(i).getName() + ": " + part.apply(i, row))
                    .collect(joining(", ", "{", "}"));
  }

  private static String text(VectorReader values, ArrowType type, int row) {
    String zone =
        type instanceof ArrowType.Timestamp time && time.getTimezone() != null ? "+00" : "";
    return switch (values.type()) {
      case BOOLEAN -> String.valueOf(values.number(row) != 0);
      case INTEGER -> Long.toString(values.number(row));
      case DECIMAL -> values.decimal(row).toPlainString();
      case DOUBLE -> {
        double value = DoubleKeys.value(values.number(row));
        yield Casts.toText(
            ArrowNumbers.bits(type) == Double.SIZE
                ? value
                : Double.parseDouble(Float.toString((float) value)));
      }
      case TEXT -> new String(values.bytes(row), UTF_8);
      case BINARY -> Blobs.text(BinaryKeys.key(values.bytes(row)));
      case DATE -> Times.dateText(values.number(row));
      case TIMESTAMP -> Times.microsText(values.number(row)) + zone;
      case TIMESTAMP_NS -> Times.nanosText(values.number(row)) + zone;
      case TIME, DURATION_NS -> Clocks.nanosText(values.number(row));
      case DURATION -> Clocks.microsText(values.number(row));
      case NESTED ->
          throw new IllegalArgumentException("A list or a struct is printed by its parts");
    };
  }
}
