package io.hopscore.core;

import org.apache.arrow.vector.types.DateUnit;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;

/** How Arrow's types and hopscore's correspond. */
public final class ArrowTypes {
  private ArrowTypes() {}

  /** The type that holds a field's values. It throws for a field that cannot be stored. */
  public static Type typeOf(Field field) {
    ArrowType type = field.getType();
    return switch (type.getTypeID()) {
      case Bool -> Type.BOOLEAN;
      case Int -> Type.INTEGER;
      case FloatingPoint -> Type.DOUBLE;
      case Utf8, LargeUtf8, Utf8View, Null -> Type.TEXT;
      case Date -> Type.DATE;
      case Timestamp ->
          ((ArrowType.Timestamp) type).getUnit() == TimeUnit.NANOSECOND
              ? Type.TIMESTAMP_NS
              : Type.TIMESTAMP;
      default ->
          throw HopscoreException.invalid(
              ("The column %s has the type %s, which hopscore cannot store. Leave it out, or cast it"
                      + " to an integer, float, text, boolean, date or timestamp.")
                  .formatted(field.getName(), type));
    };
  }

  /** The Arrow type in which a column that was loaded as {@code type} comes back. */
  public static ArrowType returned(ArrowType type) {
    return switch (type.getTypeID()) {
      case LargeUtf8, Utf8View, Null -> of(Type.TEXT);
      case Date -> of(Type.DATE);
      case FloatingPoint ->
          ((ArrowType.FloatingPoint) type).getPrecision() == FloatingPointPrecision.HALF
              ? new ArrowType.FloatingPoint(FloatingPointPrecision.SINGLE)
              : type;
      default -> type;
    };
  }

  /** The Arrow type of a computed value. */
  public static ArrowType of(Type type) {
    return switch (type) {
      case BOOLEAN -> ArrowType.Bool.INSTANCE;
      case INTEGER -> new ArrowType.Int(64, true);
      case DOUBLE -> new ArrowType.FloatingPoint(FloatingPointPrecision.DOUBLE);
      case TEXT -> ArrowType.Utf8.INSTANCE;
      case DATE -> new ArrowType.Date(DateUnit.DAY);
      case TIMESTAMP -> new ArrowType.Timestamp(TimeUnit.MICROSECOND, null);
      case TIMESTAMP_NS -> new ArrowType.Timestamp(TimeUnit.NANOSECOND, null);
    };
  }

  /** What a timestamp in this Arrow type is multiplied by when it is stored. */
  public static long storedPerUnit(ArrowType.Timestamp type) {
    return switch (type.getUnit()) {
      case SECOND -> 1_000_000;
      case MILLISECOND -> 1_000;
      case MICROSECOND, NANOSECOND -> 1;
    };
  }
}
