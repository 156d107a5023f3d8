package io.hopscore.ingest.file;

import com.google.common.collect.Iterables;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.NarrowDecimals;
import io.hopscore.core.Type;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.apache.arrow.flatbuf.Message;
import org.apache.arrow.vector.ipc.ReadChannel;
import org.apache.arrow.vector.ipc.message.MessageSerializer;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.util.ByteArrayReadableSeekableByteChannel;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.jspecify.annotations.Nullable;

/** The Arrow types of Parquet's columns, as pyarrow reads them. */
final class ParquetTypes {
  private ParquetTypes() {}

  /** The fields that an Arrow library wrote the file from, if one did. */
  static List<Field> written(Map<String, String> metadata) throws IOException {
    String encoded = metadata.get("ARROW:schema");
    if (encoded == null) {
      return List.of();
    }
    byte[] message = Base64.getDecoder().decode(encoded);
    try (ReadChannel in = new ReadChannel(new ByteArrayReadableSeekableByteChannel(message))) {
      Message schema = MessageSerializer.readMessage(in).getMessage();
      NarrowDecimals.disguise(schema);
      return MessageSerializer.deserializeSchema(schema).getFields();
    }
  }

  static boolean isFromSpark(Map<String, String> metadata) {
    return metadata.containsKey("org.apache.spark.sql.parquet.row.metadata");
  }

  /** Whether a column has INT96 timestamps, at any depth. */
  static boolean isInt96(org.apache.parquet.schema.Type column) {
    return column.isPrimitive()
        ? column.asPrimitiveType().getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.INT96
        : column.asGroupType().getFields().stream().anyMatch(ParquetTypes::isInt96);
  }

  /**
   * The field of a column, or of a part of one. {@code origin} is what it was {@link #written}
   * from.
   */
  static Field field(
      String name, ParquetShape shape, @Nullable Field origin, boolean int96InMicros) {
    List<Field> origins = origin == null ? List.of() : origin.getChildren();
    if (shape instanceof ParquetShape.ListOf list) {
      Field item = field("item", list.item(), Iterables.getFirst(origins, null), int96InMicros);
      return new Field(name, FieldType.nullable(ArrowType.List.INSTANCE), List.of(item));
    } else if (shape instanceof ParquetShape.Struct struct) {
      List<Field> fields = new ArrayList<>();
      for (int i = 0; i < struct.fields().size(); i++) {
        fields.add(
            field(
                struct.names().get(i),
                struct.fields().get(i),
                Iterables.get(origins, i, null),
                int96InMicros));
      }
      return new Field(name, FieldType.nullable(ArrowType.Struct.INSTANCE), fields);
    }
    return flat(
        name,
        ((ParquetShape.Leaf) shape).type(),
        origin,
        int96InMicros ? Type.TIMESTAMP : Type.TIMESTAMP_NS);
  }

  private static Field flat(String name, PrimitiveType column, @Nullable Field origin, Type int96) {
    ArrowType type = type(column, int96);
    return origin == null
        ? Field.nullable(name, type)
        : new Field(
            name,
            new FieldType(true, restored(type, origin.getType()), null, origin.getMetadata()),
            null);
  }

  /** Puts back what Parquet's own types cannot say. */
  private static ArrowType restored(ArrowType read, ArrowType origin) {
    if (read instanceof ArrowType.Timestamp time && origin instanceof ArrowType.Timestamp zoned) {
      return time.getTimezone() == null || zoned.getTimezone() == null
          ? read
          : new ArrowType.Timestamp(time.getUnit(), zoned.getTimezone());
    }
    boolean same =
        switch (origin.getTypeID()) {
          case Duration -> read.equals(ArrowTypes.of(Type.INTEGER));
          case LargeBinary, BinaryView -> read instanceof ArrowType.Binary;
          case Decimal ->
              read instanceof ArrowType.Decimal decimal
                  && decimal.getPrecision() == ((ArrowType.Decimal) origin).getPrecision()
                  && decimal.getScale() == ((ArrowType.Decimal) origin).getScale();
          default -> false;
        };
    return same ? origin : read;
  }

  private static ArrowType type(PrimitiveType column, Type int96) {
    LogicalTypeAnnotation logical = column.getLogicalTypeAnnotation();
    if (logical instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation integer) {
      return new ArrowType.Int(integer.getBitWidth(), integer.isSigned());
    } else if (logical instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
      return ArrowTypes.decimal(decimal.getPrecision(), decimal.getScale());
    } else if (logical instanceof LogicalTypeAnnotation.TimestampLogicalTypeAnnotation time) {
      return new ArrowType.Timestamp(unit(time.getUnit()), time.isAdjustedToUTC() ? "UTC" : null);
    } else if (logical instanceof LogicalTypeAnnotation.TimeLogicalTypeAnnotation time) {
      TimeUnit unit = unit(time.getUnit());
      return new ArrowType.Time(unit, unit == TimeUnit.MILLISECOND ? Integer.SIZE : Long.SIZE);
    } else if (logical instanceof LogicalTypeAnnotation.DateLogicalTypeAnnotation) {
      return ArrowTypes.of(Type.DATE);
    } else if (logical instanceof LogicalTypeAnnotation.Float16LogicalTypeAnnotation) {
      return new ArrowType.FloatingPoint(FloatingPointPrecision.HALF);
    } else if (logical instanceof LogicalTypeAnnotation.UnknownLogicalTypeAnnotation) {
      return ArrowType.Null.INSTANCE;
    } else if (logical instanceof LogicalTypeAnnotation.StringLogicalTypeAnnotation
        || logical instanceof LogicalTypeAnnotation.EnumLogicalTypeAnnotation
        || logical instanceof LogicalTypeAnnotation.JsonLogicalTypeAnnotation) {
      return ArrowTypes.of(Type.TEXT);
    }
    return switch (column.getPrimitiveTypeName()) {
      case BOOLEAN -> ArrowTypes.of(Type.BOOLEAN);
      case INT32 -> new ArrowType.Int(32, true);
      case INT64 -> ArrowTypes.of(Type.INTEGER);
      case INT96 -> ArrowTypes.of(int96);
      case FLOAT -> new ArrowType.FloatingPoint(FloatingPointPrecision.SINGLE);
      case DOUBLE -> ArrowTypes.of(Type.DOUBLE);
      case BINARY -> ArrowTypes.of(Type.BINARY);
      case FIXED_LEN_BYTE_ARRAY -> new ArrowType.FixedSizeBinary(column.getTypeLength());
    };
  }

  private static TimeUnit unit(LogicalTypeAnnotation.TimeUnit unit) {
    return switch (unit) {
      case MILLIS -> TimeUnit.MILLISECOND;
      case MICROS -> TimeUnit.MICROSECOND;
      case NANOS -> TimeUnit.NANOSECOND;
    };
  }
}
