package io.hopscore.cli;

import static java.util.Objects.requireNonNull;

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
    description = "Creates tables from CSV, JSON Lines, Parquet or Arrow files.",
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

  @Mixin TextFlags text = new TextFlags();

  @Override
  public Integer call() throws IOException {
    TextOptions options = text.options();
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
          batches.notes().forEach(requireNonNull(spec).commandLine().getErr()::println);
        }
      }
    }
    return 0;
  }

  private static String stem(Path file) {
    return String.valueOf(file.getFileName())
        .replaceFirst("(?<=.)(\\.[^.]*)?\\.(gz|zst)$|(?<=.)\\.[^.]*$", "");
  }
}
