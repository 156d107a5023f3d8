package io.hopscore.sql.type;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.NestedKeys;
import io.hopscore.core.Type;
import io.hopscore.function.scalar.Casts;
import io.hopscore.function.scalar.Zones;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.function.ListFunctions;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.sql.syntax.Constant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/** Casts, and the one type that several values can share. */
public final class Conversions {
  final Slots slots;
  final ExactNumbers numbers;
  final Timestamps moments;

  public Conversions(Slots slots) {
    this.slots = slots;
    this.numbers = new ExactNumbers(slots);
    this.moments = new Timestamps(slots);
  }

  /** A literal or a parameter, in its slot. */
  public Value constant(int slot, Constant constant) {
    Expr.Param param = new Expr.Param(slot, constant.type());
    if (constant.items() != null) {
      return new Value(param, new SqlType.ListOf(SqlType.of(constant.items())));
    }
    return (constant.isDecimal() || constant.type() == Type.DECIMAL)
            && !(constant.value() instanceof List)
        ? numbers.literal(param, constant.written())
        : Value.of(param);
  }

  /** As it is sent or stored. */
  public Value settled(Value value) {
    return value.type() instanceof SqlType.Written
        ? Value.of(numbers.real(value))
        : value.type().isDecimal() ? value.with(numbers.key(value)) : value;
  }

  public Expr truth(Value value) {
    return cast(value, SqlType.Flat.BOOLEAN).expr();
  }

  /** For a function that knows nothing of decimals, which then are doubles. */
  Expr plain(Value value) {
    return value.hasScale() ? numbers.real(value) : value.expr();
  }

  public static boolean isBoundTimestamp(Expr expr) {
    return Timestamps.isBound(expr);
  }

  /**
   * A value as a table's column holds it. With {@code isBound}, a timestamp is a moment already.
   */
  public Expr assigned(Value value, SqlType column, boolean isBound) {
    return cast(isBound && column.zone() != null ? Timestamps.inUtc(value.expr()) : value, column)
        .expr();
  }

  /** The values in their common type, and held alike. */
  public List<Value> unified(List<Value> values) {
    SqlType type = common(values);
    if (values.stream()
        .allMatch(
            value ->
                value.type().equals(type) && value.expr().type() == values.get(0).expr().type())) {
      return values;
    }
    return type.isDecimal()
        ? numbers.alike(values, numbers.size(new Value(Exprs.ZERO, type))).stream()
            .map(expr -> new Value(expr, type))
            .toList()
        : values.stream().map(value -> cast(value, type)).toList();
  }

  /**
   * Lists or structs in the type in which they are compared. A literal in one meets a float in the
   * other as a float.
   */
  List<Value> compared(List<Value> values) {
    if (values.stream()
        .allMatch(value -> value.expr().isConstant() || withoutFloats(value.type()))) {
      return unified(values);
    }
    SqlType type =
        common(
            values.stream()
                .map(
                    value ->
                        value.expr().isConstant()
                            ? new Value(value.expr(), withFloats(value.type()))
                            : value)
                .toList());
    return values.stream().map(value -> cast(value, type)).toList();
  }

  private static boolean withoutFloats(SqlType type) {
    return type instanceof SqlType.ListOf list
        ? !list.item().isFloat()
        : type instanceof SqlType.Struct struct
            ? struct.types().stream().allMatch(Conversions::withoutFloats)
            : !type.isFloat();
  }

  private static SqlType withFloats(SqlType type) {
    if (type instanceof SqlType.Struct struct) {
      return new SqlType.Struct(
          struct.names(), struct.types().stream().map(Conversions::withFloats).toList());
    }
    return type instanceof SqlType.ListOf list && list.item().equals(SqlType.Flat.DOUBLE)
        ? new SqlType.ListOf(SqlType.Flat.FLOAT)
        : type.equals(SqlType.Flat.DOUBLE) ? SqlType.Flat.FLOAT : type;
  }

  /** A text takes the type of the others. */
  SqlType common(List<Value> values) {
    if (values.size() == 2 && values.get(0).type().equals(values.get(1).type())) {
      return values.get(0).type();
    }
    List<Value> typed = values.stream().filter(value -> !value.isUntyped()).toList();
    if (typed.stream().map(Value::type).distinct().count() <= 1) {
      return typed.isEmpty() ? SqlType.Untyped.NULL : typed.get(0).type();
    }
    List<Value> others = typed.stream().filter(value -> value.type().held() != Type.TEXT).toList();
    if (others.isEmpty()) {
      return SqlType.Flat.TEXT;
    } else if (others.stream().anyMatch(value -> value.type().held() == Type.NESTED)) {
      return typed.stream().map(Value::type).reduce(this::commonNested).orElseThrow();
    }
    Type held =
        others.stream().map(value -> value.type().held()).reduce(Exprs::common).orElseThrow();
    if (held.isNumeric()) {
      return commonNumber(others);
    }
    String zone =
        others.stream()
            .map(value -> value.type().zone())
            .filter(Objects::nonNull)
            .min(Comparator.comparing(Zones::isUtc))
            .orElse(null);
    return zone == null ? SqlType.of(held) : SqlType.Flat.timestamp(held, zone);
  }

  /** Converts a value to one that a column of this type can hold. */
  public Value cast(Value value, SqlType type) {
    if (value.type().equals(type)) {
      return type.isDecimal() ? settled(value) : value;
    } else if (value.isUntyped()) {
      return new Value(Exprs.nullOf(type.held()), type);
    } else if (type instanceof SqlType.Written written) {
      return new Value(
          value.isExact() || value.type().held() == Type.BOOLEAN
              ? numbers.writtenUnits(value, written.scale())
              : numbers.writtenUnits(Value.of(plain(value)), written.scale()),
          type);
    } else if (value.type().equals(SqlType.Struct.ESTIMATE) && type.held() != Type.NESTED) {
      return cast(Value.of(Exprs.cast(value.expr(), Type.DOUBLE)), type);
    } else if (type.held() == Type.TEXT && value.type().held() == Type.NESTED) {
      return new Value(
          Functions.call("$nested_text", value.expr(), Exprs.text(described(value.type()))), type);
    } else if (type.held() == Type.NESTED || value.type().held() == Type.NESTED) {
      return new Value(nested(value, type), type);
    }
    ArrowType arrow = type.field("").getType();
    return new Value(
        switch (type.held()) {
          case TEXT -> text(value);
          case INTEGER -> integer(value, (ArrowType.Int) arrow);
          case DOUBLE -> real(value, ArrowNumbers.bits(arrow));
          case DECIMAL -> decimal(value, arrow);
          case TIMESTAMP, TIMESTAMP_NS -> {
            Expr moment = moments.timestamp(value, type.held(), type.zone());
            yield ArrowTypes.storedPerUnit(arrow) == 1
                ? moment
                : Functions.call("$coarse", moment, Exprs.integer(ArrowTypes.storedPerUnit(arrow)));
          }
          default ->
              Exprs.cast(value.hasScale() ? plain(value) : Timestamps.local(value), type.held());
        },
        type);
  }

  /** A cast that gives null where it would fail. */
  public Value tryCast(Value value, SqlType type) {
    Type from = value.expr().type();
    if (value.isUntyped() || (from != Type.TEXT && !from.isNumeric())) {
      return cast(value, type);
    } else if (type.zone() != null || type.held() == Type.NESTED) {
      throw HopscoreException.invalid("TRY_CAST to " + type.sqlName() + " is not supported");
    }
    // A parameter would be converted, and fail, before any test of it.
    Value opaque =
        from == Type.TEXT || from == Type.DOUBLE
            ? value.with(Functions.call("$opaque", value.expr()))
            : value;
    Value cast = cast(opaque, type);
    return cast.with(
        Exprs.choose(fits(opaque, type), cast.expr(), Exprs.nullOf(cast.expr().type())));
  }

  /** Whether a text or a number can be cast to a type. */
  private Expr fits(Value value, SqlType type) {
    ArrowType arrow = type.field("").getType();
    Expr text = text(value);
    if (arrow instanceof ArrowType.Decimal decimal) {
      return Functions.call(
          "$fits_decimal",
          text,
          Exprs.integer(decimal.getPrecision()),
          Exprs.integer(decimal.getScale()));
    } else if (arrow instanceof ArrowType.Int integer && !integer.getIsSigned()) {
      Expr number = Functions.call("round", Exprs.cast(text, Type.DOUBLE));
      Expr isInRange =
          Exprs.and(
              List.of(
                  Comparisons.of(">=", number, Exprs.ZERO),
                  Exprs.less(
                      number,
                      new Expr.Literal(Type.DOUBLE, Math.scalb(1.0, integer.getBitWidth())))));
      return Exprs.choose(fits(value, SqlType.Flat.DOUBLE), isInRange, Exprs.FALSE);
    } else if (type.isFloat()) {
      Expr size = Functions.call("abs", Exprs.cast(text, Type.DOUBLE));
      return Exprs.choose(
          fits(value, SqlType.Flat.DOUBLE),
          Exprs.or(
              List.of(
                  Comparisons.of(
                      "<=", size, new Expr.Literal(Type.DOUBLE, (double) Float.MAX_VALUE)),
                  Exprs.not(Functions.call("isfinite", size)))),
          Exprs.FALSE);
    }
    return value.expr().type() != Type.TEXT && type.held() != Type.INTEGER
        ? Exprs.TRUE
        : Functions.call(
            "$converts",
            text,
            Exprs.text(type.held().name()),
            Exprs.integer(type.held() == Type.INTEGER ? ArrowNumbers.bits(arrow) : Long.SIZE));
  }

  /** A computed integer has 64 bits, and a computed time has the unit that it is held in. */
  public static Value computed(Value value) {
    SqlType type = value.type();
    return !(type instanceof SqlType.Flat) || type.isDecimal()
        ? value
        : type.isFloat()
            ? new Value(value.expr(), SqlType.Flat.FLOAT)
            : Timestamps.inZoneOf(value, value.expr());
  }

  /** A type, in the form that {@code NestedTexts} reads. */
  String described(SqlType type) {
    List<@Nullable String> parts = new ArrayList<>();
    if (type instanceof SqlType.ListOf list) {
      Collections.addAll(parts, "LIST", described(list.item()));
    } else if (type instanceof SqlType.Struct struct) {
      parts.add("STRUCT");
      IntStream.range(0, struct.names().size())
          .forEach(
              i ->
                  Collections.addAll(
                      parts, struct.names().get(i), described(struct.types().get(i))));
    } else if (type instanceof SqlType.Ordered ordered) {
      Collections.addAll(
          parts, Type.TEXT.name(), NestedKeys.join(new ArrayList<>(ordered.labels())));
    } else {
      Collections.addAll(
          parts,
          type.held().name(),
          type.isDecimal()
              ? Integer.toString(numbers.size(new Value(Exprs.ZERO, type)).scale())
              : type.isFloat() ? "FLOAT" : Objects.requireNonNullElse(type.zone(), ""));
    }
    return NestedKeys.join(parts);
  }

  private Expr text(Value value) {
    if (value.hasScale()) {
      return Functions.call(
          "$places", numbers.key(value), Exprs.integer(numbers.size(value).scale()));
    }
    return value.type().isFloat()
        ? Exprs.cast(Functions.call("$shortest", value.expr()), Type.TEXT)
        : Timestamps.text(value);
  }

  /** Halves of decimals round away from zero, and those of doubles to even. */
  private Expr integer(Value value, ArrowType.Int type) {
    Expr whole =
        Exprs.cast(
            value.type() instanceof SqlType.Written
                ? Functions.call("$whole_digits", numbers.real(value))
                : settled(value).expr(),
            Type.INTEGER);
    return type.getBitWidth() == Long.SIZE
        ? whole
        : Functions.call(
            type.getIsSigned() ? "$narrow" : "$unsigned", whole, Exprs.integer(type.getBitWidth()));
  }

  private Expr real(Value value, int bits) {
    Expr real = numbers.real(value);
    if (bits == Float.SIZE && slots.isConstant(real)) {
      return slots.derive(real, Type.DOUBLE, "float", number -> Casts.toFloat((Double) number));
    }
    return bits == Double.SIZE
        ? real
        : Functions.call(bits == Float.SIZE ? "$float" : "$half", real);
  }

  /** A constant double is taken as it was written, and any other is rounded as a double. */
  private Expr decimal(Value value, ArrowType type) {
    ArrowType.Decimal decimal = ArrowTypes.asDecimal(type);
    Expr scale = Exprs.integer(decimal.getScale());
    Expr exact =
        !value.hasScale() && value.expr().type() == Type.DOUBLE && !slots.isConstant(value.expr())
            ? Functions.call("$rounded", value.expr(), scale)
            : numbers.key(value);
    return type instanceof ArrowType.Int
        ? Functions.call("$unsigned", exact)
        : Functions.call("$decimal", exact, Exprs.integer(decimal.getPrecision()), scale);
  }

  private SqlType commonNumber(List<Value> values) {
    if (values.stream().anyMatch(value -> value.type().equals(SqlType.Flat.DOUBLE))) {
      return SqlType.Flat.DOUBLE;
    } else if (values.stream().anyMatch(value -> value.type().isFloat())) {
      return SqlType.Flat.FLOAT;
    } else if (values.stream().noneMatch(Value::hasScale)) {
      return SqlType.Flat.INTEGER;
    }
    ExactNumbers.Size size =
        values.stream().map(numbers::size).reduce(ExactNumbers.Size::with).orElseThrow();
    return values.stream().anyMatch(value -> value.type().isDecimal())
        ? size.decimal()
        : size.written();
  }

  private SqlType commonNested(SqlType left, SqlType right) {
    BinaryOperator<SqlType> common =
        (a, b) -> common(List.of(new Value(Exprs.ZERO, a), new Value(Exprs.ZERO, b)));
    if (left instanceof SqlType.ListOf a && right instanceof SqlType.ListOf b) {
      return new SqlType.ListOf(common.apply(a.item(), b.item()));
    } else if (left instanceof SqlType.Struct a
        && right instanceof SqlType.Struct b
        && a.types().size() == b.types().size()) {
      SqlType.Struct named = a.names().contains("") ? b : a;
      if (!a.names().contains("")
          && !b.names().contains("")
          && !a.names().stream()
              .allMatch(name -> b.names().stream().anyMatch(name::equalsIgnoreCase))) {
        throw HopscoreException.invalid("Combining structs with different fields is not supported");
      }
      return new SqlType.Struct(
          named.names(),
          IntStream.range(0, a.types().size())
              .mapToObj(
                  i ->
                      common.apply(
                          a.types().get(source(a, named, i)), b.types().get(source(b, named, i))))
              .toList());
    } else if ((left.equals(SqlType.Struct.ESTIMATE) || left.held().isNumeric())
        && (right.equals(SqlType.Struct.ESTIMATE) || right.held().isNumeric())) {
      return SqlType.Flat.DOUBLE;
    }
    throw HopscoreException.invalid(
        "Cannot compare or combine " + left.sqlName() + " and " + right.sqlName());
  }

  private Expr nested(Value value, SqlType type) {
    Expr expr = value.expr();
    if (value.type() instanceof SqlType.Struct from
        && type instanceof SqlType.Struct to
        && from.types().size() == to.types().size()) {
      List<Expr> fields =
          IntStream.range(0, to.types().size())
              .mapToObj(
                  i ->
                      cast(NestedValues.field(value, source(from, to, i)), to.types().get(i))
                          .expr())
              .toList();
      return Exprs.choose(
          Exprs.isNull(expr), Exprs.nullOf(Type.NESTED), ListFunctions.pack(fields));
    } else if (value.type() instanceof SqlType.ListOf from
        && type instanceof SqlType.ListOf to
        && convertsItems(from, to)) {
      return isHeldAlike(from.item(), to.item())
          ? expr
          : to.item().isFloat()
              ? Functions.call("$floats", nested(value, new SqlType.ListOf(SqlType.Flat.DOUBLE)))
              : Functions.call(
                  "$convert",
                  expr,
                  Exprs.text(from.item().held().name()),
                  Exprs.text(to.item().held().name()));
    }
    throw HopscoreException.invalid(
        "A cast from " + value.type().sqlName() + " to " + type.sqlName() + " is not supported");
  }

  /**
   * Whether items need no change. One that is too large for its type is refused when it is sent or
   * stored.
   */
  private static boolean isHeldAlike(SqlType from, SqlType to) {
    if (from instanceof SqlType.ListOf a && to instanceof SqlType.ListOf b) {
      return isHeldAlike(a.item(), b.item());
    } else if (from instanceof SqlType.Struct a && to instanceof SqlType.Struct b) {
      return a.names().equals(b.names())
          && IntStream.range(0, a.types().size())
              .allMatch(i -> isHeldAlike(a.types().get(i), b.types().get(i)));
    }
    return from == SqlType.Untyped.NULL
        || (from.held() == to.held()
            && from.held() != Type.NESTED
            && (from.isFloat() || !to.isFloat())
            && (from.zone() == null) == (to.zone() == null));
  }

  /**
   * The field that gives another struct's field its value: the one of its name, or without names
   * the one at its position.
   */
  private static int source(SqlType.Struct from, SqlType.Struct to, int field) {
    return from.names().contains("") || to.names().contains("")
        ? field
        : NestedValues.position(from, to.names().get(field));
  }

  /** Whether {@link #cast} takes one list to the other. Any other must be cast item by item. */
  public static boolean convertsItems(SqlType.ListOf from, SqlType.ListOf to) {
    Type held = from.item().held();
    SqlType item = to.item();
    return isHeldAlike(from.item(), item)
        || (held == Type.TEXT
            && item.held() != Type.NESTED
            && item.zone() == null
            && !item.isDecimal()
            && !item.isFloat())
        || ((held == Type.INTEGER || held == Type.DOUBLE)
            && (item.equals(SqlType.Flat.DOUBLE) || item.equals(SqlType.Flat.FLOAT)));
  }

  public static boolean isZoned(ArrowType type) {
    return new SqlType.Flat(type).zone() != null;
  }
}
