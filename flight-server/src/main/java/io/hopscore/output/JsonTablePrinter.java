package io.hopscore.output;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * One JSON object, with the columns' names and types and a list per row. What a double cannot hold
 * exactly is a string: a decimal, an integer beyond 2^53, NaN and the infinities.
 */
public final class JsonTablePrinter implements ResultPrinter {
  private static final long LARGEST_EXACT = (1L << 53) - 1;

  private final PrintStream out;
  private final long mostRows;
  private final JsonGenerator json;
  private boolean started;
  private long rows;

  /** After {@code mostRows}, it stops reading, and says whether there were more. */
  public JsonTablePrinter(PrintStream out, long mostRows) throws IOException {
    this.out = out;
    this.mostRows = mostRows;
    this.json = new JsonFactory().createGenerator(out);
  }

  @Override
  public void print(VectorSchemaRoot batch) throws IOException {
    start(batch.getSchema());
    List<JsonValues> columns =
        batch.getFieldVectors().stream()
            .map(vector -> new JsonValues(vector, JsonTablePrinter::isBare))
            .toList();
    for (int row = 0; row < Math.min(batch.getRowCount(), mostRows - rows); row++) {
      json.writeStartArray();
      for (JsonValues column : columns) {
        column.write(row, json);
      }
      json.writeEndArray();
    }
    rows += batch.getRowCount();
    ResultPrinter.check(out);
  }

  @Override
  public boolean isFull() {
    return rows > mostRows;
  }

  @Override
  public void finish(VectorSchemaRoot root) throws IOException {
    start(root.getSchema());
    json.writeEndArray();
    json.writeBooleanField("truncated", isFull());
    json.writeEndObject();
    json.flush();
    ResultPrinter.check(out);
  }

  private void start(Schema schema) throws IOException {
    if (started) {
      return;
    }
    started = true;
    json.writeStartObject();
    json.writeArrayFieldStart("columns");
    for (Field field : schema.getFields()) {
      json.writeStartObject();
      json.writeStringField("name", field.getName());
      json.writeStringField("type", ArrowTypes.sqlName(field));
      json.writeEndObject();
    }
    json.writeEndArray();
    json.writeArrayFieldStart("rows");
  }

  private static boolean isBare(Type type, String text) {
    return switch (type) {
      case BOOLEAN -> true;
      case INTEGER -> Math.abs((double) Long.parseLong(text)) <= (double) LARGEST_EXACT;
      case DOUBLE -> !JsonPrinter.NOT_FINITE.contains(text);
      default -> false;
    };
  }
}
