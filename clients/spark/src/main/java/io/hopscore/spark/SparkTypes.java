package io.hopscore.spark;

import com.google.common.collect.ImmutableMap;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.CategoryLabels;
import io.hopscore.core.Type;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DayTimeIntervalType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** How Spark's types and Arrow's correspond. */
final class SparkTypes {
  private static final int MOST_DIGITS = 38;
  private static final ImmutableMap<DataType, ArrowType> SAME =
      ImmutableMap.<DataType, ArrowType>builder()
          .put(DataTypes.BooleanType, ArrowTypes.of(Type.BOOLEAN))
          .put(DataTypes.ByteType, new ArrowType.Int(Byte.SIZE, true))
          .put(DataTypes.ShortType, new ArrowType.Int(Short.SIZE, true))
          .put(DataTypes.IntegerType, new ArrowType.Int(Integer.SIZE, true))
          .put(DataTypes.LongType, ArrowTypes.of(Type.INTEGER))
          .put(DataTypes.FloatType, new ArrowType.FloatingPoint(FloatingPointPrecision.SINGLE))
          .put(DataTypes.DoubleType, ArrowTypes.of(Type.DOUBLE))
          .put(DataTypes.BinaryType, ArrowTypes.of(Type.BINARY))
          .put(DataTypes.DateType, ArrowTypes.of(Type.DATE))
          .put(DataTypes.TimestampNTZType, ArrowTypes.of(Type.TIMESTAMP))
          .put(DataTypes.TimestampType, new ArrowType.Timestamp(TimeUnit.MICROSECOND, "UTC"))
          .put(DataTypes.NullType, ArrowType.Null.INSTANCE)
          .buildOrThrow();

  private SparkTypes() {}

  static StructType of(Schema schema) {
    return of(schema.getFields());
  }

  /** The first so many columns. */
  static StructType of(Schema schema, int width) {
    return of(schema.getFields().subList(0, width));
  }

  static DataType of(Field field) {
    ArrowType type = field.getType();
    return switch (ArrowTypes.computed(type)) {
      case BOOLEAN -> DataTypes.BooleanType;
      case INTEGER -> integer((ArrowType.Int) type);
      case DECIMAL -> decimal(ArrowTypes.asDecimal(type));
      case DOUBLE ->
          ArrowNumbers.bits(type) < Double.SIZE ? DataTypes.FloatType : DataTypes.DoubleType;
      case TEXT, TIME -> DataTypes.StringType;
      case BINARY -> DataTypes.BinaryType;
      case DATE -> DataTypes.DateType;
      case TIMESTAMP, TIMESTAMP_NS ->
          ((ArrowType.Timestamp) type).getTimezone() == null
              ? DataTypes.TimestampNTZType
              : DataTypes.TimestampType;
      case DURATION, DURATION_NS -> DataTypes.createDayTimeIntervalType();
      case NESTED ->
          ArrowTypes.isList(type)
              ? DataTypes.createArrayType(of(field.getChildren().get(0)))
              : of(field.getChildren());
    };
  }

  /** Whether a column's values compare and add up in hopscore as they do in Spark. */
  static boolean isAlike(Field field) {
    Type type = ArrowTypes.computed(field.getType());
    return type != Type.TIME && type != Type.NESTED && CategoryLabels.of(field).isEmpty();
  }

  static Schema toArrow(StructType columns) {
    return new Schema(
        Stream.of(columns.fields())
            .map(column -> Field.nullable(column.name(), toArrow(column)))
            .toList());
  }

  /** Throws unless the columns that Spark has planned with are those that are there. */
  static void checkSame(StructType expected, StructType found) {
    if (!expected.catalogString().equals(found.catalogString())) {
      throw HopscoreException.invalid(
          "The columns are %s, and Spark expects %s. Load the DataFrame again, without a schema of your own."
              .formatted(found.catalogString(), expected.catalogString()));
    }
  }

  private static StructType of(List<Field> fields) {
    return DataTypes.createStructType(
        fields.stream()
            .map(field -> DataTypes.createStructField(field.getName(), of(field), true))
            .toList());
  }

  private static DataType integer(ArrowType.Int type) {
    return switch (type.getBitWidth() * (type.getIsSigned() ? 1 : 2)) {
      case Byte.SIZE -> DataTypes.ByteType;
      case Short.SIZE -> DataTypes.ShortType;
      case Integer.SIZE -> DataTypes.IntegerType;
      default -> DataTypes.LongType;
    };
  }

  /** Where there are too many digits, those after the point are kept, up to half of all. */
  private static DataType decimal(ArrowType.Decimal type) {
    int whole = Math.max(0, type.getPrecision() - type.getScale());
    int scale =
        Math.max(0, Math.min(type.getScale(), Math.max(MOST_DIGITS / 2, MOST_DIGITS - whole)));
    return DataTypes.createDecimalType(Math.min(MOST_DIGITS, whole + scale), scale);
  }

  private static ArrowType toArrow(StructField column) {
    DataType type = column.dataType();
    if (type instanceof StringType) {
      return ArrowTypes.of(Type.TEXT);
    } else if (type instanceof DecimalType decimal) {
      return ArrowTypes.decimal(decimal.precision(), decimal.scale());
    } else if (type instanceof DayTimeIntervalType) {
      return ArrowTypes.of(Type.DURATION);
    }
    return Optional.ofNullable(SAME.get(type))
        .orElseThrow(
            () ->
                HopscoreException.invalid(
                    "The column %s has the type %s, which the connector cannot write. Drop it, explode it, or cast it."
                        .formatted(column.name(), type.simpleString())));
  }
}
