package io.hopscore.sql.type;

import com.google.common.math.LongMath;
import com.google.common.primitives.Ints;
import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DecimalKeys;
import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.ArrowType;

/**
 * Exact arithmetic, with DuckDB's result types. A result of up to 18 digits is computed on its
 * units, in checked 64-bit integers. A wider one is computed on its key, which is slower. Sums are
 * always of integers.
 */
final class ExactNumbers {
  private static final int NARROW = DecimalKeys.LONG_DIGITS;
  private static final int USUAL = 38;
  // A double holds every integer of so many digits, and these powers of ten, exactly.
  private static final int DOUBLE_DIGITS = 15;
  private static final int DOUBLE_POWERS = 22;
  // A sum of wider numbers is split into sums of so many of their digits each.
  private static final int SUMMED_WHOLE = 15;
  private static final int LIMB_DIGITS = 9;

  /** The digits of a decimal, and how many of them follow its point. */
  record Size(int precision, int scale) {
    int whole() {
      return precision - scale;
    }

    Size with(Size other) {
      int places = Math.max(scale, other.scale);
      return new Size(Math.max(whole(), other.whole()) + places, places);
    }

    SqlType decimal() {
      return new SqlType.Flat(
          ArrowTypes.decimal(
              Ints.constrainToRange(precision, 1, ArrowTypes.MOST_DIGITS),
              Math.min(scale, ArrowTypes.MOST_DIGITS)));
    }

    SqlType written() {
      return scale > DOUBLE_POWERS
          ? SqlType.Flat.DOUBLE
          : new SqlType.Written(Math.min(precision, USUAL), scale);
    }
  }

  private final Slots slots;

  ExactNumbers(Slots slots) {
    this.slots = slots;
  }

  /** A number with a point, or one that is too large for an integer. */
  Value literal(Expr.Param slot, BigDecimal number) {
    Size size = size(number.precision(), number.scale());
    if (slot.type() == Type.DECIMAL) {
      return new Value(slot, size.decimal());
    } else if (number.precision() > DOUBLE_DIGITS || size.scale > DOUBLE_POWERS) {
      return Value.of(slot);
    }
    double perOne = power(size.scale);
    // DuckDB counts the zero before the point.
    return new Value(
        slots.derive(
            slot,
            Type.DOUBLE,
            List.of("units", perOne),
            value -> Math.rint((Double) value * perOne)),
        new Size(Math.max(size.precision, size.scale + 1), size.scale).written());
  }

  Size size(Value value) {
    if (value.type() instanceof SqlType.Written written) {
      return new Size(written.precision(), written.scale());
    } else if (value.type().isDecimal()) {
      ArrowType.Decimal decimal = ArrowTypes.asDecimal(((SqlType.Flat) value.type()).arrow());
      return size(decimal.getPrecision(), decimal.getScale());
    }
    int bits =
        slots.isConstant(value.expr())
                && slots.ask(value.expr(), number -> ((Long) number).intValue() == (Long) number)
            ? Integer.SIZE
            : value.type() instanceof SqlType.Flat flat ? ArrowNumbers.bits(flat.arrow()) : 1;
    return new Size(
        bits <= Byte.SIZE ? 3 : bits == Short.SIZE ? 5 : bits == Integer.SIZE ? 10 : 19, 0);
  }

  /** The nearest double. */
  Expr real(Value value) {
    Expr expr = value.expr();
    if (!value.hasScale() || expr.type() == Type.DECIMAL) {
      return Exprs.cast(expr, Type.DOUBLE);
    }
    double perOne = power(size(value).scale);
    return perOne == 1
        ? Exprs.cast(expr, Type.DOUBLE)
        : slots.isConstant(expr)
            ? slots.derive(
                expr,
                Type.DOUBLE,
                List.of("/", perOne),
                units -> ((Number) units).doubleValue() / perOne)
            : Functions.call("/", expr, new Expr.Literal(Type.DOUBLE, perOne));
  }

  /** As a stored decimal is held. */
  Expr key(Value value) {
    Expr expr = value.expr();
    if (!value.hasScale() || expr.type() == Type.DECIMAL) {
      return Exprs.cast(expr, Type.DECIMAL);
    } else if (value.type() instanceof SqlType.Written) {
      return Exprs.cast(real(value), Type.DECIMAL);
    }
    return Functions.call("$of_units", expr, Exprs.integer(size(value).scale));
  }

  /** As an integer, at a scale that is no less than its own. */
  Expr units(Value value, int scale) {
    Expr expr = value.expr();
    if (expr.type() == Type.DECIMAL && slots.isConstant(expr)) {
      return slots.derive(expr, Type.INTEGER, scale, key -> DecimalKeys.units((String) key, scale));
    }
    Expr own =
        expr.type() == Type.DECIMAL
            ? Functions.call("$units", expr, Exprs.integer(size(value).scale))
            : Exprs.cast(expr, Type.INTEGER);
    int more = scale - size(value).scale;
    return more == 0 ? own : Functions.call("*", own, Exprs.integer(LongMath.pow(10, more)));
  }

  /** As a {@link SqlType.Written} holds it, at a scale that is no less than its own. */
  Expr writtenUnits(Value value, int scale) {
    Expr own = Exprs.cast(value.expr(), Type.DOUBLE);
    double more = power(scale - (value.hasScale() ? size(value).scale : 0));
    return more == 1 || Exprs.isNullLiteral(own)
        ? own
        : slots.isConstant(own)
            ? slots.derive(own, Type.DOUBLE, List.of("*", more), units -> (Double) units * more)
            : Functions.call("*", own, new Expr.Literal(Type.DOUBLE, more));
  }

  /** Exact numbers in one form. They stay keys if they can, since tests of those run on ids. */
  List<Expr> alike(List<Value> values, Size size) {
    boolean anyUnits =
        values.stream()
            .anyMatch(
                value ->
                    value.expr().type() != Type.DECIMAL
                        && !slots.isConstant(value.expr())
                        && !value.isUntyped());
    boolean fit =
        size.scale <= NARROW
            && values.stream()
                .allMatch(
                    value ->
                        value.isUntyped()
                            || (value.isExact()
                                && (size(value).whole() + size.scale <= NARROW
                                    || (value.expr().type() == Type.INTEGER
                                        && size(value).scale == size.scale))));
    return values.stream()
        .map(value -> anyUnits && fit ? units(value, size.scale) : key(value))
        .toList();
  }

  /** {@code +}, {@code -}, {@code *} or {@code %} of exact numbers, of which one has a scale. */
  Value arithmetic(String symbol, Value left, Value right) {
    Size a = size(left);
    Size b = size(right);
    boolean multiplies = symbol.equals("*");
    Size exact =
        multiplies
            ? new Size(a.precision + b.precision, a.scale + b.scale)
            : new Size(a.with(b).precision + (symbol.equals("%") ? 0 : 1), a.with(b).scale);
    if (!left.type().isDecimal() && !right.type().isDecimal()) {
      return !(exact.written() instanceof SqlType.Written)
          ? Value.of(Functions.call(symbol, real(left), real(right)))
          : new Value(
              Functions.call(
                  symbol,
                  writtenUnits(left, multiplies ? a.scale : exact.scale),
                  divisor(symbol, writtenUnits(right, multiplies ? b.scale : exact.scale))),
              exact.written());
    }
    int widest = Math.max(a.precision, b.precision);
    // As in DuckDB, a product of narrow decimals stays narrow.
    int most =
        multiplies && widest <= NARROW && exact.scale < NARROW
            ? NARROW
            : widest <= USUAL && exact.scale <= USUAL ? USUAL : ArrowTypes.MOST_DIGITS;
    Size size = new Size(Math.min(most, exact.precision), exact.scale);
    // A long also holds the sum of two narrow ones.
    if ((multiplies ? size : a.with(b)).precision <= NARROW) {
      return new Value(
          Functions.call(
              symbol,
              units(left, multiplies ? a.scale : size.scale),
              units(right, multiplies ? b.scale : size.scale)),
          size.decimal());
    }
    return new Value(
        switch (symbol) {
          case "*" -> Functions.call("$exact_multiply", key(left), key(right));
          case "%" -> Functions.call("$exact_remainder", key(left), divisor(symbol, key(right)));
          default ->
              Functions.call(
                  "$exact_add",
                  key(left),
                  symbol.equals("+") ? key(right) : Functions.call("-", key(right)));
        },
        size.decimal());
  }

  /** {@code round}, {@code floor}, {@code ceil} or {@code trunc}, to so many places. */
  Value round(String function, Value value, long wanted) {
    Size own = size(value);
    int places = (int) Math.max(-ArrowTypes.MOST_DIGITS - 1, Math.min(own.scale, wanted));
    Size size = new Size(own.precision, Math.max(0, places));
    if (places == own.scale) {
      return value;
    } else if (value.type() instanceof SqlType.Written) {
      Expr whole =
          Functions.call(
              function,
              Functions.call(
                  "/", value.expr(), new Expr.Literal(Type.DOUBLE, power(own.scale - places))));
      return new Value(
          places >= 0
              ? whole
              : Functions.call("*", whole, new Expr.Literal(Type.DOUBLE, power(-places))),
          size.written());
    }
    RoundingMode mode =
        switch (function) {
          case "round" -> RoundingMode.HALF_UP;
          case "floor" -> RoundingMode.FLOOR;
          case "trunc" -> RoundingMode.DOWN;
          default -> RoundingMode.CEILING;
        };
    return new Value(
        Functions.call("$exact_round", key(value), Exprs.integer(places), Exprs.text(mode.name())),
        size.decimal());
  }

  /**
   * The sum of a decimal, given the means to sum a number. Distinct values must be summed whole.
   */
  Value sum(Value value, boolean distinct, UnaryOperator<Expr> sum) {
    Size own = size(value);
    Size size = new Size(own.precision <= USUAL ? USUAL : ArrowTypes.MOST_DIGITS, own.scale);
    if (value.type() instanceof SqlType.Written) {
      return new Value(sum.apply(value.expr()), size.written());
    } else if (own.precision <= SUMMED_WHOLE || distinct) {
      return new Value(sum.apply(units(value, own.scale)), size.decimal());
    }
    List<Expr> limbs = new ArrayList<>();
    if (value.expr().type() == Type.INTEGER) {
      Expr base = Exprs.integer(LongMath.pow(10, LIMB_DIGITS));
      limbs.add(Functions.call("$remainder", value.expr(), base));
      limbs.add(Functions.call("$quotient", value.expr(), base));
    }
    for (int done = 0;
        value.expr().type() == Type.DECIMAL && done < own.precision;
        done += LIMB_DIGITS) {
      limbs.add(
          Functions.call(
              "$digits",
              value.expr(),
              Exprs.integer(own.scale - done),
              Exprs.integer(LIMB_DIGITS)));
    }
    return new Value(
        IntStream.range(0, limbs.size())
            .mapToObj(
                i ->
                    Functions.call(
                        "$of_units",
                        sum.apply(limbs.get(i)),
                        Exprs.integer(own.scale - (long) i * LIMB_DIGITS)))
            .reduce((a, b) -> Functions.call("$exact_add", a, b))
            .orElseThrow(),
        size.decimal());
  }

  private static Expr divisor(String symbol, Expr value) {
    return symbol.equals("%") ? Exprs.nullIf(value, Exprs.ZERO) : value;
  }

  /** Arrow allows a scale below 0, and one above the precision. */
  private static Size size(int precision, int scale) {
    return new Size(Math.max(0, precision - scale) + Math.max(0, scale), Math.max(0, scale));
  }

  private static double power(int exponent) {
    return Math.pow(10, exponent);
  }
}
