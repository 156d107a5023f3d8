package io.hopscore.flight.sql;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import java.util.List;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;

/** The kinds of Flight SQL driver, and the Arrow types in which each gets values right. */
public enum Driver {
  /** ADBC and the rest, which read and bind every type. */
  GENERAL,

  /** Arrow's JDBC driver, which converts between Java's values and Arrow's by itself. */
  JDBC {
    @Override
    ArrowType parameter(ArrowType type) {
      return switch (ArrowTypes.computed(type)) {
        // It writes milliseconds, whatever the unit.
        case TIMESTAMP, TIMESTAMP_NS -> new ArrowType.Timestamp(TimeUnit.MILLISECOND, null);
        case TIME -> new ArrowType.Time(TimeUnit.MILLISECOND, Integer.SIZE);
        // It binds no duration, and a text can spell one.
        case DURATION, DURATION_NS -> ArrowTypes.of(Type.TEXT);
        case DECIMAL -> decimalParameter(ArrowTypes.asDecimal(type));
        default -> type;
      };
    }

    @Override
    ArrowType column(ArrowType type) {
      if (type instanceof ArrowType.Int integer && !integer.getIsSigned()) {
        // Its getObject would give the large ones as negative numbers.
        return integer.getBitWidth() == Long.SIZE
            ? ArrowTypes.asDecimal(type)
            : new ArrowType.Int(2 * integer.getBitWidth(), true);
      } else if (type instanceof ArrowType.Timestamp moment && moment.getTimezone() != null) {
        // Its getTimestamp would shift the instant by the offset of any other zone.
        return new ArrowType.Timestamp(moment.getUnit(), "UTC");
      } else if (type.equals(new ArrowType.FloatingPoint(FloatingPointPrecision.HALF))) {
        return new ArrowType.FloatingPoint(FloatingPointPrecision.SINGLE);
      }
      // It has no reader for these two.
      boolean isUnknown = type instanceof ArrowType.BinaryView || type instanceof ArrowType.Null;
      return isUnknown ? ArrowTypes.of(ArrowTypes.computed(type)) : type;
    }
  };

  // Every decimal of so many digits survives being a double.
  private static final int DOUBLE_DIGITS = 15;
  private static final int DECIMAL128_DIGITS = 38;

  /**
   * The JDBC driver names only its gRPC library. Other Java clients of Flight SQL pass for it, and
   * lose nothing: they bind in types of their choice, and each column keeps its values.
   */
  public static Driver of(String userAgent) {
    return userAgent.contains("grpc-java") ? JDBC : GENERAL;
  }

  /** The type to announce for a parameter that stands beside a value of this type. */
  ArrowType parameter(ArrowType type) {
    return type;
  }

  /** The type to send a column of this type in. It has all the same values. */
  ArrowType column(ArrowType type) {
    return type;
  }

  public Schema result(Schema schema) {
    return new Schema(fields(schema.getFields()), schema.getCustomMetadata());
  }

  /** Columns, or the parts of one, in the types to send them in. */
  List<Field> fields(List<Field> fields) {
    return fields.stream()
        .map(
            field ->
                new Field(
                    field.getName(),
                    new FieldType(
                        field.isNullable(), column(field.getType()), null, field.getMetadata()),
                    fields(field.getChildren())))
        .toList();
  }

  /**
   * JDBC binds a decimal only in 128 bits, and only with exactly the announced scale. It binds any
   * number as a double, so that is announced where it loses no digit.
   */
  private static ArrowType decimalParameter(ArrowType.Decimal type) {
    if (type.getPrecision() <= DOUBLE_DIGITS) {
      return ArrowTypes.of(Type.DOUBLE);
    }
    return type.getPrecision() <= DECIMAL128_DIGITS
        ? ArrowTypes.decimal(DECIMAL128_DIGITS, type.getScale())
        : ArrowTypes.of(Type.TEXT);
  }
}
