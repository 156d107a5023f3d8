package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableList;
import com.google.common.primitives.Longs;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.TemporalAccessor;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.Float8Vector;
import org.apache.arrow.vector.TimeStampMicroVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/** The types that a column of a text file can have, from the narrowest to the widest. */
enum TextType {
  BOOLEAN(Type.BOOLEAN, "(?i)true|false", "bool", "boolean"),
  // Leading zeros would be lost, so such a column stays text.
  INTEGER(Type.INTEGER, "[+-]?(0|[1-9]\\d*)", "int", "integer", "bigint"),
  // So would the last digits of an integer that a double cannot hold.
  DOUBLE(
      Type.DOUBLE,
      "(?![+-]?\\d{16,}$)[+-]?(((0|[1-9]\\d*)(\\.\\d*)?|\\.\\d+)([eE][+-]?\\d+)?|(?i:nan|inf|infinity))",
      "double",
      "float"),
  DATE(Type.DATE, "\\d{4}-\\d\\d-\\d\\d", "date"),
  TIMESTAMP(
      Type.TIMESTAMP,
      "\\d{4}-\\d\\d-\\d\\d([ T]\\d\\d:\\d\\d(:\\d\\d(\\.\\d{1,6}0{0,3})?)?(Z|[+-]\\d\\d(:\\d\\d)?)?)?",
      "timestamp"),
  TEXT(Type.TEXT, "(?s).*", "text", "varchar", "string");

  private static final Set<String> MISSING = Set.of("", "NA", "N/A", "NULL", "null", "\\N");

  private final Type type;
  private final Pattern spelling;
  private final ImmutableList<String> names;

  TextType(Type type, String spelling, String... names) {
    this.type = type;
    this.spelling = Pattern.compile(spelling);
    this.names = ImmutableList.copyOf(names);
  }

  static TextType named(String name) {
    return Stream.of(values())
        .filter(each -> each.names.contains(name.toLowerCase(Locale.ROOT)))
        .findFirst()
        .orElseThrow(
            () ->
                HopscoreException.invalid(
                    "--types has the unknown type "
                        + name
                        + ". The types are "
                        + Stream.of(values()).map(TextType::label).collect(joining(", "))));
  }

  /** Whether a field means null in a column of any type but text. */
  static boolean isMissing(String field) {
    return MISSING.contains(field.strip());
  }

  String label() {
    return names.get(0);
  }

  ArrowType arrowType() {
    return ArrowTypes.of(type);
  }

  /** Whether inference may give this type to a field. */
  boolean suits(String field) {
    return this == TEXT
        || (spelling.matcher(field.strip()).matches() && parse(field.strip()) != null);
  }

  /** Stores a field, and returns false if it is no value of this type. */
  boolean store(String field, FieldVector vector, int row) {
    Object value = this == TEXT ? field : parse(field.strip());
    if (value == null) {
      return this != TEXT && isMissing(field);
    }
    switch (this) {
      case BOOLEAN -> ((BitVector) vector).setSafe(row, (Boolean) value ? 1 : 0);
      case INTEGER -> ((BigIntVector) vector).setSafe(row, (Long) value);
      case DOUBLE -> ((Float8Vector) vector).setSafe(row, (Double) value);
      case DATE -> ((DateDayVector) vector).setSafe(row, (int) ((LocalDate) value).toEpochDay());
      case TIMESTAMP -> ((TimeStampMicroVector) vector).setSafe(row, (Long) value);
      case TEXT -> ((VarCharVector) vector).setSafe(row, field.getBytes(UTF_8));
    }
    return true;
  }

  private @Nullable Object parse(String field) {
    try {
      return switch (this) {
        case BOOLEAN -> spelling.matcher(field).matches() ? Boolean.valueOf(field) : null;
        case INTEGER -> Longs.tryParse(field.startsWith("+") ? field.substring(1) : field);
        case DOUBLE -> real(field);
        case DATE -> LocalDate.parse(field);
        case TIMESTAMP -> micros(field);
        case TEXT -> field;
      };
    } catch (DateTimeException | NumberFormatException | ArithmeticException e) {
      return null;
    }
  }

  private static double real(String field) {
    return switch (field.toLowerCase(Locale.ROOT)) {
      case "nan", "+nan", "-nan" -> Double.NaN;
      case "inf", "+inf", "infinity", "+infinity" -> Double.POSITIVE_INFINITY;
      case "-inf", "-infinity" -> Double.NEGATIVE_INFINITY;
      default -> new BigDecimal(field).doubleValue();
    };
  }

  private static long micros(String field) {
    String iso =
        field.length() == "0000-00-00".length() ? field + "T00:00" : field.replace(' ', 'T');
    TemporalAccessor time =
        DateTimeFormatter.ISO_DATE_TIME.parseBest(
            iso.replaceFirst("(T.*[+-]\\d\\d)$", "$1:00"),
            OffsetDateTime::from,
            LocalDateTime::from);
    Instant instant =
        time instanceof LocalDateTime local ? local.toInstant(ZoneOffset.UTC) : Instant.from(time);
    return Math.addExact(
        Math.multiplyExact(instant.getEpochSecond(), 1_000_000), instant.getNano() / 1000);
  }
}
