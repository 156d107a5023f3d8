package io.hopscore.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Lists;
import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategies;
import java.io.IOException;
import java.io.PrintStream;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.Field;

/**
 * CSV with a header, as {@code load} reads it: null is an empty field, and empty text is quoted.
 */
final class CsvPrinter implements ResultPrinter {
  private final PrintStream out;
  private final CsvWriter csv;
  private boolean started;

  CsvPrinter(PrintStream out) {
    this.out = out;
    this.csv =
        CsvWriter.builder()
            .lineDelimiter(LineDelimiter.LF)
            .quoteStrategy(QuoteStrategies.EMPTY)
            .build(out, UTF_8);
  }

  @Override
  public void print(VectorSchemaRoot batch) throws IOException {
    start(batch);
    for (int row = 0; row < batch.getRowCount(); row++) {
      CsvWriter.CsvWriterRecord fields = csv.writeRecord();
      for (FieldVector vector : batch.getFieldVectors()) {
        fields.writeField(ResultPrinter.text(vector, row));
      }
      fields.endRecord();
    }
    ResultPrinter.check(out);
  }

  @Override
  public void finish(VectorSchemaRoot root) throws IOException {
    start(root);
    csv.flush();
    ResultPrinter.check(out);
  }

  private void start(VectorSchemaRoot root) {
    if (!started) {
      started = true;
      csv.writeRecord(Lists.transform(root.getSchema().getFields(), Field::getName));
    }
  }
}
