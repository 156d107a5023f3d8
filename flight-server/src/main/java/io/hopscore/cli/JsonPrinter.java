package io.hopscore.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.PrintStream;
import org.apache.arrow.vector.BaseIntVector;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.FloatingPointVector;
import org.apache.arrow.vector.VectorSchemaRoot;

/** JSON Lines: an object per row. NaN and the infinities, which JSON lacks, are strings. */
final class JsonPrinter implements ResultPrinter {
  private final PrintStream out;
  private final JsonGenerator json;

  JsonPrinter(PrintStream out) throws IOException {
    this.out = out;
    this.json = new JsonFactory().createGenerator(out).setRootValueSeparator(null);
  }

  @Override
  public void print(VectorSchemaRoot batch) throws IOException {
    for (int row = 0; row < batch.getRowCount(); row++) {
      json.writeStartObject();
      for (FieldVector vector : batch.getFieldVectors()) {
        json.writeFieldName(vector.getName());
        String text = ResultPrinter.text(vector, row);
        boolean bare =
            vector instanceof BaseIntVector
                || vector instanceof BitVector
                || (text != null
                    && vector instanceof FloatingPointVector reals
                    && Double.isFinite(reals.getValueAsDouble(row)));
        if (bare && text != null) {
          json.writeRawValue(text);
        } else {
          json.writeString(text);
        }
      }
      json.writeEndObject();
      json.writeRaw('\n');
    }
    ResultPrinter.check(out);
  }

  @Override
  public void finish(VectorSchemaRoot root) throws IOException {
    json.flush();
    ResultPrinter.check(out);
  }
}
