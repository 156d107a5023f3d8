package io.hopscore.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Lists;
import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import de.siegmar.fastcsv.writer.QuoteStrategies;
import de.siegmar.fastcsv.writer.QuoteStrategy;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.jspecify.annotations.Nullable;

/**
 * CSV with a header, as {@code load} reads it: null is an empty field, and empty text is quoted.
 */
public final class CsvPrinter implements ResultPrinter {
  private static final Pattern FORMULA =
      Pattern.compile("[\t\r\n]|\\s*[-=+@\uFF0D\uFF1D\uFF0B\uFF20]");

  private final PrintStream out;
  private final boolean neutralises;
  private final CsvWriter csv;
  private boolean started;

  /**
   * With {@code neutralises}, a text that a spreadsheet would run as a formula gets a quote before
   * it.
   */
  public CsvPrinter(PrintStream out, boolean neutralises) {
    this.neutralises = neutralises;
    this.out = out;
    this.csv =
        CsvWriter.builder()
            .lineDelimiter(LineDelimiter.LF)
            .quoteStrategy(neutralises ? new OtherSeparators() : QuoteStrategies.EMPTY)
            .build(out, UTF_8);
  }

  @Override
  public VectorSchemaRoot shaped(VectorSchemaRoot batch) {
    return ResultPrinter.withStructsSplit(batch);
  }

  @Override
  public void print(VectorSchemaRoot batch) throws IOException {
    start(batch);
    List<IntFunction<@Nullable String>> columns = ResultPrinter.texts(batch);
    boolean[] isText = new boolean[columns.size()];
    for (int column = 0; column < isText.length; column++) {
      Type type = ArrowTypes.typeOf(batch.getVector(column).getField());
      isText[column] = type == Type.TEXT || type == Type.BINARY;
    }
    for (int row = 0; row < batch.getRowCount(); row++) {
      CsvWriter.CsvWriterRecord fields = csv.writeRecord();
      for (int column = 0; column < columns.size(); column++) {
        String text = columns.get(column).apply(row);
        fields.writeField(text != null && isText[column] ? harmless(text) : text);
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
      csv.writeRecord(
          Lists.transform(root.getSchema().getFields(), field -> harmless(field.getName())));
    }
  }

  private String harmless(String text) {
    return neutralises && FORMULA.matcher(text).lookingAt() ? "'" + text : text;
  }

  /** A spreadsheet may split at a semicolon or a tab too, and a formula could follow one. */
  private static final class OtherSeparators implements QuoteStrategy {
    @Override
    public boolean quoteEmpty(int line, int field) {
      return true;
    }

    @Override
    public boolean quoteValue(int line, int field, String value) {
      return value.indexOf(';') >= 0 || value.indexOf('\t') >= 0;
    }
  }
}
