package io.hopscore.load;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

/** What to load, and how. */
public final class LoadFlags {
  @Parameters(
      paramLabel = "FILE",
      description =
          "A file, folder or glob. Each file or folder becomes a table, unless --table is given."
              + " With --jdbc or after a SQLite file, a table to copy; by default all are.")
  List<String> names = new ArrayList<>();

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

  /** The arguments that a client sends. They name no store and no server, and one table. */
  public static LoadFlags parse(List<String> arguments, String table, Load.Mode mode) {
    LoadFlags flags = new LoadFlags();
    try {
      new CommandLine(flags)
          .setExpandAtFiles(false)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .parseArgs(arguments.toArray(String[]::new));
    } catch (CommandLine.UnmatchedArgumentException e) {
      // Its value may be a secret.
      throw HopscoreException.invalid(
          "There is no option %s.%s"
              .formatted(
                  e.getUnmatched().get(0).replaceFirst("(?s)=.*", ""),
                  e.getSuggestions().isEmpty()
                      ? ""
                      : " Did you mean " + String.join(" or ", e.getSuggestions()) + "?"));
    } catch (ParameterException e) {
      throw HopscoreException.invalid(String.valueOf(e.getMessage()));
    }
    flags.table = table;
    flags.mode = mode;
    return flags;
  }

  /** Adds to --columns, --types and --exclude, by names that may hold any letter. */
  public LoadFlags withColumns(List<String> columns, Map<String, String> types, List<String> left) {
    text.columns.addAll(columns);
    text.types.putAll(types);
    excluded.addAll(left);
    return this;
  }

  public Load.Mode mode() {
    return mode;
  }

  public String uploadId() {
    return uploadId;
  }

  /** Whether lists become further tables. */
  public boolean unnests() {
    return !unnested.isEmpty();
  }
}
