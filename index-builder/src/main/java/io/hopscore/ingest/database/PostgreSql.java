package io.hopscore.ingest.database;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;

/** PostgreSQL. A type that hopscore lacks is copied as the text that the server prints for it. */
final class PostgreSql implements Vendor {
  static final String SCHEME = "jdbc:postgresql:";

  // It logs a URL that it cannot parse. A logger keeps its level only while it is referred to.
  private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");

  private static final String RELATIONS =
      """
      SELECT n.nspname, c.relname, pg_table_is_visible(c.oid),
             c.relkind IN ('r', 'p') AND NOT c.relispartition
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f')
        AND n.nspname <> 'information_schema' AND n.nspname !~ '^pg_'
      ORDER BY 1, 2""";
  private static final String KEYS =
      """
      SELECT a.attname
      FROM pg_constraint c, unnest(c.conkey) WITH ORDINALITY k(attnum, place), pg_attribute a
      WHERE c.conrelid = ?::regclass AND a.attrelid = c.conrelid AND a.attnum = k.attnum
        AND c.contype =""";
  // A key to a partitioned table has a copy for each partition.
  private static final String REFERENCES =
      """
      SELECT a.attname,
             CASE WHEN pg_table_is_visible(t.oid) THEN t.relname::text
                  ELSE n.nspname || '.' || t.relname END,
             b.attname
      FROM pg_constraint c
      JOIN pg_class t ON t.oid = c.confrelid JOIN pg_namespace n ON n.oid = t.relnamespace
      JOIN pg_attribute a ON a.attrelid = c.conrelid AND a.attnum = c.conkey[1]
      JOIN pg_attribute b ON b.attrelid = c.confrelid AND b.attnum = c.confkey[1]
      WHERE c.conrelid = ?::regclass AND c.contype = 'f' AND cardinality(c.conkey) = 1
      ORDER BY t.relispartition, c.conname""";

  private interface Getter {
    long held(ResultSet from, int column) throws SQLException;
  }

  @Override
  public Connection connect(String url) throws SQLException {
    DRIVER_LOG.setLevel(Level.OFF);
    if (Splitter.on('?').splitToList(url).get(0).contains("@")) {
      throw HopscoreException.invalid(
          "In --jdbc, give the user and password after the database: ?user=NAME&password=WORD.");
    }
    Properties properties = new Properties();
    properties.setProperty("ApplicationName", "hopscore");
    properties.setProperty("binaryTransfer", "false");
    Connection connection = DriverManager.getConnection(url, properties);
    // Outside a transaction, the driver would fetch all of a result at once.
    connection.setAutoCommit(false);
    PostgreSqlSnapshot.begin(connection);
    return connection;
  }

  @Override
  public void startSnapshot(Connection connection, List<String> subqueries) throws SQLException {
    PostgreSqlSnapshot.restart(connection, subqueries);
  }

  @Override
  public void checkSnapshot(Connection connection) throws SQLException {
    PostgreSqlSnapshot.check(connection);
  }

  @Override
  public List<Relation> relations(Connection connection) throws SQLException {
    List<Relation> relations = new ArrayList<>();
    try (Statement statement = connection.createStatement()) {
      for (ResultSet rows = statement.executeQuery(RELATIONS); rows.next(); ) {
        String schema = rows.getString(1);
        String name = rows.getString(2);
        String label = rows.getBoolean(3) ? name : schema + "." + name;
        relations.add(new Relation(schema, name, label, rows.getBoolean(4)));
      }
    }
    return relations;
  }

  @Override
  public Keys keys(Connection connection, Relation table) throws SQLException {
    return new Keys(
        Vendor.texts(connection, KEYS + " 'p' ORDER BY k.place", table.sql()),
        Vendor.texts(connection, KEYS + " 'f' ORDER BY a.attnum", table.sql()),
        Vendor.references(connection, REFERENCES, table.sql()));
  }

  @Override
  public List<Column> columns(Connection connection, String from, Consumer<String> notes)
      throws SQLException {
    List<Column> columns = new ArrayList<>();
    try (Statement statement = connection.createStatement()) {
      ResultSetMetaData result =
          statement.executeQuery("SELECT * FROM " + from + " LIMIT 0").getMetaData();
      for (int i = 1; i <= result.getColumnCount(); i++) {
        String name = result.getColumnLabel(i);
        boolean isArray = result.getColumnType(i) == Types.ARRAY;
        String type = result.getColumnTypeName(i).substring(isArray ? 1 : 0);
        Column column;
        if (type.equals("numeric")) {
          String value = isArray ? "unnest(" + Vendor.quoted(name) + ")" : Vendor.quoted(name);
          int digits = isArray ? 0 : result.getPrecision(i);
          column =
              digits > 0 && digits <= ArrowTypes.MOST_DIGITS && result.getScale(i) <= digits
                  ? decimal(name, digits, result.getScale(i))
                  : measured(connection, name, "SELECT " + value + " AS v FROM " + from, notes);
        } else {
          column = column(name, type);
        }
        columns.add(isArray ? listOf(column) : column);
      }
    }
    return columns;
  }

  private static Column listOf(Column element) {
    Field field = element.field();
    return new Column(
        new Field(field.getName(), FieldType.nullable(ArrowType.List.INSTANCE), List.of(field)),
        element.copier());
  }

  private static Column column(String name, String type) {
    return switch (type) {
      case "bool" -> number(name, ArrowType.Bool.INSTANCE, (r, i) -> r.getBoolean(i) ? 1 : 0);
      case "int2", "smallserial" -> number(name, new ArrowType.Int(16, true), ResultSet::getLong);
      case "int4", "serial" -> number(name, new ArrowType.Int(32, true), ResultSet::getLong);
      case "int8", "bigserial", "oid" ->
          number(name, ArrowTypes.of(Type.INTEGER), ResultSet::getLong);
      case "float4" ->
          number(
              name,
              new ArrowType.FloatingPoint(FloatingPointPrecision.SINGLE),
              (r, i) -> DoubleKeys.key(r.getFloat(i)));
      case "float8" ->
          number(name, ArrowTypes.of(Type.DOUBLE), (r, i) -> DoubleKeys.key(r.getDouble(i)));
      case "date" ->
          number(
              name, ArrowTypes.of(Type.DATE), (r, i) -> finite(r, i, LocalDate.class).toEpochDay());
      case "timestamp" ->
          number(
              name,
              ArrowTypes.of(Type.TIMESTAMP),
              (r, i) -> micros(finite(r, i, LocalDateTime.class).atOffset(ZoneOffset.UTC)));
      case "timestamptz" ->
          number(
              name,
              new ArrowType.Timestamp(TimeUnit.MICROSECOND, "UTC"),
              (r, i) -> micros(finite(r, i, OffsetDateTime.class)));
      case "time" ->
          number(
              name, new ArrowType.Time(TimeUnit.MICROSECOND, 64), (r, i) -> time(r.getString(i)));
      case "bytea" ->
          column(
              name, ArrowTypes.of(Type.BINARY), (r, i, to, row) -> to.setBytes(row, r.getBytes(i)));
      default ->
          column(
              name,
              ArrowTypes.of(Type.TEXT),
              (r, i, to, row) -> to.setBytes(row, r.getString(i).getBytes(UTF_8)));
    };
  }

  /** A NUMERIC whose type does not bound it takes the digits that its values need. */
  private static Column measured(
      Connection connection, String name, String values, Consumer<String> notes)
      throws SQLException {
    try (Statement statement = connection.createStatement()) {
      ResultSet most =
          statement.executeQuery(
              "SELECT max(length(trunc(abs(v))::text)), max(scale(v)) FROM (" + values + ") AS n");
      most.next();
      int digits = Math.max(1, most.getInt(1)) + most.getInt(2);
      if (digits <= ArrowTypes.MOST_DIGITS) {
        return decimal(name, digits, most.getInt(2));
      }
      notes.accept(
          "The column %s is text, since it needs %d digits and a decimal has at most %d."
              .formatted(name, digits, ArrowTypes.MOST_DIGITS));
      return column(name, "text");
    }
  }

  private static Column decimal(String name, int digits, int scale) {
    return column(
        name,
        ArrowTypes.decimal(digits, scale),
        (r, i, to, row) -> to.setDecimal(row, new BigDecimal(finiteText(r, i))));
  }

  private static Column number(String name, ArrowType type, Getter getter) {
    return column(name, type, (r, i, to, row) -> to.setNumber(row, getter.held(r, i)));
  }

  private static Column column(String name, ArrowType type, Copier present) {
    return new Column(
        Field.nullable(name, type),
        (from, column, to, row) -> {
          if (from.getString(column) != null) {
            present.copy(from, column, to, row);
          }
        });
  }

  private static <T> T finite(ResultSet from, int column, Class<T> type) throws SQLException {
    finiteText(from, column);
    return from.getObject(column, type);
  }

  private static String finiteText(ResultSet from, int column) throws SQLException {
    String text = from.getString(column);
    if (text.equals("NaN") || text.endsWith("nfinity")) {
      throw HopscoreException.invalid(
          ("there is the value %s, which this type lacks in hopscore. Use --exclude, or a --query"
                  + " that casts the column to text or replaces the value, as NULLIF does")
              .formatted(text));
    }
    return text;
  }

  private static long micros(OffsetDateTime time) {
    return Math.addExact(
        Math.multiplyExact(time.toEpochSecond(), 1_000_000), time.getNano() / 1000);
  }

  /** The driver would take 24:00:00 for the nanosecond before it. */
  private static long time(String text) {
    List<String> parts = Splitter.on(':').splitToList(text);
    long minutes = Long.parseLong(parts.get(0)) * 60 + Long.parseLong(parts.get(1));
    return minutes * 60_000_000_000L
        + new BigDecimal(parts.get(2)).movePointRight(9).longValueExact();
  }
}
