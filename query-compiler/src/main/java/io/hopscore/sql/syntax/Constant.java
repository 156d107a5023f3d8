package io.hopscore.sql.syntax;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Iterables;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.BinaryKeys;
import io.hopscore.core.DecimalKeys;
import io.hopscore.core.NestedKeys;
import io.hopscore.core.Type;
import io.hopscore.function.scalar.Casts;
import io.hopscore.function.scalar.Decimals;
import io.hopscore.function.scalar.Ticks;
import io.hopscore.proto.ParameterValues;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A literal, a parameter's value, or a list of them.
 *
 * @param value as {@link Parameters} holds it
 * @param spelling how it appears in the name of a column
 * @param isDecimal whether it was written with a point and no exponent, and so is exact
 * @param items if it is one value that is a list, the type of its items
 */
public record Constant(
    Type type, Object value, String spelling, boolean isDecimal, @Nullable Type items) {
  /** DuckDB reads a longer number as a double. */
  public static final int DECIMAL_DIGITS = 38;

  public Constant(Type type, Object value, String spelling) {
    this(type, value, spelling, false);
  }

  private Constant(Type type, Object value, String spelling, boolean isDecimal) {
    this(type, value, spelling, isDecimal, null);
  }

  /**
   * A number as written, with its sign. It is a decimal only if neither an integer nor a double has
   * its digits.
   */
  public static Constant number(String text) {
    Long integer = com.google.common.primitives.Longs.tryParse(text);
    if (integer != null) {
      return new Constant(Type.INTEGER, integer, integer.toString());
    }
    double real = Double.parseDouble(text);
    boolean exponent = text.contains("e") || text.contains("E");
    if (!exponent && text.chars().filter(Character::isDigit).count() <= DECIMAL_DIGITS) {
      String key = Decimals.parse(text);
      if (!text.contains(".") || !key.equals(Decimals.of(real))) {
        return new Constant(Type.DECIMAL, key, text, text.contains("."));
      }
    }
    return new Constant(Type.DOUBLE, real, exponent ? Casts.toText(real) : text, !exponent);
  }

  public static Constant text(String text) {
    return new Constant(Type.TEXT, text, "'" + text.replace("'", "''") + "'");
  }

  /** A value that a client has bound, other than null. */
  public static Constant of(Object value, String spelling) {
    if (value instanceof Long || value instanceof Integer) {
      return new Constant(Type.INTEGER, ((Number) value).longValue(), spelling);
    } else if (value instanceof Double || value instanceof String) {
      return new Constant(value instanceof Double ? Type.DOUBLE : Type.TEXT, value, spelling);
    } else if (value instanceof Boolean truth) {
      return new Constant(Type.BOOLEAN, truth ? 1L : 0L, spelling);
    } else if (value instanceof LocalDate date) {
      return new Constant(Type.DATE, date.toEpochDay(), spelling);
    } else if (value instanceof Instant time) {
      Duration since = Duration.between(Instant.EPOCH, time);
      return time.truncatedTo(ChronoUnit.MICROS).equals(time)
          ? new Constant(Type.TIMESTAMP, ParameterValues.micros(since), spelling)
          : new Constant(
              Type.TIMESTAMP_NS,
              Ticks.add(Ticks.multiply(since.getSeconds(), 1_000_000_000), since.getNano()),
              spelling);
    } else if (value instanceof LocalTime time) {
      return new Constant(Type.TIME, time.toNanoOfDay(), spelling);
    } else if (value instanceof Duration span) {
      return new Constant(Type.DURATION, ParameterValues.micros(span), spelling);
    } else if (value instanceof byte[] bytes) {
      return new Constant(Type.BINARY, BinaryKeys.key(bytes), spelling);
    } else if (value instanceof BigDecimal exact) {
      return new Constant(
          Type.DECIMAL, Decimals.parse(exact.toPlainString()), spelling, exact.scale() > 0);
    }
    if (value instanceof List<?> list) {
      return list(list, spelling);
    }
    throw HopscoreException.invalid(
        "The parameter " + spelling + " has a type that is not supported.");
  }

  /** A bound list that stands for one value. Integers beside doubles become doubles. */
  private static Constant list(List<?> values, String spelling) {
    List<@Nullable Constant> items = new ArrayList<>();
    values.forEach(value -> items.add(value == null ? null : of(value, spelling)));
    Set<Type> types = items.stream().filter(Objects::nonNull).map(Constant::type).collect(toSet());
    Type type =
        types.equals(Set.of(Type.INTEGER, Type.DOUBLE))
            ? Type.DOUBLE
            : types.size() > 1 ? Type.NESTED : Iterables.getFirst(types, Type.INTEGER);
    if (type == Type.NESTED) {
      throw HopscoreException.invalid(
          "The list " + spelling + " must hold single values of one type.");
    }
    StringBuilder key = new StringBuilder();
    items.forEach(
        item ->
            key.append(
                NestedKeys.item(
                    item == null
                        ? null
                        : NestedKeys.keyOf(
                            type == Type.DOUBLE ? Casts.convert(item.value, type) : item.value))));
    return new Constant(Type.NESTED, key.toString(), spelling, false, type);
  }

  /** Whether a client has bound it. */
  public boolean isBound() {
    return spelling.startsWith("$");
  }

  /** The digits and places of a decimal, as it was written. */
  public BigDecimal written() {
    return isBound() ? DecimalKeys.value((String) value) : new BigDecimal(spelling);
  }

  /** All of it that a plan may depend on. */
  String kind() {
    boolean exact = !(value instanceof List) && (isDecimal || type == Type.DECIMAL);
    return type
        + (value instanceof List ? "[]" + isDecimal : "")
        + (isBound() ? "$" : "")
        + (items == null ? "" : items)
        + (exact ? "," + written().precision() + "," + written().scale() : "");
  }

  /** One constant for the items of each type. */
  public static List<Constant> lists(List<Constant> items) {
    Map<Type, List<Constant>> byType = new EnumMap<>(Type.class);
    items.forEach(item -> byType.computeIfAbsent(item.type, type -> new ArrayList<>()).add(item));
    return byType.values().stream()
        .map(
            same ->
                new Constant(
                    same.get(0).type,
                    same.stream().map(Constant::value).toList(),
                    same.stream().map(Constant::spelling).collect(joining(", ")),
                    same.stream().allMatch(item -> item.isDecimal && !item.isBound())))
        .toList();
  }
}
