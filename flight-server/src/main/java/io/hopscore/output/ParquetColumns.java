package io.hopscore.output;

import static org.apache.arrow.vector.types.TimeUnit.MICROSECOND;
import static org.apache.arrow.vector.types.TimeUnit.NANOSECOND;

import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.ingest.VectorReader;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.parquet.column.ColumnWriter;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeUnit;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Types;

/** How each Arrow type is written to Parquet. */
final class ParquetColumns {
  private ParquetColumns() {}

  /** The columns as the file has them. A result's names may repeat, and Parquet's may not. */
  static Schema named(Schema schema) {
    Set<String> taken = new HashSet<>();
    List<Field> fields = new ArrayList<>();
    for (Field field : schema.getFields()) {
      String name = field.getName();
      for (int copy = 1; !taken.add(name); copy++) {
        name = field.getName() + "_" + copy;
      }
      fields.add(written(name, field));
    }
    return new Schema(fields);
  }

  static MessageType schema(Schema schema) {
    Types.MessageTypeBuilder message = Types.buildMessage();
    named(schema).getFields().forEach(field -> message.addField(type(field)));
    return message.named("schema");
  }

  /** Writes the value of a row of a plain vector, which is not null. */
  static ParquetRows.Writer writer(FieldVector vector, ColumnWriter column, int definition) {
    VectorReader values = new VectorReader(vector, null);
    Field field = Field.nullable("", written(vector.getField()));
    long perUnit = values.type() == Type.TIME && !isNanos(field.getType()) ? 1000 : 1;
    return switch (column(field).named("").getPrimitiveTypeName()) {
      case BOOLEAN ->
          (row, repetition) -> column.write(values.number(row) != 0, repetition, definition);
      case INT32 ->
          (row, repetition) -> column.write((int) values.number(row), repetition, definition);
      case INT64 ->
          (row, repetition) ->
              column.write(
                  values.type() == Type.DECIMAL
                      ? values.decimal(row).longValue()
                      : values.number(row) / perUnit,
                  repetition,
                  definition);
      case FLOAT ->
          (row, repetition) ->
              column.write((float) DoubleKeys.value(values.number(row)), repetition, definition);
      case DOUBLE ->
          (row, repetition) ->
              column.write(DoubleKeys.value(values.number(row)), repetition, definition);
      default ->
          (row, repetition) ->
              column.write(
                  Binary.fromConstantByteArray(
                      values.type() == Type.DECIMAL
                          ? unscaled(values.decimal(row))
                          : values.bytes(row)),
                  repetition,
                  definition);
    };
  }

  /** Every value may be null, and a list has the format's three levels. */
  private static org.apache.parquet.schema.Type type(Field field) {
    var parts =
        field.getChildren().stream()
            .map(ParquetColumns::type)
            .toArray(org.apache.parquet.schema.Type[]::new);
    if (ArrowTypes.isList(field.getType())) {
      return Types.optionalList().element(parts[0]).named(field.getName());
    }
    return parts.length == 0
        ? column(field).named(field.getName())
        : Types.optionalGroup().addFields(parts).named(field.getName());
  }

  private static Field written(String name, Field field) {
    boolean isList = ArrowTypes.isList(field.getType());
    List<Field> parts =
        field.getChildren().stream()
            .map(part -> written(isList ? "element" : part.getName(), part))
            .toList();
    return new Field(name, FieldType.nullable(written(field)), parts);
  }

  /** Some readers trust the file's Arrow schema over its own, so the two must agree. */
  private static ArrowType written(Field field) {
    ArrowType type = field.getType();
    if (type instanceof ArrowType.Decimal decimal) {
      int scale = Math.max(0, decimal.getScale());
      return ArrowTypes.decimal(
          Math.max(scale, decimal.getPrecision() - decimal.getScale() + scale), scale);
    } else if (ArrowTypes.isNested(type) || type instanceof ArrowType.Int || isNanos(type)) {
      return type;
    } else if (type instanceof ArrowType.Time) {
      return new ArrowType.Time(MICROSECOND, Long.SIZE);
    } else if (type instanceof ArrowType.Timestamp moment) {
      return new ArrowType.Timestamp(MICROSECOND, moment.getTimezone());
    } else if (type instanceof ArrowType.FloatingPoint && ArrowNumbers.bits(type) < Double.SIZE) {
      return new ArrowType.FloatingPoint(FloatingPointPrecision.SINGLE);
    }
    return ArrowTypes.of(ArrowTypes.typeOf(field));
  }

  private static Types.PrimitiveBuilder<PrimitiveType> column(Field field) {
    ArrowType type = field.getType();
    if (type instanceof ArrowType.Int integer) {
      return Types.optional(
              integer.getBitWidth() < Long.SIZE ? PrimitiveTypeName.INT32 : PrimitiveTypeName.INT64)
          .as(LogicalTypeAnnotation.intType(integer.getBitWidth(), integer.getIsSigned()));
    } else if (type instanceof ArrowType.Decimal decimal) {
      return Types.optional(PrimitiveTypeName.BINARY)
          .as(LogicalTypeAnnotation.decimalType(decimal.getScale(), decimal.getPrecision()));
    }
    TimeUnit unit = isNanos(type) ? TimeUnit.NANOS : TimeUnit.MICROS;
    return switch (ArrowTypes.typeOf(field)) {
      case BOOLEAN -> Types.optional(PrimitiveTypeName.BOOLEAN);
      case DOUBLE ->
          Types.optional(
              ArrowNumbers.bits(type) == Double.SIZE
                  ? PrimitiveTypeName.DOUBLE
                  : PrimitiveTypeName.FLOAT);
      case TEXT -> Types.optional(PrimitiveTypeName.BINARY).as(LogicalTypeAnnotation.stringType());
      case BINARY -> Types.optional(PrimitiveTypeName.BINARY);
      case DATE -> Types.optional(PrimitiveTypeName.INT32).as(LogicalTypeAnnotation.dateType());
      case TIME ->
          Types.optional(PrimitiveTypeName.INT64).as(LogicalTypeAnnotation.timeType(false, unit));
      case TIMESTAMP, TIMESTAMP_NS ->
          Types.optional(PrimitiveTypeName.INT64)
              .as(
                  LogicalTypeAnnotation.timestampType(
                      ((ArrowType.Timestamp) type).getTimezone() != null, unit));
      // Parquet has no durations. Readers take the unit from the Arrow schema.
      default -> Types.optional(PrimitiveTypeName.INT64);
    };
  }

  private static boolean isNanos(ArrowType type) {
    return (type instanceof ArrowType.Time || type instanceof ArrowType.Timestamp)
        && (type instanceof ArrowType.Time time
                ? time.getUnit()
                : ((ArrowType.Timestamp) type).getUnit())
            == NANOSECOND;
  }

  private static byte[] unscaled(BigDecimal value) {
    return value.setScale(Math.max(0, value.scale())).unscaledValue().toByteArray();
  }
}
