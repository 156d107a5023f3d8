package io.hopscore.ingest.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.NumberOutput;
import com.google.common.base.Splitter;
import com.google.common.base.Utf8;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.ingest.VectorWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import java.util.function.Consumer;
import org.apache.arrow.vector.types.pojo.Field;

/**
 * SQLite, where any column can hold any value. So a first pass finds the kinds of value in each
 * column, and its declared type only chooses among the types that hold them all.
 */
final class Sqlite implements Vendor {
  static final String SCHEME = "jdbc:sqlite:";
  static final String MARK = "SQLite format 3\0";

  // A foreign key that names no column refers to the primary key.
  private static final String REFERENCES =
      """
      SELECT k."from", k."table", c.name
      FROM pragma_foreign_key_list(?1) k JOIN pragma_table_info(k."table") c
        ON CASE WHEN k."to" IS NULL THEN c.pk = 1 ELSE c.name = k."to" COLLATE NOCASE END
      WHERE k.id NOT IN (SELECT id FROM pragma_foreign_key_list(?1) WHERE seq > 0)
      ORDER BY k.id DESC""";

  private static final String OPEN_READONLY = "1";

  // The kinds of value, as bits.
  private static final int TRUTH = 1;
  private static final int INTEGER = 2;
  private static final int INTEGER_BEYOND_DOUBLES = 4;
  private static final int REAL = 8;
  private static final int TEXT = 16;
  private static final int DATE = 32;
  private static final int TIMESTAMP = 64;
  private static final int BLOB = 128;
  private static final int INTEGERS = TRUTH | INTEGER | INTEGER_BEYOND_DOUBLES;
  private static final int TEXTS = TEXT | DATE | TIMESTAMP;

  // Adding no days turns a day that does not exist, such as February 30, into another.
  private static final String KIND_OF_TIME =
      """
      CASE WHEN @ NOT GLOB '[0-9][0-9][0-9][0-9]-*' THEN %d
           WHEN date(@, '+0 days') = @ THEN %d
           WHEN datetime(substr(@, 1, 19), '+0 days') = replace(substr(@, 1, 19), 'T', ' ')
            AND (length(@) = 19 OR length(@) BETWEEN 21 AND 26 AND substr(@, 20, 1) = '.'
                 AND substr(@, 21) NOT GLOB '*[^0-9]*') THEN %d
           ELSE %d END"""
          .formatted(TEXT, DATE, TIMESTAMP, TEXT);
  private static final String KINDS =
      """
      sum(DISTINCT CASE typeof(@)
        WHEN 'integer' THEN CASE WHEN @ IN (0, 1) THEN %d
                                 WHEN @ BETWEEN -(1 << 53) AND 1 << 53 THEN %d ELSE %d END
        WHEN 'real' THEN %d WHEN 'blob' THEN %d WHEN 'text' THEN %%s END)"""
          .formatted(TRUTH, INTEGER, INTEGER_BEYOND_DOUBLES, REAL, BLOB);

  @Override
  public Connection connect(String url) throws SQLException {
    String file = Splitter.on('?').splitToList(url.substring(SCHEME.length())).get(0);
    if (!file.startsWith("file:") && !Files.isRegularFile(Path.of(file))) {
      throw HopscoreException.invalid("Cannot open the database: there is no file " + file + ".");
    }
    Properties properties = new Properties();
    properties.setProperty("open_mode", OPEN_READONLY);
    Connection connection = DriverManager.getConnection(url, properties);
    connection.setAutoCommit(false);
    return connection;
  }

  @Override
  public List<Relation> relations(Connection connection) throws SQLException {
    List<Relation> relations = new ArrayList<>();
    try (Statement statement = connection.createStatement()) {
      ResultSet rows =
          statement.executeQuery(
              "SELECT name, type IN ('table', 'virtual') FROM pragma_table_list"
                  + " WHERE schema = 'main' AND name NOT GLOB 'sqlite_*' ORDER BY name");
      while (rows.next()) {
        String name = rows.getString(1);
        relations.add(new Relation("main", name, name, rows.getBoolean(2)));
      }
    }
    return relations;
  }

  @Override
  public Keys keys(Connection connection, Relation table) throws SQLException {
    return new Keys(
        Vendor.texts(
            connection, "SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", table.name()),
        Vendor.texts(
            connection,
            "SELECT \"from\" FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq",
            table.name()),
        Vendor.references(connection, REFERENCES, table.name()));
  }

  @Override
  public List<Column> columns(Connection connection, String from, Consumer<String> notes)
      throws SQLException {
    List<String> names = new ArrayList<>();
    List<String> declared = new ArrayList<>();
    List<String> scans = new ArrayList<>();
    try (Statement statement = connection.createStatement()) {
      ResultSetMetaData result =
          statement.executeQuery("SELECT * FROM " + from + " LIMIT 0").getMetaData();
      for (int i = 1; i <= result.getColumnCount(); i++) {
        String type = result.getColumnTypeName(i).toUpperCase(Locale.ROOT);
        names.add(result.getColumnLabel(i));
        declared.add(type);
        scans.add(
            KINDS
                .formatted(isTime(type) ? KIND_OF_TIME : Integer.toString(TEXT))
                .replace("@", Vendor.quoted(result.getColumnLabel(i))));
      }
      ResultSet kinds =
          statement.executeQuery("SELECT " + String.join(", ", scans) + " FROM " + from);
      kinds.next();
      List<Column> columns = new ArrayList<>();
      for (int i = 0; i < names.size(); i++) {
        Type type = type(declared.get(i), kinds.getInt(i + 1));
        if (type == Type.TEXT && (kinds.getInt(i + 1) & ~TEXTS) != 0) {
          notes.accept(
              "The column %s is text, since no other type holds all of its values."
                  .formatted(names.get(i)));
        }
        columns.add(
            new Column(
                Field.nullable(names.get(i), ArrowTypes.of(type)),
                (rows, column, to, row) -> copy(type, rows, column, to, row)));
      }
      return columns;
    }
  }

  private static boolean isTime(String declared) {
    return declared.startsWith("DATE") || declared.startsWith("TIMESTAMP");
  }

  private static Type type(String declared, int kinds) {
    int all = kinds == 0 ? usualKind(declared) : kinds;
    if (all == TRUTH && declared.startsWith("BOOL")) {
      return Type.BOOLEAN;
    } else if ((all & ~INTEGERS) == 0) {
      return Type.INTEGER;
    } else if ((all & ~(TRUTH | INTEGER | REAL)) == 0) {
      return Type.DOUBLE;
    } else if ((all & ~(DATE | TIMESTAMP)) == 0) {
      return all == DATE && declared.equals("DATE") ? Type.DATE : Type.TIMESTAMP;
    }
    return (all & BLOB) == 0 ? Type.TEXT : Type.BINARY;
  }

  /** What a column without values would hold. */
  private static int usualKind(String declared) {
    if (declared.contains("INT") || declared.startsWith("BOOL")) {
      return TRUTH;
    } else if (declared.matches("(REAL|FLOA|DOUB|DEC|NUM).*")) {
      return REAL;
    }
    return isTime(declared) ? DATE : declared.equals("BLOB") ? BLOB : TEXT;
  }

  private static void copy(Type type, ResultSet from, int column, VectorWriter to, int row)
      throws SQLException {
    Object value = from.getObject(column);
    if (value == null) {
      return;
    } else if (type == Type.TEXT && !(value instanceof byte[])) {
      to.setBytes(row, text(value, from, column));
    } else if (type == Type.BINARY && value instanceof byte[] bytes) {
      to.setBytes(row, bytes);
    } else if (type == Type.DOUBLE && value instanceof Number number) {
      to.setNumber(row, DoubleKeys.key(number.doubleValue()));
    } else if (type.isTemporal() && value instanceof String text) {
      to.setNumber(row, type == Type.DATE ? LocalDate.parse(text).toEpochDay() : micros(text));
    } else if ((type == Type.INTEGER || type == Type.BOOLEAN)
        && (value instanceof Long || value instanceof Integer)) {
      to.setNumber(row, ((Number) value).longValue());
    } else {
      throw HopscoreException.invalid(
          "values of several kinds, such as blobs and text, are mixed. Use --exclude, or a --query"
              + " that casts them to one type");
    }
  }

  /**
   * The driver replaces bytes that are not UTF-8, and SQLite may print too few digits of a real.
   */
  private static byte[] text(Object value, ResultSet from, int column) throws SQLException {
    String text =
        value instanceof Double real ? NumberOutput.toString(real, true) : value.toString();
    if (text.indexOf('\uFFFD') >= 0 && !Utf8.isWellFormed(from.getBytes(column))) {
      throw HopscoreException.invalid(
          "a text is not valid UTF-8. Use --exclude, or a --query that casts it to BLOB");
    }
    return text.getBytes(UTF_8);
  }

  private static long micros(String text) {
    LocalDateTime time =
        LocalDateTime.parse(text.contains(":") ? text.replace(' ', 'T') : text + "T00:00");
    return time.toEpochSecond(ZoneOffset.UTC) * 1_000_000
        + time.getLong(ChronoField.MICRO_OF_SECOND);
  }
}
