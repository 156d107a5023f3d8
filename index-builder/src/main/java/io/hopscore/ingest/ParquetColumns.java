package io.hopscore.ingest;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import org.apache.arrow.vector.BaseIntVector;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.Float4Vector;
import org.apache.arrow.vector.Float8Vector;
import org.apache.arrow.vector.TimeStampNanoVector;
import org.apache.arrow.vector.TimeStampVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.jspecify.annotations.Nullable;

/** How Parquet's flat columns become Arrow's. */
final class ParquetColumns {
  private static final long JULIAN_DAY_OF_EPOCH = 2_440_588;
  private static final long NANOS_PER_DAY = 86_400_000_000_000L;

  private ParquetColumns() {}

  static Field field(org.apache.parquet.schema.Type column) {
    boolean flat =
        column.isPrimitive()
            && !column.isRepetition(org.apache.parquet.schema.Type.Repetition.REPEATED);
    ArrowType type = flat ? type(column.asPrimitiveType()) : null;
    if (type == null) {
      Object what =
          !flat
              ? "nested"
              : Objects.requireNonNullElse(column.getLogicalTypeAnnotation(), "binary");
      throw HopscoreException.invalid(
          "the column " + column.getName() + " is " + what + ", which hopscore cannot store");
    }
    return Field.nullable(column.getName(), type);
  }

  /** Copies the reader's current value, which is not null. */
  static void copy(ColumnReader reader, FieldVector vector, int row) {
    switch (reader.getDescriptor().getPrimitiveType().getPrimitiveTypeName()) {
      case BOOLEAN -> ((BitVector) vector).setSafe(row, reader.getBoolean() ? 1 : 0);
      case FLOAT -> ((Float4Vector) vector).setSafe(row, reader.getFloat());
      case DOUBLE -> ((Float8Vector) vector).setSafe(row, reader.getDouble());
      case INT32 -> copyInteger(reader.getInteger(), vector, row);
      case INT64 -> copyInteger(reader.getLong(), vector, row);
      case INT96 -> {
        ByteBuffer bytes = reader.getBinary().toByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
        long nanos = bytes.getLong();
        long days = bytes.getInt() - JULIAN_DAY_OF_EPOCH;
        ((TimeStampNanoVector) vector)
            .setSafe(row, Math.addExact(Math.multiplyExact(days, NANOS_PER_DAY), nanos));
      }
      case BINARY, FIXED_LEN_BYTE_ARRAY ->
          ((VarCharVector) vector).setSafe(row, reader.getBinary().getBytesUnsafe());
    }
  }

  private static void copyInteger(long value, FieldVector vector, int row) {
    if (vector instanceof BaseIntVector integers) {
      integers.setWithPossibleTruncate(row, value);
    } else if (vector instanceof DateDayVector days) {
      days.setSafe(row, (int) value);
    } else {
      ((TimeStampVector) vector).setSafe(row, value);
    }
  }

  private static @Nullable ArrowType type(PrimitiveType column) {
    LogicalTypeAnnotation logical = column.getLogicalTypeAnnotation();
    if (logical instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation integer) {
      return new ArrowType.Int(integer.getBitWidth(), integer.isSigned());
    } else if (logical instanceof LogicalTypeAnnotation.TimestampLogicalTypeAnnotation time) {
      TimeUnit unit =
          switch (time.getUnit()) {
            case MILLIS -> TimeUnit.MILLISECOND;
            case MICROS -> TimeUnit.MICROSECOND;
            case NANOS -> TimeUnit.NANOSECOND;
          };
      return new ArrowType.Timestamp(unit, time.isAdjustedToUTC() ? "UTC" : null);
    } else if (logical instanceof LogicalTypeAnnotation.DateLogicalTypeAnnotation) {
      return ArrowTypes.of(Type.DATE);
    } else if (logical instanceof LogicalTypeAnnotation.StringLogicalTypeAnnotation
        || logical instanceof LogicalTypeAnnotation.EnumLogicalTypeAnnotation
        || logical instanceof LogicalTypeAnnotation.JsonLogicalTypeAnnotation) {
      return ArrowTypes.of(Type.TEXT);
    } else if (logical != null
        && !(logical instanceof LogicalTypeAnnotation.UnknownLogicalTypeAnnotation)) {
      return null;
    }
    return switch (column.getPrimitiveTypeName()) {
      case BOOLEAN -> ArrowTypes.of(Type.BOOLEAN);
      case INT32 -> new ArrowType.Int(32, true);
      case INT64 -> ArrowTypes.of(Type.INTEGER);
      case INT96 -> ArrowTypes.of(Type.TIMESTAMP_NS);
      case FLOAT -> new ArrowType.FloatingPoint(FloatingPointPrecision.SINGLE);
      case DOUBLE -> ArrowTypes.of(Type.DOUBLE);
      case BINARY, FIXED_LEN_BYTE_ARRAY -> null;
    };
  }
}
