package io.hopscore.cli;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.HopscoreException;
import java.io.IOException;
import java.io.PrintStream;
import java.util.concurrent.Callable;
import org.apache.arrow.memory.RootAllocator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ParentCommand;

@Command(name = "query", description = "Runs a statement and prints its result.")
final class QueryCommand implements Callable<Integer> {
  enum Format {
    TABLE,
    CSV,
    JSON,
    ARROW
  }

  @ParentCommand @Nullable Main main;

  @Parameters(paramLabel = "SQL", description = "The statement.")
  String sql = "";

  @Option(
      names = "--format",
      description = "table (the default), csv, json (an object per line) or arrow (an IPC stream).")
  Format format = Format.TABLE;

  @Mixin Target target = new Target();

  @Override
  public Integer call() {
    PrintStream out = requireNonNull(main).out();
    try (Backend backend = target.open(false, new RootAllocator())) {
      backend.query(
          sql,
          switch (format) {
            case TABLE -> new TablePrinter(out);
            case CSV -> new CsvPrinter(out);
            case JSON -> new JsonPrinter(out);
            case ARROW -> new ArrowPrinter(out);
          });
    } catch (IOException e) {
      throw HopscoreException.io("write the result", e);
    }
    return 0;
  }
}
