package io.hopscore.sql;

import com.google.common.primitives.Ints;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeSystemImpl;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** How hopscore's types appear to Calcite. */
final class SqlTypes extends RelDataTypeSystemImpl {
  private static final int MICROS = 6;
  private static final int NANOS = 9;
  private static final Pattern DECIMAL =
      Pattern.compile("(?:DECIMAL|NUMERIC)(?:\\((\\d\\d?)(?:,(\\d\\d?))?\\))?");
  private static final ArrowType DEFAULT_DECIMAL = ArrowTypes.decimal(18, 3);
  // Calcite's intervals have rules of their own, so a type that is otherwise unused stands in.
  private static final SqlTypeName DURATION = SqlTypeName.TIME_WITH_LOCAL_TIME_ZONE;
  // So do its structs.
  private static final SqlTypeName ESTIMATE = SqlTypeName.GEOMETRY;

  @Override
  public int getMaxPrecision(SqlTypeName name) {
    return switch (name) {
      case TIMESTAMP, TIME_WITH_LOCAL_TIME_ZONE -> NANOS;
      case DECIMAL -> ArrowTypes.MOST_DIGITS;
      default -> super.getMaxPrecision(name);
    };
  }

  @Override
  public int getMaxScale(SqlTypeName name) {
    return name == SqlTypeName.DECIMAL ? ArrowTypes.MOST_DIGITS : super.getMaxScale(name);
  }

  /** Every type is nullable, so that Calcite draws no conclusions of its own. */
  static RelDataType toCalcite(ArrowType type, RelDataTypeFactory factory) {
    RelDataType plain =
        switch (ArrowTypes.computed(type)) {
          case ESTIMATE -> factory.createSqlType(ESTIMATE);
          case BOOLEAN -> factory.createSqlType(SqlTypeName.BOOLEAN);
          case INTEGER -> factory.createSqlType(SqlTypeName.BIGINT);
          case DOUBLE -> factory.createSqlType(SqlTypeName.DOUBLE);
          case TEXT -> factory.createSqlType(SqlTypeName.VARCHAR);
          case DATE -> factory.createSqlType(SqlTypeName.DATE);
          case TIMESTAMP -> factory.createSqlType(SqlTypeName.TIMESTAMP, MICROS);
          case TIMESTAMP_NS -> factory.createSqlType(SqlTypeName.TIMESTAMP, NANOS);
          case BINARY -> factory.createSqlType(SqlTypeName.VARBINARY);
          case TIME -> factory.createSqlType(SqlTypeName.TIME);
          case DURATION -> factory.createSqlType(DURATION, MICROS);
          case DURATION_NS -> factory.createSqlType(DURATION, NANOS);
          case DECIMAL -> {
            ArrowType.Decimal decimal = ArrowTypes.asDecimal(type);
            int scale = Ints.constrainToRange(decimal.getScale(), 0, ArrowTypes.MOST_DIGITS);
            int digits = Math.max(0, decimal.getPrecision() - decimal.getScale()) + scale;
            yield factory.createSqlType(
                SqlTypeName.DECIMAL, Math.min(digits, ArrowTypes.MOST_DIGITS), scale);
          }
        };
    return factory.createTypeWithNullability(plain, true);
  }

  /** The type that SQL calls by a name, as {@link Words#type} spells it. */
  static Optional<ArrowType> named(String name) {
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

  /** A bare NULL is an integer. */
  static Type of(RelDataType type) {
    return switch (type.getSqlTypeName()) {
      case BOOLEAN -> Type.BOOLEAN;
      case TINYINT, SMALLINT, INTEGER, BIGINT, NULL -> Type.INTEGER;
      case DECIMAL -> Type.DECIMAL;
      case VARBINARY -> Type.BINARY;
      case GEOMETRY -> Type.ESTIMATE;
      case TIME -> Type.TIME;
      case TIME_WITH_LOCAL_TIME_ZONE ->
          type.getPrecision() > MICROS ? Type.DURATION_NS : Type.DURATION;
      case FLOAT, REAL, DOUBLE -> Type.DOUBLE;
      case CHAR, VARCHAR -> Type.TEXT;
      case DATE -> Type.DATE;
      case TIMESTAMP -> type.getPrecision() > MICROS ? Type.TIMESTAMP_NS : Type.TIMESTAMP;
      default ->
          throw HopscoreException.invalid(
              "A value of type " + type.getSqlTypeName() + " is not supported here");
    };
  }
}
