package io.hopscore.sql.type;

import static java.util.stream.Collectors.joining;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.sql.syntax.Node;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/** The names of SQL's plain types. */
public final class TypeNames {
  private static final Pattern DECIMAL =
      Pattern.compile("(?:DECIMAL|NUMERIC)(?:\\((\\d\\d?)(?:,(\\d\\d?))?\\))?");
  private static final ArrowType DEFAULT_DECIMAL = ArrowTypes.decimal(18, 3);

  private TypeNames() {}

  /**
   * The type that a cast or a column declares.
   *
   * @param sizes reads a number in its parentheses
   * @param labels reads a value of an {@code ENUM}
   */
  public static SqlType of(
      Node.TypeName name, ToLongFunction<Node> sizes, Function<Node, String> labels) {
    SqlType type;
    if (name.name().equals("STRUCT") && !name.fields().isEmpty()) {
      type =
          new SqlType.Struct(
              name.fields(), name.types().stream().map(each -> of(each, sizes, labels)).toList());
    } else if (name.name().equals("ENUM") && !name.sizes().isEmpty()) {
      type = new SqlType.Ordered(name.sizes().stream().map(labels).distinct().toList());
    } else {
      String spelled =
          name.name()
              + (name.sizes().isEmpty()
                  ? ""
                  : name.sizes().stream()
                      .map(size -> Long.toString(sizes.applyAsLong(size)))
                      .collect(joining(",", "(", ")")));
      type =
          new SqlType.Flat(
              named(spelled)
                  .filter(any -> name.fields().isEmpty())
                  .orElseThrow(
                      () ->
                          HopscoreException.invalid("The type " + spelled + " is not supported")));
    }
    for (int depth = 0; depth < name.lists(); depth++) {
      type = new SqlType.ListOf(type);
    }
    return type;
  }

  /**
   * The type that SQL calls by a name, in upper case and with any sizes, as in {@code
   * DECIMAL(10,2)}.
   */
  public static Optional<ArrowType> named(String name) {
    return Optional.ofNullable(
        switch (name.replaceFirst("^(VARCHAR|CHAR|CHARACTER)\\(\\d+\\)$", "TEXT")) {
          case "BOOLEAN", "BOOL" -> ArrowTypes.of(Type.BOOLEAN);
          case "TINYINT", "INT1" -> new ArrowType.Int(Byte.SIZE, true);
          case "SMALLINT", "INT2", "INT16" -> new ArrowType.Int(Short.SIZE, true);
          case "INTEGER", "INT", "INT4", "INT32" -> new ArrowType.Int(Integer.SIZE, true);
          case "BIGINT", "INT8", "INT64", "LONG", "HUGEINT" -> ArrowTypes.of(Type.INTEGER);
          case "FLOAT", "REAL", "FLOAT4" ->
              new ArrowType.FloatingPoint(FloatingPointPrecision.SINGLE);
          case "DOUBLE", "FLOAT8" -> ArrowTypes.of(Type.DOUBLE);
          case "TEXT", "VARCHAR", "STRING", "CHAR", "CHARACTER" -> ArrowTypes.of(Type.TEXT);
          case "DATE" -> ArrowTypes.of(Type.DATE);
          case "TIMESTAMP", "DATETIME" -> ArrowTypes.of(Type.TIMESTAMP);
          case "TIMESTAMPTZ" -> new ArrowType.Timestamp(TimeUnit.MICROSECOND, "UTC");
          case "TIMESTAMP_NS" -> ArrowTypes.of(Type.TIMESTAMP_NS);
          case "UTINYINT" -> new ArrowType.Int(Byte.SIZE, false);
          case "USMALLINT" -> new ArrowType.Int(Short.SIZE, false);
          case "UINTEGER" -> new ArrowType.Int(Integer.SIZE, false);
          case "UBIGINT" -> new ArrowType.Int(Long.SIZE, false);
          case "BLOB", "BYTEA", "BINARY", "VARBINARY" -> ArrowTypes.of(Type.BINARY);
          case "TIME" -> new ArrowType.Time(TimeUnit.MICROSECOND, Long.SIZE);
          case "TIME_NS" -> ArrowTypes.of(Type.TIME);
          case "INTERVAL" -> ArrowTypes.of(Type.DURATION);
          case "INTERVAL_NS" -> ArrowTypes.of(Type.DURATION_NS);
          default -> decimal(name);
        });
  }

  private static @Nullable ArrowType decimal(String name) {
    Matcher parts = DECIMAL.matcher(name);
    if (!parts.matches()) {
      return null;
    } else if (parts.group(1) == null) {
      return DEFAULT_DECIMAL;
    }
    int digits = Integer.parseInt(parts.group(1));
    int scale = parts.group(2) == null ? 0 : Integer.parseInt(parts.group(2));
    return digits > 0 && digits <= ArrowTypes.MOST_DIGITS && scale <= digits
        ? ArrowTypes.decimal(digits, scale)
        : null;
  }
}
