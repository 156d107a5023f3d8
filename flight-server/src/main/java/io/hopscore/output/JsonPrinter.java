package io.hopscore.output;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.Set;
import org.apache.arrow.vector.VectorSchemaRoot;

/** JSON Lines: an object per row. NaN and the infinities, which JSON lacks, are strings. */
public final class JsonPrinter implements ResultPrinter {
  static final Set<String> NOT_FINITE = Set.of("nan", "inf", "-inf");

  private final PrintStream out;
  private final JsonGenerator json;

  public JsonPrinter(PrintStream out) {
    this.out = out;
    try {
      this.json = new JsonFactory().createGenerator(out).setRootValueSeparator(null);
    } catch (IOException e) {
      throw HopscoreException.io("write the result", e);
    }
  }

  @Override
  public void print(VectorSchemaRoot batch) throws IOException {
    List<JsonValues> columns =
        batch.getFieldVectors().stream()
            .map(vector -> new JsonValues(vector, JsonPrinter::isBare))
            .toList();
    for (int row = 0; row < batch.getRowCount(); row++) {
      json.writeStartObject();
      for (int column = 0; column < columns.size(); column++) {
        json.writeFieldName(batch.getSchema().getFields().get(column).getName());
        columns.get(column).write(row, json);
      }
      json.writeEndObject();
      json.writeRaw('\n');
    }
    json.flush();
    ResultPrinter.check(out);
  }

  @Override
  public void finish(VectorSchemaRoot root) throws IOException {
    json.flush();
    ResultPrinter.check(out);
  }

  private static boolean isBare(Type type, String text) {
    return type == Type.BOOLEAN || (type.isNumeric() && !NOT_FINITE.contains(text));
  }
}
