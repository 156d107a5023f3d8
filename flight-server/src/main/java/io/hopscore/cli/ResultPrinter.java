package io.hopscore.cli;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.runtime.Casts;
import io.hopscore.runtime.Times;
import java.io.IOException;
import java.io.PrintStream;
import org.apache.arrow.vector.BaseIntVector;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.Float4Vector;
import org.apache.arrow.vector.Float8Vector;
import org.apache.arrow.vector.TimeStampVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/** Writes a result to standard output, in one of the formats of {@code query}. */
interface ResultPrinter {
  /** Takes the next batch. It is the same root each time. */
  void print(VectorSchemaRoot batch) throws IOException;

  /** Ends a result that is complete, and perhaps had no batch. Only the root's schema is valid. */
  void finish(VectorSchemaRoot root) throws IOException;

  /** Stops a query whose output is no longer read, since a PrintStream hides its failures. */
  static void check(PrintStream out) throws IOException {
    if (out.checkError()) {
      throw new IOException("the output is closed or full");
    }
  }

  /** A value as text, or null. */
  static @Nullable String text(FieldVector vector, int row) {
    if (vector.isNull(row)) {
      return null;
    } else if (vector instanceof BaseIntVector integers) {
      return Long.toString(integers.getValueAsLong(row));
    } else if (vector instanceof Float8Vector doubles) {
      return Casts.toText(doubles.get(row));
    } else if (vector instanceof Float4Vector floats) {
      return Casts.toText(Double.parseDouble(Float.toString(floats.get(row))));
    } else if (vector instanceof DateDayVector days) {
      return Times.dateText(days.get(row));
    } else if (vector instanceof TimeStampVector times) {
      ArrowType.Timestamp type = (ArrowType.Timestamp) vector.getField().getType();
      long value = times.get(row) * ArrowTypes.storedPerUnit(type);
      boolean nanos = ArrowTypes.typeOf(vector.getField()) == Type.TIMESTAMP_NS;
      return (nanos ? Times.nanosText(value) : Times.microsText(value))
          + (type.getTimezone() == null ? "" : "+00");
    }
    return vector.getObject(row).toString();
  }
}
