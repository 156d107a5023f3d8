package io.hopscore.cli;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.HopscoreException;
import io.hopscore.ingest.FileBatches;
import io.hopscore.ingest.TextOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "load",
    description = "Creates tables from CSV, Parquet or Arrow files.",
    sortOptions = false)
final class LoadCommand implements Callable<Integer> {
  @Spec picocli.CommandLine.Model.@Nullable CommandSpec spec;

  @Parameters(
      paramLabel = "FILE",
      arity = "1..*",
      description = "Each becomes a table, unless --table is given.")
  List<Path> files = new ArrayList<>();

  @Mixin Target target = new Target();

  @Option(
      names = "--table",
      paramLabel = "NAME",
      description = "The one table for all the files. Default: each file's stem.")
  @Nullable String table;

  @Option(
      names = "--key",
      split = ",",
      paramLabel = "COLUMN",
      description = "The columns to index now, and not at first use.")
  List<String> keys = new ArrayList<>();

  @Option(
      names = "--columns",
      split = ",",
      paramLabel = "NAME",
      description = "Text files: the columns, if there is no header.")
  List<String> columns = new ArrayList<>();

  @Option(
      names = "--header",
      description = "Text files: the first row is a header, even with --columns.")
  boolean header;

  @Option(
      names = "--delimiter",
      paramLabel = "CHAR",
      description = "Text files: the separator; \\t is a tab. Default: detected.")
  @Nullable String delimiter;

  @Option(names = "--null", paramLabel = "TEXT", description = "Text files: a spelling of null.")
  List<String> nulls = new ArrayList<>();

  @Option(names = "--all-text", description = "Text files: read every column as text.")
  boolean allText;

  @Option(
      names = "--types",
      split = ",",
      paramLabel = "COLUMN=TYPE",
      description = "Text files: text, int, double, bool, date or timestamp.")
  Map<String, String> types = new LinkedHashMap<>();

  @Override
  public Integer call() throws IOException {
    TextOptions options = new TextOptions(columns, header, separator(), nulls, allText, types);
    Map<String, List<Path>> tables = new LinkedHashMap<>();
    files.forEach(
        file ->
            tables
                .computeIfAbsent(table == null ? stem(file) : table, name -> new ArrayList<>())
                .add(file));
    BufferAllocator allocator = new RootAllocator();
    try (Backend backend = target.open(true, allocator)) {
      for (Map.Entry<String, List<Path>> entry : tables.entrySet()) {
        try (FileBatches batches = new FileBatches(entry.getValue(), options, keys, allocator)) {
          backend.create(entry.getKey(), batches);
          String schema = String.join(", ", batches.columns());
          requireNonNull(spec)
              .commandLine()
              .getErr()
              .printf(
                  Locale.ROOT,
                  "Loaded %,d rows into %s (%s).%n",
                  batches.rows(),
                  entry.getKey(),
                  schema);
        }
      }
    }
    return 0;
  }

  private @Nullable Character separator() {
    if (delimiter == null) {
      return null;
    }
    String one = delimiter.equals("\\t") || delimiter.equals("tab") ? "\t" : delimiter;
    if (one.length() != 1 || "\"\r\n".contains(one)) {
      throw HopscoreException.invalid(
          "--delimiter must be one character, other than a quote or a line end.");
    }
    return one.charAt(0);
  }

  private static String stem(Path file) {
    return String.valueOf(file.getFileName())
        .replaceFirst("(?<=.)(\\.[^.]*)?\\.gz$|(?<=.)\\.[^.]*$", "");
  }
}
