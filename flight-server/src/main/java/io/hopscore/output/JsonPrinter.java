package io.hopscore.output;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.jspecify.annotations.Nullable;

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
    List<IntFunction<@Nullable String>> columns = ResultPrinter.texts(batch);
    List<Type> types = batch.getSchema().getFields().stream().map(ArrowTypes::typeOf).toList();
    for (int row = 0; row < batch.getRowCount(); row++) {
      json.writeStartObject();
      for (int column = 0; column < columns.size(); column++) {
        json.writeFieldName(batch.getSchema().getFields().get(column).getName());
        String text = columns.get(column).apply(row);
        Type type = types.get(column);
        boolean bare =
            type == Type.BOOLEAN
                || (type.isNumeric() && !NOT_FINITE.contains(String.valueOf(text)));
        if (bare && text != null) {
          json.writeRawValue(text);
        } else {
          json.writeString(text);
        }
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
}
