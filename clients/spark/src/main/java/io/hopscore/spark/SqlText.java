package io.hopscore.spark;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.engine.Request;
import io.hopscore.sql.Script;
import io.hopscore.sql.syntax.Namespace;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.spark.sql.connector.expressions.Expression;
import org.apache.spark.sql.connector.expressions.Literal;
import org.apache.spark.sql.connector.expressions.NamedReference;
import org.apache.spark.sql.connector.expressions.NullOrdering;
import org.apache.spark.sql.connector.expressions.SortDirection;
import org.apache.spark.sql.connector.expressions.SortOrder;
import org.apache.spark.sql.connector.expressions.aggregate.Avg;
import org.apache.spark.sql.connector.expressions.aggregate.Count;
import org.apache.spark.sql.connector.expressions.aggregate.CountStar;
import org.apache.spark.sql.connector.expressions.aggregate.Max;
import org.apache.spark.sql.connector.expressions.aggregate.Min;
import org.apache.spark.sql.connector.expressions.aggregate.Sum;
import org.apache.spark.sql.connector.expressions.filter.Predicate;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DateType;
import org.apache.spark.sql.types.DayTimeIntervalType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.TimestampNTZType;
import org.apache.spark.sql.types.TimestampType;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Writes Spark's expressions over some columns as SQL. Each method gives nothing for one that
 * hopscore lacks, or might compute in another way.
 */
record SqlText(Schema columns) {
  private static final ImmutableMap<String, String> OF_TEXT =
      ImmutableMap.of(
          "STARTS_WITH",
          "starts_with(%s, ?)",
          "ENDS_WITH",
          "ends_with(%s, ?)",
          "CONTAINS",
          "contains(%s, ?)");
  private static final ImmutableMap<String, String> COMPARISONS =
      ImmutableMap.<String, String>builder()
          .put("=", "%s = ?")
          .put("<>", "%s <> ?")
          .put("<", "%s < ?")
          .put("<=", "%s <= ?")
          .put(">", "%s > ?")
          .put(">=", "%s >= ?")
          .put("<=>", "%s IS NOT DISTINCT FROM ?")
          .buildOrThrow();

  /** A query as the table {@code q}, whatever comment or semicolon it ends in. */
  static String subquery(String sql) {
    return "(" + Script.of(sql).statements().get(0) + "\n) AS q";
  }

  /** The same, with its columns under the names that a result gives them. */
  String renamed(String sql) {
    return subquery(sql)
        + columns.getFields().stream()
            .map(field -> Namespace.quoted(field.getName()))
            .collect(joining(", ", "(", ")"));
  }

  static String named(String column) {
    return "q." + Namespace.quoted(column);
  }

  Optional<Request> condition(Expression expression) {
    if (!(expression instanceof Predicate predicate) || predicate.children().length == 0) {
      return Optional.empty();
    }
    List<Expression> sides = List.of(predicate.children());
    String name = predicate.name();
    if (name.equals("NOT")) {
      return condition(sides.get(0))
          .map(term -> new Request("NOT (" + term.sql() + ")", term.parameters()));
    } else if (name.equals("AND") || name.equals("OR")) {
      return all(sides, this::condition).map(terms -> joined(terms, name));
    }
    return field(sides.get(0))
        .flatMap(
            field ->
                all(
                        sides.subList(1, sides.size()),
                        side -> value(side).filter(value -> fits(side, field)))
                    .flatMap(values -> test(name, named(field.getName()), values)));
  }

  /** A column, or an aggregate of one. */
  Optional<String> output(Expression expression) {
    if (expression instanceof CountStar) {
      return Optional.of("COUNT(*)");
    } else if (expression instanceof Count count) {
      return column(count.column())
          .map(column -> "COUNT(" + distinct(count.isDistinct()) + column + ")");
    } else if (expression instanceof Min min) {
      return column(min.column()).map("MIN(%s)"::formatted);
    } else if (expression instanceof Max max) {
      return column(max.column()).map("MAX(%s)"::formatted);
    } else if (expression instanceof Sum sum && addsAlike(sum.column())) {
      return column(sum.column()).map(column -> "SUM(" + distinct(sum.isDistinct()) + column + ")");
    } else if (expression instanceof Avg mean && !mean.isDistinct() && addsAlike(mean.column())) {
      return column(mean.column()).map("AVG(CAST(%s AS DOUBLE))"::formatted);
    }
    return column(expression);
  }

  Optional<String> order(SortOrder order) {
    return output(order.expression())
        .map(
            key ->
                key
                    + (order.direction() == SortDirection.DESCENDING ? " DESC" : "")
                    + (order.nullOrdering() == NullOrdering.NULLS_FIRST
                        ? " NULLS FIRST"
                        : " NULLS LAST"));
  }

  static Request joined(List<Request> terms, String junction) {
    List<@Nullable Object> parameters = new ArrayList<>();
    terms.forEach(term -> parameters.addAll(term.parameters()));
    return new Request(
        terms.stream().map(Request::sql).collect(joining(") " + junction + " (", "(", ")")),
        parameters);
  }

  /** All the items, written; or nothing, if one cannot be. */
  static <A, B> Optional<List<B>> all(List<A> items, Function<A, Optional<B>> write) {
    List<B> written = items.stream().flatMap(item -> write.apply(item).stream()).toList();
    return written.size() == items.size() ? Optional.of(written) : Optional.empty();
  }

  private static Optional<Request> test(String name, String column, List<Object> values) {
    return Optional.ofNullable(
        switch (name) {
          case "IS_NULL" -> new Request(column + " IS NULL");
          case "IS_NOT_NULL" -> new Request(column + " IS NOT NULL");
          case "IN" -> values.isEmpty() ? null : new Request(column + " IN ?", List.of(values));
          default -> values.size() == 1 ? compared(name, column, values.get(0)) : null;
        });
  }

  private static @Nullable Request compared(String name, String column, Object value) {
    String form =
        (value instanceof String && OF_TEXT.containsKey(name) ? OF_TEXT : COMPARISONS).get(name);
    return form == null ? null : new Request(form.formatted(column), List.of(value));
  }

  private Optional<String> column(Expression expression) {
    return field(expression).map(field -> named(field.getName()));
  }

  /** Spark adds decimals exactly, and hopscore as doubles. */
  private boolean addsAlike(Expression column) {
    return field(column)
        .map(SparkTypes::of)
        .filter(type -> type instanceof NumericType && !(type instanceof DecimalType))
        .isPresent();
  }

  /** A comparison with a column of nanoseconds is made in those, which reach only 292 years. */
  private static boolean fits(Expression constant, Field column) {
    Type type = ArrowTypes.computed(column.getType());
    return (type != Type.TIMESTAMP_NS && type != Type.DURATION_NS)
        || (constant instanceof Literal<?> literal
            && literal.value() instanceof Long micros
            && micros > Long.MIN_VALUE / 1000
            && micros < Long.MAX_VALUE / 1000);
  }

  private Optional<Field> field(Expression expression) {
    return columns.getFields().stream()
        .filter(
            field ->
                expression instanceof NamedReference named
                    && List.of(named.fieldNames()).equals(List.of(field.getName())))
        .filter(SparkTypes::isAlike)
        .findFirst();
  }

  private static String distinct(boolean isDistinct) {
    return isDistinct ? "DISTINCT " : "";
  }

  private static Optional<Object> value(Expression expression) {
    if (!(expression instanceof Literal<?> literal) || literal.value() == null) {
      return Optional.empty();
    }
    Object value = literal.value();
    DataType type = literal.dataType();
    if (type instanceof DateType) {
      return Optional.of(LocalDate.ofEpochDay((Integer) value));
    } else if (type instanceof TimestampType || type instanceof TimestampNTZType) {
      return Optional.of(Instant.EPOCH.plus((Long) value, ChronoUnit.MICROS));
    } else if (type instanceof DayTimeIntervalType) {
      return Optional.of(Duration.of((Long) value, ChronoUnit.MICROS));
    } else if (value instanceof UTF8String text) {
      return type.equals(DataTypes.StringType) && text.isValid()
          ? Optional.of(text.toString())
          : Optional.empty();
    } else if (value instanceof Decimal decimal) {
      return Optional.of(decimal.toJavaBigDecimal());
    } else if (value instanceof Float single) {
      return Optional.of(single.doubleValue());
    }
    return Optional.of(value)
        .filter(
            plain ->
                type instanceof NumericType
                    || type instanceof BooleanType
                    || type instanceof BinaryType);
  }
}
