package io.hopscore.cli;

import io.hopscore.api.HopscoreException;
import io.hopscore.output.ArrowPrinter;
import io.hopscore.output.CsvPrinter;
import io.hopscore.output.JsonPrinter;
import io.hopscore.output.ParquetPrinter;
import io.hopscore.output.ResultPrinter;
import java.io.PrintStream;
import picocli.CommandLine.Option;

/** How a command prints its results. */
final class OutputFlags {
  enum Format {
    TABLE,
    CSV,
    JSON,
    ARROW,
    PARQUET
  }

  @Option(
      names = "--format",
      description =
          "table (the default), csv, json (an object per line), arrow (an IPC stream) or parquet.")
  Format format = Format.TABLE;

  @Option(
      names = "--escape-formulas",
      description =
          "In CSV, put a quote before each text that a spreadsheet would run as a formula.")
  boolean escapesFormulas;

  /** Throws if the flags do not suit one result, or several. */
  void check(boolean single) {
    boolean binary = format == Format.ARROW || format == Format.PARQUET;
    if (binary && (Terminals.has(1) || !single)) {
      throw HopscoreException.invalid(
          "This format is binary. Give one statement, and send the output to a file or a pipe.");
    } else if (escapesFormulas && format != Format.CSV) {
      throw HopscoreException.invalid("--escape-formulas needs --format csv.");
    }
  }

  ResultPrinter printer(PrintStream out, long mostRows) {
    return switch (format) {
      case TABLE -> new TablePrinter(out, mostRows);
      case CSV -> new CsvPrinter(out, escapesFormulas);
      case JSON -> new JsonPrinter(out);
      case ARROW -> new ArrowPrinter(out);
      case PARQUET -> new ParquetPrinter(out);
    };
  }
}
