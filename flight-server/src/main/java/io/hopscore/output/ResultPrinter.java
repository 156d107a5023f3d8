package io.hopscore.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.BinaryKeys;
import io.hopscore.core.DoubleKeys;
import io.hopscore.ingest.VectorReader;
import io.hopscore.runtime.Blobs;
import io.hopscore.runtime.Casts;
import io.hopscore.runtime.Clocks;
import io.hopscore.runtime.Times;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.arrow.vector.FieldVector;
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

  /**
   * What is printed of a batch: a column for each field of a struct, named as in {@code r.answer}.
   */
  default VectorSchemaRoot shaped(VectorSchemaRoot batch) {
    List<Field> fields = new ArrayList<>();
    List<FieldVector> vectors = new ArrayList<>();
    for (FieldVector column : batch.getFieldVectors()) {
      boolean nested = column.getField().getType() instanceof ArrowType.Struct;
      for (FieldVector vector : nested ? column.getChildrenFromFields() : List.of(column)) {
        fields.add(
            nested
                ? Field.nullable(
                    column.getName() + "." + vector.getName(), vector.getField().getType())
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
      VectorReader values = new VectorReader(vector, null);
      ArrowType type = vector.getField().getType();
      columns.add(row -> values.isNull(row) ? null : text(values, type, row));
    }
    return columns;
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
      case ESTIMATE -> throw new IllegalArgumentException("A struct is printed by its fields");
    };
  }
}
