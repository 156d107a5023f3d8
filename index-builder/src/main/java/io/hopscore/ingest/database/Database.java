package io.hopscore.ingest.database;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.Failures;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.Source;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.arrow.memory.BufferAllocator;
import org.jspecify.annotations.Nullable;

/** A database, read in one transaction, so that all its tables are copied as of one moment. */
public final class Database implements AutoCloseable {
  private final JdbcUrl url;
  private final Vendor vendor;
  private final Connection connection;
  private final Progress progress;
  private final BufferAllocator allocator;

  public Database(String url, Progress progress, BufferAllocator allocator) {
    this.url = new JdbcUrl(url);
    this.progress = progress;
    this.allocator = allocator;
    if (url.startsWith(PostgreSql.SCHEME)) {
      vendor = new PostgreSql();
    } else if (url.startsWith(Sqlite.SCHEME)) {
      vendor = new Sqlite();
    } else {
      throw HopscoreException.invalid(
          "A database's URL must look like jdbc:postgresql://HOST/DATABASE?user=NAME or jdbc:sqlite:FILE.");
    }
    try {
      connection = vendor.connect(url);
    } catch (SQLException e) {
      throw failure("open", e);
    }
  }

  /** The URL of a file, if it is a SQLite database. */
  public static @Nullable String urlOf(Path file) {
    if (!Files.isRegularFile(file)) {
      return null;
    }
    try (InputStream in = Files.newInputStream(file)) {
      return Sqlite.MARK.equals(new String(in.readNBytes(Sqlite.MARK.length()), ISO_8859_1))
          ? Sqlite.SCHEME + file.toUri()
          : null;
    } catch (IOException e) {
      throw Failures.of(file.toString(), e);
    }
  }

  /**
   * The name of the database's table, if it has just one and nothing with this name; or else this
   * name.
   */
  public String onlyTableOr(String name) {
    try {
      List<Vendor.Relation> all = vendor.relations(connection);
      List<Vendor.Relation> tables = all.stream().filter(Vendor.Relation::isTable).toList();
      return tables.size() == 1
              && all.stream().noneMatch(each -> name.equalsIgnoreCase(each.label()))
          ? tables.get(0).label()
          : name;
    } catch (SQLException e) {
      throw failure("read", e);
    }
  }

  /**
   * The tables and views with these names, or with none every table; by the names of the copies.
   */
  public Map<String, Source> tables(List<String> names) {
    try {
      List<Vendor.Relation> all = vendor.relations(connection);
      List<Vendor.Relation> chosen = new ArrayList<>();
      names.forEach(name -> chosen.add(find(all, name)));
      all.stream().filter(each -> names.isEmpty() && each.isTable()).forEach(chosen::add);
      if (chosen.isEmpty()) {
        throw HopscoreException.invalid("The database has no tables.");
      }
      vendor.startSnapshot(
          connection, Lists.transform(chosen, table -> subquery("SELECT * FROM " + table.sql())));
      Map<String, Source> sources = new LinkedHashMap<>();
      for (Vendor.Relation table : chosen) {
        Source source =
            source(
                "the table " + table.label(),
                "SELECT * FROM " + table.sql(),
                vendor.keys(connection, table));
        if (sources.put(Vendor.copyName(table.label()), source) != null) {
          throw HopscoreException.invalid(
              "Two tables would be copied as " + Vendor.copyName(table.label()) + ".");
        }
      }
      return sources;
    } catch (SQLException e) {
      throw failure("read", e);
    }
  }

  public Source query(String sql) {
    String bare = sql.replaceFirst("[;\\s]+$", "");
    try {
      vendor.startSnapshot(connection, List.of(subquery(bare)));
    } catch (SQLException e) {
      throw failure("read", e);
    }
    return source("the query", bare, Vendor.Keys.NONE);
  }

  @Override
  public void close() {
    try {
      connection.close();
    } catch (SQLException e) {
      throw failure("close", e);
    }
  }

  private Source source(String place, String sql, Vendor.Keys keys) {
    return new DatabaseSource(place, subquery(sql), keys, vendor, connection, progress, allocator);
  }

  /** The line end closes any comment that a query ends in. */
  private static String subquery(String sql) {
    return "(" + sql + "\n) AS q";
  }

  private static Vendor.Relation find(List<Vendor.Relation> all, String name) {
    List<Vendor.Relation> found =
        all.stream()
            .filter(
                each ->
                    name.equalsIgnoreCase(each.label())
                        || name.equalsIgnoreCase(each.schema() + "." + each.name()))
            .toList();
    if (found.size() > 1) {
      found = found.stream().filter(each -> name.equals(each.label())).toList();
    }
    if (found.size() != 1) {
      throw HopscoreException.invalid(
          "The database has no table %s. It has %s."
              .formatted(
                  name,
                  all.isEmpty()
                      ? "none"
                      : String.join(", ", Lists.transform(all, Vendor.Relation::label))));
    }
    return found.get(0);
  }

  /** It has no cause, whose message might have the password. */
  private HopscoreException failure(String action, SQLException cause) {
    String reason = url.hideIn(Objects.toString(cause.getMessage(), cause.toString()));
    return new HopscoreException(
        HopscoreException.Code.UNAVAILABLE, "Cannot " + action + " the database: " + reason);
  }
}
