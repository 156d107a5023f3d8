package io.hopscore.core;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Utf8;
import io.hopscore.api.HopscoreException;
import java.math.BigDecimal;
import java.sql.Date;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.arrow.flatbuf.Decimal;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.DateUnit;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.TimeUnit;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.parquet.io.api.Binary;
import org.jspecify.annotations.Nullable;

/** How Arrow's types and hopscore's correspond. */
public final class ArrowTypes {
  /** The most digits that an Arrow decimal has. */
  public static final int MOST_DIGITS = 76;

  private static final int LARGEST_SCALE = 400;
  private static final int UINT64_DIGITS = 20;

  private ArrowTypes() {}

  /** The type that holds a field's values. It throws for a field that cannot be stored. */
  public static Type typeOf(Field field) {
    if (isNested(field.getType()) && !field.getChildren().isEmpty()) {
      field.getChildren().forEach(ArrowTypes::typeOf);
      return Type.NESTED;
    }
    return held(field.getType()).orElseThrow(() -> refusal(field));
  }

  public static boolean isNested(ArrowType type) {
    return isList(type) || type instanceof ArrowType.Struct;
  }

  public static boolean isList(ArrowType type) {
    return switch (type.getTypeID()) {
      case List, LargeList, FixedSizeList, ListView, LargeListView -> true;
      default -> false;
    };
  }

  /**
   * A list or a struct as it comes back: with one layout for lists, and with nulls allowed
   * everywhere.
   */
  public static Field returned(Field field) {
    if (field.getDictionary() != null) {
      throw HopscoreException.invalid(
          "The field "
              + field.getName()
              + " is dictionary-encoded inside a list or a struct. Decode it first.");
    } else if (isList(field.getType()) && field.getChildren().size() == 1) {
      Field item = returned(field.getChildren().get(0));
      return new Field(
          field.getName(),
          FieldType.nullable(ArrowType.List.INSTANCE),
          List.of(new Field("item", item.getFieldType(), item.getChildren())));
    }
    ArrowType type =
        field.getType() instanceof ArrowType.ExtensionType extension
            ? extension.storageType()
            : NarrowDecimals.actual(field.getType());
    return new Field(
        field.getName(),
        FieldType.nullable(type instanceof ArrowType.BinaryView ? of(Type.BINARY) : returned(type)),
        field.getChildren().stream().map(ArrowTypes::returned).toList());
  }

  /** The type that holds the values of an Arrow type, if any does. */
  public static Optional<Type> held(ArrowType type) {
    return Optional.ofNullable(
        switch (type.getTypeID()) {
          case Bool -> Type.BOOLEAN;
          case Int ->
              type.equals(new ArrowType.Int(Long.SIZE, false)) ? Type.DECIMAL : Type.INTEGER;
          case Decimal -> isValid((ArrowType.Decimal) type) ? Type.DECIMAL : null;
          case FloatingPoint -> Type.DOUBLE;
          case Utf8, LargeUtf8, Utf8View, Null -> Type.TEXT;
          case Binary, LargeBinary, BinaryView, FixedSizeBinary -> Type.BINARY;
          case Date -> Type.DATE;
          case Time -> isValid((ArrowType.Time) type) ? Type.TIME : null;
          case Timestamp ->
              ((ArrowType.Timestamp) type).getUnit() == TimeUnit.NANOSECOND
                  ? Type.TIMESTAMP_NS
                  : Type.TIMESTAMP;
          case Duration ->
              ((ArrowType.Duration) type).getUnit() == TimeUnit.NANOSECOND
                  ? Type.DURATION_NS
                  : Type.DURATION;
          default -> null;
        });
  }

  /** The type of a field's values, behind any dictionary, run-end encoding or extension. */
  public static ArrowType valueType(Field field, DictionaryProvider dictionaries) {
    Field values =
        field.getDictionary() == null
            ? field
            : dictionaries.lookup(field.getDictionary().getId()).getVector().getField();
    if (values.getType() instanceof ArrowType.RunEndEncoded
        && values.getChildren().get(1).getDictionary() == null) {
      values = values.getChildren().get(1);
    }
    return values.getType() instanceof ArrowType.ExtensionType extension
        ? extension.storageType()
        : NarrowDecimals.actual(values.getType());
  }

  /** The Arrow type in which a column that was loaded as {@code type} comes back. */
  public static ArrowType returned(ArrowType type) {
    if (type instanceof ArrowType.Decimal narrow && narrow.getBitWidth() < 128) {
      return decimal(narrow.getPrecision(), narrow.getScale());
    }
    return type instanceof ArrowType.LargeUtf8 || type instanceof ArrowType.Utf8View
        ? of(Type.TEXT)
        : type;
  }

  /** The Arrow type of a computed value. */
  public static ArrowType of(Type type) {
    return switch (type) {
      case BOOLEAN -> ArrowType.Bool.INSTANCE;
      case INTEGER -> new ArrowType.Int(64, true);
      case DECIMAL -> decimal(MOST_DIGITS, MOST_DIGITS / 2);
      case DOUBLE -> new ArrowType.FloatingPoint(FloatingPointPrecision.DOUBLE);
      case TEXT -> ArrowType.Utf8.INSTANCE;
      case BINARY -> ArrowType.Binary.INSTANCE;
      case DATE -> new ArrowType.Date(DateUnit.DAY);
      case TIMESTAMP -> new ArrowType.Timestamp(TimeUnit.MICROSECOND, null);
      case TIMESTAMP_NS -> new ArrowType.Timestamp(TimeUnit.NANOSECOND, null);
      case TIME -> new ArrowType.Time(TimeUnit.NANOSECOND, Long.SIZE);
      case DURATION -> new ArrowType.Duration(TimeUnit.MICROSECOND);
      case DURATION_NS -> new ArrowType.Duration(TimeUnit.NANOSECOND);
      case NESTED -> ArrowType.Struct.INSTANCE;
    };
  }

  /** The type that holds the values of a column of a result. */
  public static Type computed(ArrowType type) {
    return isNested(type) ? Type.NESTED : held(type).orElseThrow();
  }

  /** What SQL calls the type of a column. */
  public static String sqlName(Field field) {
    List<Field> parts = field.getChildren();
    return isList(field.getType())
        ? sqlName(parts.get(0)) + "[]"
        : parts.isEmpty()
            ? sqlName(field.getType())
            : parts.stream()
                .map(part -> part.getName() + " " + sqlName(part))
                .collect(joining(", ", "STRUCT(", ")"));
  }

  /** What SQL calls a type that can be stored or computed. */
  public static String sqlName(ArrowType arrow) {
    if (arrow instanceof ArrowType.Int integer) {
      List<String> names = List.of("TINYINT", "SMALLINT", "INTEGER", "BIGINT");
      return (integer.getIsSigned() ? "" : "U")
          + names.get(Integer.numberOfTrailingZeros(integer.getBitWidth() / 8));
    }
    Type type = computed(arrow);
    return switch (type) {
      case DECIMAL -> {
        ArrowType.Decimal decimal = asDecimal(arrow);
        yield "DECIMAL(" + decimal.getPrecision() + "," + decimal.getScale() + ")";
      }
      case DOUBLE -> ArrowNumbers.bits(arrow) < Double.SIZE ? "FLOAT" : "DOUBLE";
      case TIMESTAMP_NS ->
          ((ArrowType.Timestamp) arrow).getTimezone() == null ? "TIMESTAMP_NS" : "TIMESTAMPTZ_NS";
      case BINARY -> "BLOB";
      case NESTED -> isList(arrow) ? "LIST" : "STRUCT";
      case TIME -> arrow.equals(of(type)) ? "TIME_NS" : "TIME";
      case DURATION -> "INTERVAL";
      case DURATION_NS -> "INTERVAL_NS";
      case TIMESTAMP ->
          ((ArrowType.Timestamp) arrow).getTimezone() == null ? "TIMESTAMP" : "TIMESTAMPTZ";
      default -> type.name();
    };
  }

  /** What a timestamp, duration or time is multiplied by when it is stored. For others, 1. */
  public static long storedPerUnit(ArrowType type) {
    TimeUnit unit =
        type instanceof ArrowType.Timestamp moment
            ? moment.getUnit()
            : type instanceof ArrowType.Duration length ? length.getUnit() : TimeUnit.NANOSECOND;
    return type instanceof ArrowType.Time time
        ? nanos(time.getUnit())
        : Math.max(1, nanos(unit) / 1000);
  }

  /** A decimal of 128 bits, which every client reads, or of 256 if its digits need them. */
  public static ArrowType.Decimal decimal(int digits, int scale) {
    return new ArrowType.Decimal(digits, scale, Math.max(128, bitsFor(digits)));
  }

  /** The digits and scale of a type that is held as a {@link Type#DECIMAL}. */
  public static ArrowType.Decimal asDecimal(ArrowType type) {
    return type instanceof ArrowType.Decimal decimal ? decimal : decimal(UINT64_DIGITS, 0);
  }

  /** Whether an Arrow type has exactly this value, given as a number dictionary has it. */
  public static boolean fits(ArrowType type, long held) {
    int unused = Long.SIZE - ArrowNumbers.bits(type);
    try {
      long entry = ArrowNumbers.encoder(type).applyAsLong(held) << unused >> unused;
      return ArrowNumbers.decoder(type).applyAsLong(entry) == held;
    } catch (ArithmeticException | HopscoreException e) {
      return false;
    }
  }

  /** Whether an Arrow type has exactly this value, given as a text dictionary has it. */
  public static boolean fits(ArrowType type, String held) {
    return switch (type.getTypeID()) {
      case Null -> false;
      case Int, Decimal -> fits(type, DecimalKeys.value(held));
      case FixedSizeBinary -> held.length() == ((ArrowType.FixedSizeBinary) type).getByteWidth();
      default -> true;
    };
  }

  static boolean fits(ArrowType type, BigDecimal value) {
    ArrowType.Decimal decimal = asDecimal(type);
    BigDecimal least = value.stripTrailingZeros();
    return value.signum() == 0
        || (least.scale() <= decimal.getScale()
            && least.precision() - least.scale() <= wholeDigits(decimal)
            && (type instanceof ArrowType.Decimal
                || (value.signum() > 0 && value.toBigInteger().bitLength() <= Long.SIZE)));
  }

  /**
   * The narrowest Arrow type that has all the values of two, and is held as the same {@link Type}
   * as both. Where either would do, as with two time zones, it is the first.
   */
  public static Optional<ArrowType> wider(ArrowType first, ArrowType second) {
    Optional<Type> type = held(first);
    if (type.isEmpty() || !type.equals(held(second))) {
      return Optional.empty();
    } else if (first.equals(second)) {
      return Optional.of(first);
    }
    boolean finer = storedPerUnit(second) < storedPerUnit(first);
    return switch (type.get()) {
      case BOOLEAN, DATE, NESTED -> Optional.of(first);
      case INTEGER -> Optional.of(widerInteger((ArrowType.Int) first, (ArrowType.Int) second));
      case DECIMAL -> widerDecimal(asDecimal(first), asDecimal(second));
      case DOUBLE ->
          Optional.of(ArrowNumbers.bits(second) > ArrowNumbers.bits(first) ? second : first);
      case TEXT -> Optional.of(of(Type.TEXT));
      case BINARY ->
          Optional.of(first instanceof ArrowType.FixedSizeBinary ? of(Type.BINARY) : first);
      case TIME, DURATION, DURATION_NS -> Optional.of(finer ? second : first);
      case TIMESTAMP, TIMESTAMP_NS -> {
        ArrowType.Timestamp one = (ArrowType.Timestamp) first;
        ArrowType.Timestamp other = (ArrowType.Timestamp) second;
        yield (one.getTimezone() == null) != (other.getTimezone() == null)
            ? Optional.empty()
            : Optional.of(
                new ArrowType.Timestamp((finer ? other : one).getUnit(), one.getTimezone()));
      }
    };
  }

  private static ArrowType widerInteger(ArrowType.Int first, ArrowType.Int second) {
    boolean signed = first.getIsSigned() || second.getIsSigned();
    return new ArrowType.Int(
        Math.max(
            first.getBitWidth() * (signed == first.getIsSigned() ? 1 : 2),
            second.getBitWidth() * (signed == second.getIsSigned() ? 1 : 2)),
        signed);
  }

  private static Optional<ArrowType> widerDecimal(
      ArrowType.Decimal first, ArrowType.Decimal second) {
    int scale = Math.max(first.getScale(), second.getScale());
    int digits = Math.max(wholeDigits(first), wholeDigits(second)) + scale;
    return digits > MOST_DIGITS ? Optional.empty() : Optional.of(decimal(digits, scale));
  }

  private static long nanos(TimeUnit unit) {
    return switch (unit) {
      case SECOND -> 1_000_000_000;
      case MILLISECOND -> 1_000_000;
      case MICROSECOND -> 1_000;
      case NANOSECOND -> 1;
    };
  }

  private static int wholeDigits(ArrowType.Decimal type) {
    return type.getPrecision() - type.getScale();
  }

  private static int bitsFor(int digits) {
    return digits <= 9 ? 32 : digits <= 18 ? 64 : digits <= 38 ? 128 : 256;
  }

  private static boolean isValid(ArrowType.Decimal type) {
    return type.getPrecision() > 0
        && type.getPrecision() <= MOST_DIGITS
        && Math.abs((long) type.getScale()) <= LARGEST_SCALE
        && Integer.bitCount(type.getBitWidth()) == 1
        && type.getBitWidth() >= bitsFor(type.getPrecision())
        && type.getBitWidth() <= bitsFor(MOST_DIGITS);
  }

  private static boolean isValid(ArrowType.Time type) {
    boolean coarse = type.getUnit() == TimeUnit.SECOND || type.getUnit() == TimeUnit.MILLISECOND;
    return type.getBitWidth() == (coarse ? Integer.SIZE : Long.SIZE);
  }

  private static HopscoreException refusal(Field field) {
    return HopscoreException.invalid(
        "The column %s has the type %s, which hopscore cannot store. Drop it, or cast it to another type."
            .formatted(field.getName(), field.getType()));
  }

  /** The field with an entry of its metadata set or, if the value is null, removed. */
  public static Field withEntry(Field field, String key, @Nullable String value) {
    Map<String, String> metadata = new HashMap<>(field.getMetadata());
    metadata.compute(key, (name, old) -> value);
    FieldType type =
        new FieldType(field.isNullable(), field.getType(), field.getDictionary(), metadata);
    return new Field(field.getName(), type, field.getChildren());
  }
}
