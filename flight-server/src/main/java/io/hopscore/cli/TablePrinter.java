package io.hopscore.cli;

import com.google.common.collect.Lists;
import io.hopscore.core.ArrowTypes;
import io.hopscore.output.ResultPrinter;
import java.io.IOException;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jline.utils.WCWidth;
import org.jspecify.annotations.Nullable;

/**
 * Aligned columns, for people. Their widths are set by the first rows, so that the rest can stream.
 */
final class TablePrinter implements ResultPrinter {
  private static final int MEASURED_ROWS = 1000;

  private final PrintStream out;
  private final long mostRows;
  private final List<List<String>> pending = new ArrayList<>();
  private int @Nullable [] widths;
  private long rows;

  /** Rows beyond {@code mostRows} are only counted. */
  TablePrinter(PrintStream out, long mostRows) {
    this.mostRows = mostRows;
    this.out = out;
  }

  @Override
  public VectorSchemaRoot shaped(VectorSchemaRoot batch) {
    return ResultPrinter.withStructsSplit(batch);
  }

  @Override
  public void print(VectorSchemaRoot batch) throws IOException {
    List<IntFunction<@Nullable String>> columns = ResultPrinter.texts(batch);
    for (int row = 0; row < Math.min(batch.getRowCount(), mostRows - rows); row++) {
      List<String> cells = new ArrayList<>();
      for (IntFunction<@Nullable String> column : columns) {
        String text = column.apply(row);
        cells.add(text == null ? "NULL" : Controls.escaped(text));
      }
      pending.add(cells);
      if (pending.size() == MEASURED_ROWS) {
        flush(batch.getSchema());
      }
    }
    rows += batch.getRowCount();
  }

  @Override
  public void finish(VectorSchemaRoot root) throws IOException {
    flush(root.getSchema());
    out.printf(
        Locale.ROOT,
        "(%,d %s%s)%n",
        rows,
        rows == 1 ? "row" : "rows",
        rows > mostRows ? "; the first " + mostRows + " are shown" : "");
  }

  private void flush(Schema schema) throws IOException {
    if (widths == null) {
      pending.add(
          0, Lists.transform(schema.getFields(), field -> Controls.escaped(field.getName())));
      widths =
          IntStream.range(0, schema.getFields().size())
              .map(
                  column ->
                      pending.stream().mapToInt(cells -> width(cells.get(column))).max().orElse(0))
              .toArray();
      pending.add(
          1, IntStream.of(widths).mapToObj(width -> "-".repeat(Math.min(width, 100))).toList());
    }
    StringBuilder text = new StringBuilder();
    for (List<String> cells : pending) {
      StringBuilder line = new StringBuilder();
      for (int column = 0; column < widths.length; column++) {
        String cell = cells.get(column);
        String padding = " ".repeat(Math.max(0, widths[column] - width(cell)));
        line.append(
                ArrowTypes.typeOf(schema.getFields().get(column)).isNumeric()
                    ? padding + cell
                    : cell + padding)
            .append("  ");
      }
      text.append(line.toString().stripTrailing()).append('\n');
    }
    out.print(text);
    pending.clear();
    ResultPrinter.check(out);
  }

  private static int width(String text) {
    return text.codePoints().map(letter -> Math.max(0, WCWidth.wcwidth(letter))).sum();
  }
}
