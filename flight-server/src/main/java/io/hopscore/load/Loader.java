package io.hopscore.load;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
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
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Reads the files or the database that some flags name, and hands on each table. */
public final class Loader {
  private static final String ONLY_TEXT =
      "Options such as --types, --null and --columns are only for text files.";

  private final LoadFlags flags;
  private final FileRoot root;
  private final Progress progress;
  private final BufferAllocator allocator;
  private final TextOptions options;
  private final @Nullable String jdbc;
  // Those of the database's tables, or else those of the files.
  private final List<String> names;
  private final Map<String, List<Path>> files;
  private boolean hasReadText;

  /** Checks the flags and finds the files, so that a mistake shows before a store is created. */
  public Loader(LoadFlags flags, FileRoot root, Progress progress, BufferAllocator allocator) {
    this.flags = flags;
    this.root = root;
    this.progress = progress;
    this.allocator = allocator;
    this.options = flags.text.options();
    if (flags.names.stream().anyMatch(name -> name.matches("(jdbc:|[a-z+]+://).*"))) {
      throw new Misuse(
          "A FILE cannot be a URL. Download it first, or give a database with --jdbc.");
    } else if (flags.jdbc == null && flags.names.isEmpty()) {
      throw new Misuse("Give a FILE, or a database with --jdbc.");
    }
    String file = flags.jdbc == null ? Database.urlOf(root.resolve(flags.names.get(0))) : null;
    this.jdbc = file == null ? flags.jdbc : file;
    this.names = flags.names.subList(file == null ? 0 : 1, flags.names.size());
    checkDatabaseFlags();
    this.files = jdbc == null ? files() : Map.of();
  }

  public void load(Destination destination) throws IOException {
    if (jdbc == null) {
      store(sources(destination), destination);
    } else {
      try (Database database = new Database(jdbc, progress, allocator)) {
        store(tables(database), destination);
      }
    }
  }

  /** Whether any file was one that the options for text apply to. */
  public boolean hasReadText() {
    return hasReadText;
  }

  private void checkDatabaseFlags() {
    if (jdbc != null && !root.reachesDatabases()) {
      throw new HopscoreException(
          HopscoreException.Code.UNAUTHORIZED,
          "This server does not open a database for a client. Send the rows.");
    } else if (jdbc != null && hasTextFlags()) {
      throw new Misuse(ONLY_TEXT + " Cast or rename a database's columns in a --query.");
    } else if (flags.query != null && (jdbc == null || flags.table == null || !names.isEmpty())) {
      throw new Misuse(
          "--query needs --jdbc and --table, and takes the place of the tables' names.");
    } else if (jdbc != null && flags.table != null && names.size() > 1) {
      throw new Misuse("With --jdbc, --table names the copy of one table, or of a --query.");
    }
  }

  private boolean hasTextFlags() {
    return !options.equals(TextOptions.DETECT);
  }

  private Map<String, List<Path>> files() {
    Map<String, Map<Path, Path>> tables = new LinkedHashMap<>();
    FileTrees trees = new FileTrees();
    for (String name : names) {
      for (Path path : trees.expand(root.resolve(name))) {
        // A file that two arguments reach is loaded once.
        Map<Path, Path> found =
            tables.computeIfAbsent(
                flags.table == null ? stem(path) : flags.table, t -> new LinkedHashMap<>());
        trees.files(path).forEach(f -> found.putIfAbsent(f.toAbsolutePath().normalize(), f));
      }
    }
    return Maps.transformValues(tables, found -> List.copyOf(found.values()));
  }

  private Map<String, Source> sources(Destination destination) {
    Map<String, Source> sources = new LinkedHashMap<>();
    files.forEach(
        (name, paths) ->
            sources.put(
                name,
                paths.stream().anyMatch(RdfSource::isRdf)
                    ? graph(paths)
                    : new FileSource(
                        paths,
                        root.base(),
                        options.without(flags.excluded),
                        tableColumns(destination, name),
                        progress,
                        allocator)));
    hasReadText =
        sources.values().stream()
            .anyMatch(each -> each instanceof FileSource source && source.isText());
    if (hasTextFlags() && !hasReadText) {
      throw new Misuse(
          ONLY_TEXT + " Parquet and Arrow files have their own names, types and nulls.");
    }
    return sources;
  }

  private Source graph(List<Path> paths) {
    if (hasTextFlags()
        || !flags.keys.isEmpty()
        || !flags.cluster.isEmpty()
        || !flags.excluded.isEmpty()
        || flags.unnests()) {
      throw new Misuse(
          "A graph has the columns s, p and o, and its own indexes, so it takes no options for those.");
    }
    return new RdfSource(paths, flags.uploadId, progress, allocator);
  }

  private boolean addsRows() {
    return flags.mode == Load.Mode.APPEND || flags.mode == Load.Mode.UPSERT;
  }

  /** The columns that the rows will meet, if they are added to a table. */
  private List<Field> tableColumns(Destination destination, String name) {
    return addsRows()
        ? destination.schema(name).map(Schema::getFields).orElse(List.of())
        : List.of();
  }

  private Map<String, Source> tables(Database database) {
    if (flags.table == null) {
      return database.tables(names);
    } else if (flags.query != null) {
      return Map.of(flags.table, database.query(flags.query));
    }
    List<String> one = names.isEmpty() ? List.of(database.onlyTableOr(flags.table)) : names;
    return Map.of(flags.table, Iterables.getOnlyElement(database.tables(one).values()));
  }

  private void store(Map<String, Source> sources, Destination destination) throws IOException {
    ColumnSelection selection =
        new ColumnSelection(flags.keys, flags.cluster, flags.excluded, flags.unnested);
    sources.keySet().forEach(name -> checkIsFree(destination, name));
    selection.checkNames(sources.values());
    if (jdbc != null || flags.unnests()) {
      checkTables(sources, selection);
    }
    for (Map.Entry<String, Source> source : sources.entrySet()) {
      for (ColumnSelection.Part part : selection.parts(source.getValue())) {
        try (TableBatches batches = new TableBatches(source.getValue(), part, allocator)) {
          upload(part.name(source.getKey()), batches, destination);
        }
      }
    }
  }

  /** The store would refuse it too, but only after a text file has been read for its types. */
  private void checkIsFree(Destination destination, String name) {
    if (flags.mode == Load.Mode.CREATE
        && flags.uploadId.isEmpty()
        && destination.schema(name).isPresent()) {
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

  private void upload(String name, TableBatches batches, Destination destination)
      throws IOException {
    try {
      destination.store(name, batches);
    } catch (HopscoreException e) {
      throw batches.locate(e);
    }
    List<String> summary = new ArrayList<>();
    summary.add(
        String.format(
            Locale.ROOT,
            "Loaded %,d rows into %s (%s).",
            batches.rows(),
            name,
            String.join(", ", batches.columns())));
    if (!batches.keys().isEmpty() && !addsRows()) {
      summary.add("Its keys: " + String.join(", ", batches.keys()) + ".");
    }
    destination.report(batches.rows(), summary, batches.notes());
  }

  private static String stem(Path path) {
    String name = String.valueOf(path.toAbsolutePath().normalize().getFileName());
    return Files.isDirectory(path) && !name.matches(".+\\.(parquet|csv|tsv|jsonl?|arrow)")
        ? name
        : name.replaceFirst("(?<=.)(\\.[^.]*)?\\.(gz|zst)$|(?<=.)\\.[^.]*$", "");
  }
}
