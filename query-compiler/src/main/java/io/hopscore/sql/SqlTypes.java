package io.hopscore.sql;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import java.util.Optional;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeSystemImpl;
import org.apache.calcite.sql.type.SqlTypeName;

/** How hopscore's types appear to Calcite. */
final class SqlTypes extends RelDataTypeSystemImpl {
  private static final int MICROS = 6;
  private static final int NANOS = 9;

  @Override
  public int getMaxPrecision(SqlTypeName name) {
    return name == SqlTypeName.TIMESTAMP ? NANOS : super.getMaxPrecision(name);
  }

  /** Every type is nullable, so that Calcite draws no conclusions of its own. */
  static RelDataType toCalcite(Type type, RelDataTypeFactory factory) {
    RelDataType plain =
        switch (type) {
          case BOOLEAN -> factory.createSqlType(SqlTypeName.BOOLEAN);
          case INTEGER -> factory.createSqlType(SqlTypeName.BIGINT);
          case DOUBLE -> factory.createSqlType(SqlTypeName.DOUBLE);
          case TEXT -> factory.createSqlType(SqlTypeName.VARCHAR);
          case DATE -> factory.createSqlType(SqlTypeName.DATE);
          case TIMESTAMP -> factory.createSqlType(SqlTypeName.TIMESTAMP, MICROS);
          case TIMESTAMP_NS -> factory.createSqlType(SqlTypeName.TIMESTAMP, NANOS);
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
          case "TIMESTAMPTZ" ->
              new ArrowType.Timestamp(org.apache.arrow.vector.types.TimeUnit.MICROSECOND, "UTC");
          case "TIMESTAMP_NS" -> ArrowTypes.of(Type.TIMESTAMP_NS);
          default -> null;
        });
  }

  /** A bare NULL is an integer. */
  static Type of(RelDataType type) {
    return switch (type.getSqlTypeName()) {
      case BOOLEAN -> Type.BOOLEAN;
      case TINYINT, SMALLINT, INTEGER, BIGINT, NULL -> Type.INTEGER;
      case DECIMAL -> type.getScale() == 0 ? Type.INTEGER : Type.DOUBLE;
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
