package io.hopscore.cli;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import io.hopscore.api.Hopscore;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.ingest.ColumnSelection;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.Source;
import io.hopscore.ingest.TableBatches;
import io.hopscore.ingest.database.Database;
import io.hopscore.ingest.file.FileSource;
import io.hopscore.ingest.file.FileTrees;
import io.hopscore.ingest.rdf.RdfSource;
import io.hopscore.ingest.text.TextOptions;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "load",
    description =
        "Loads tables from CSV, JSON Lines, Parquet or Arrow files, or from a database; and graphs from RDF.",
    sortOptions = false)
final class LoadCommand implements Callable<Integer> {
  private static final String ONLY_TEXT =
      "Options such as --types, --null and --columns are only for text files.";

  @Spec picocli.CommandLine.Model.@Nullable CommandSpec spec;

  @Parameters(
      paramLabel = "FILE",
      description =
          "A file, folder or glob. Each file or folder becomes a table, unless --table is given."
              + " With --jdbc, a table to copy; by default all are.")
  List<String> names = new ArrayList<>();

  @Mixin Target target = new Target();

  @Option(
      names = "--table",
      paramLabel = "NAME",
      description = "The one table for all the files. Default: each file's stem.")
  @Nullable String table;

  @Option(
      names = "--mode",
      paramLabel = "MODE",
      description =
          "If a table is there: create (the default) refuses, append adds to it, replace takes its place, and upsert adds to it and updates the rows whose unique key is taken.")
  Load.Mode mode = Load.Mode.CREATE;

  @Option(
      names = "--upload-id",
      paramLabel = "ID",
      description =
          "Makes a retry safe: a second load with this id and the same rows changes nothing.")
  String uploadId = "";

  @Option(
      names = "--key",
      split = ",",
      paramLabel = "COLUMN",
      description = "The columns to index now, and not at first use.")
  List<String> keys = new ArrayList<>();

  @Option(
      names = "--cluster",
      split = ",",
      paramLabel = "COLUMN",
      description = "The columns to split the rows on, so that restrictions on them skip the most.")
  List<String> cluster = new ArrayList<>();

  @Option(
      names = "--exclude",
      split = ",",
      paramLabel = "COLUMN",
      description = "The columns to leave out.")
  List<String> excluded = new ArrayList<>();

  @Option(
      names = "--unnest",
      split = ",",
      paramLabel = "COLUMN",
      description = "A list to make the table TABLE_COLUMN, with a row for each key and element.")
  List<String> unnested = new ArrayList<>();

  @Option(
      names = "--jdbc",
      paramLabel = "URL",
      description = "A database to copy from: jdbc:postgresql://HOST/NAME or jdbc:sqlite:FILE.")
  @Nullable String jdbc;

  @Option(
      names = "--query",
      paramLabel = "SQL",
      description = "With --jdbc and --table: the query whose result to copy.")
  @Nullable String query;

  @Mixin TextFlags text = new TextFlags();

  @Override
  public Integer call() throws IOException {
    checkFlags();
    BufferAllocator allocator = new RootAllocator();
    ProgressLine progress = new ProgressLine(err());
    try {
      if (jdbc == null) {
        Map<String, List<Path>> files = files();
        TextOptions options = text.options().without(excluded);
        load(backend -> sources(files, options, backend, progress, allocator), progress, allocator);
      } else {
        try (Database database = new Database(jdbc, progress, allocator)) {
          Map<String, Source> tables = tables(database);
          load(backend -> tables, progress, allocator);
        }
      }
    } finally {
      progress.clear();
    }
    return 0;
  }

  private void checkFlags() {
    if (names.stream().anyMatch(name -> name.matches("(jdbc:|[a-z+]+://).*"))) {
      throw misuse("A FILE cannot be a URL. Download it first, or give a database with --jdbc.");
    } else if (jdbc == null && names.isEmpty()) {
      throw misuse("Give a FILE, or a database with --jdbc.");
    } else if (jdbc != null && hasTextFlags()) {
      throw misuse(ONLY_TEXT + " Cast or rename a database's columns in a --query.");
    } else if (query != null && (jdbc == null || table == null || !names.isEmpty())) {
      throw misuse("--query needs --jdbc and --table, and takes the place of the tables' names.");
    } else if (jdbc != null && table != null && query == null && names.size() != 1) {
      throw misuse("With --jdbc, --table names the copy of one table, or of a --query.");
    }
  }

  private boolean hasTextFlags() {
    return !text.options().equals(TextOptions.DETECT);
  }

  private Map<String, List<Path>> files() {
    Map<String, Map<Path, Path>> tables = new LinkedHashMap<>();
    FileTrees trees = new FileTrees();
    for (String name : names) {
      for (Path path : trees.expand(Path.of(name))) {
        // A file that two arguments reach is loaded once.
        Map<Path, Path> files =
            tables.computeIfAbsent(table == null ? stem(path) : table, t -> new LinkedHashMap<>());
        trees.files(path).forEach(f -> files.putIfAbsent(f.toAbsolutePath().normalize(), f));
      }
    }
    return Maps.transformValues(tables, files -> List.copyOf(files.values()));
  }

  private Map<String, Source> sources(
      Map<String, List<Path>> files,
      TextOptions options,
      Hopscore backend,
      Progress progress,
      BufferAllocator allocator) {
    Map<String, Source> sources = new LinkedHashMap<>();
    files.forEach(
        (name, paths) ->
            sources.put(
                name,
                paths.stream().anyMatch(RdfSource::isRdf)
                    ? graph(paths, progress, allocator)
                    : new FileSource(
                        paths, options, tableColumns(backend, name), progress, allocator)));
    if (hasTextFlags()
        && sources.values().stream()
            .noneMatch(each -> each instanceof FileSource source && source.isText())) {
      throw misuse(ONLY_TEXT + " Parquet and Arrow files have their own names, types and nulls.");
    }
    return Collections.unmodifiableMap(sources);
  }

  private Source graph(List<Path> files, Progress progress, BufferAllocator allocator) {
    if (hasTextFlags()
        || !keys.isEmpty()
        || !cluster.isEmpty()
        || !excluded.isEmpty()
        || !unnested.isEmpty()) {
      throw misuse(
          "A graph has the columns s, p and o, and its own indexes, so it takes no options for those.");
    }
    return new RdfSource(files, uploadId, progress, allocator);
  }

  private boolean addsRows() {
    return mode == Load.Mode.APPEND || mode == Load.Mode.UPSERT;
  }

  /** The columns that the rows will meet, if they are added to a table. */
  private List<Field> tableColumns(Hopscore backend, String name) {
    return (addsRows() ? Target.schema(backend, name) : Optional.<Schema>empty())
        .stream().flatMap(schema -> schema.getFields().stream()).toList();
  }

  private Map<String, Source> tables(Database database) {
    if (table == null) {
      return database.tables(names);
    }
    return Map.of(
        table,
        query == null
            ? Iterables.getOnlyElement(database.tables(names).values())
            : database.query(query));
  }

  private void load(
      Function<Hopscore, Map<String, Source>> finder,
      ProgressLine progress,
      BufferAllocator allocator)
      throws IOException {
    ColumnSelection selection = new ColumnSelection(keys, cluster, excluded, unnested);
    try (Hopscore backend = target.open(true, allocator)) {
      Map<String, Source> sources = finder.apply(backend);
      sources.keySet().forEach(name -> checkIsFree(backend, name));
      selection.checkNames(sources.values());
      if (jdbc != null || !unnested.isEmpty()) {
        checkTables(sources, selection);
      }
      for (Map.Entry<String, Source> source : sources.entrySet()) {
        for (ColumnSelection.Part part : selection.parts(source.getValue())) {
          try (TableBatches batches = new TableBatches(source.getValue(), part, allocator)) {
            upload(backend, part.name(source.getKey()), batches, progress);
          }
        }
      }
    }
  }

  /** The store would refuse it too, but only after a text file has been read for its types. */
  private void checkIsFree(Hopscore backend, String name) {
    if (mode == Load.Mode.CREATE
        && uploadId.isEmpty()
        && Target.schema(backend, name).isPresent()) {
      throw new HopscoreException(
          HopscoreException.Code.ALREADY_EXISTS,
          "The table %s already exists. Give --mode append or --mode replace, or another --table."
              .formatted(name));
    }
  }

  /** Tables that belong together are all planned before the first is stored. */
  private static void checkTables(Map<String, Source> sources, ColumnSelection selection) {
    Set<String> taken = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    sources.forEach(
        (name, source) -> {
          for (ColumnSelection.Part part : selection.parts(source)) {
            if (!taken.add(part.name(name))) {
              throw HopscoreException.invalid(
                  "Two tables would be called " + part.name(name) + ". Load one with --table.");
            }
          }
        });
  }

  private void upload(Hopscore backend, String name, TableBatches batches, ProgressLine progress)
      throws IOException {
    try {
      backend.load(Load.of(name, mode).uploadId(uploadId), batches);
    } catch (HopscoreException e) {
      throw batches.locate(e);
    }
    progress.clear();
    err()
        .printf(
            Locale.ROOT,
            "Loaded %,d rows into %s (%s).%n",
            batches.rows(),
            name,
            String.join(", ", batches.columns()));
    if (!batches.keys().isEmpty() && !addsRows()) {
      err().println("Its keys: " + String.join(", ", batches.keys()) + ".");
    }
    batches.notes().forEach(err()::println);
  }

  private PrintWriter err() {
    return requireNonNull(spec).commandLine().getErr();
  }

  private ParameterException misuse(String message) {
    return new ParameterException(requireNonNull(spec).commandLine(), message);
  }

  private static String stem(Path path) {
    String name = String.valueOf(path.toAbsolutePath().normalize().getFileName());
    return Files.isDirectory(path) && !name.matches(".+\\.(parquet|csv|tsv|jsonl?|arrow)")
        ? name
        : name.replaceFirst("(?<=.)(\\.[^.]*)?\\.(gz|zst)$|(?<=.)\\.[^.]*$", "");
  }
}
