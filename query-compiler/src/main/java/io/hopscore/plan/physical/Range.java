package io.hopscore.plan.physical;

import com.google.common.collect.Iterables;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Plan;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Bounds on the values of an expression. They prove that factorising is exact: an expression with
 * finite bounds cannot fail, overflow or be infinite, on any row.
 */
public record Range(double low, double high, boolean nullable) implements Serializable {
  public static final Range UNKNOWN =
      new Range(Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY, true);

  // A little under 2^63, to leave room for the rounding of longs to doubles.
  private static final double LARGEST_INTEGER = 9.2e18;
  private static final double LARGEST_DEGREE = 1e12;

  /** The range of an expression, given those of its columns and parameters. */
  public static Range of(Expr expr, Function<Expr, Range> leaves) {
    if (expr.type() == Type.DECIMAL && !(expr instanceof Expr.Ref)) {
      return UNKNOWN;
    } else if (expr instanceof Expr.Literal literal) {
      return ofValue(literal.value());
    }
    if (!(expr instanceof Expr.Call call)) {
      return leaves.apply(expr);
    }
    List<Range> args = new ArrayList<>();
    for (Expr arg : call.args()) {
      args.add(of(arg, leaves));
      if (!args.get(args.size() - 1).isFinite()) {
        return UNKNOWN;
      }
    }
    if (call.operator() instanceof Operator.Degree) {
      return new Range(0, LARGEST_DEGREE, false);
    }
    Range range =
        call.operator() instanceof Operator.Scalar scalar
            ? ofScalar(scalar, args)
            : ofForm((Operator.Form) call.operator(), args);
    return call.type() == Type.INTEGER && !(range.magnitude() < LARGEST_INTEGER) ? UNKNOWN : range;
  }

  /** The range of a parameter, or of a column of one of a join's atoms. */
  public static Range ofLeaf(
      Expr leaf,
      Plan.Select join,
      List<? extends Statistics> atoms,
      Function<Expr.Param, List<Object>> values) {
    if (leaf instanceof Expr.Ref ref) {
      Range range = atoms.get(ref.atom()).range(ref.column());
      boolean padded = join.atoms().get(ref.atom()).role() == Atom.Role.LEFT;
      return new Range(range.low, range.high, range.nullable || padded);
    }
    return ofValue(Iterables.getFirst(values.apply((Expr.Param) leaf), null));
  }

  /** Anything but a number gets the range of 0. */
  public static Range ofValue(@Nullable Object value) {
    double number = value instanceof Number known ? known.doubleValue() : 0;
    return new Range(number, number, value == null);
  }

  /** The least range around this one whose ends are 0 or powers of two, with either sign. */
  Range widened() {
    return new Range(-atLeast(-low), atLeast(high), nullable);
  }

  private static double atLeast(double value) {
    if (value == 0 || !Double.isFinite(value)) {
      return value;
    }
    double towardsZero =
        Math.abs(value) < Double.MIN_NORMAL
            ? 0
            : Math.copySign(Math.scalb(1.0, Math.getExponent(value)), value);
    return towardsZero >= value ? towardsZero : Math.max(2 * towardsZero, Double.MIN_NORMAL);
  }

  public boolean isFinite() {
    return Double.isFinite(low) && Double.isFinite(high);
  }

  public double magnitude() {
    return Math.max(Math.abs(low), Math.abs(high));
  }

  public Range reciprocal() {
    return low > 0 || high < 0 ? new Range(1 / high, 1 / low, nullable) : UNKNOWN;
  }

  private static Range ofForm(Operator.Form form, List<Range> args) {
    return switch (form) {
      case IF -> args.get(1).union(args.get(2));
      case COALESCE -> args.stream().reduce(Range::union).orElseThrow();
      case IS_NULL -> new Range(0, 1, false);
      case AND, OR, NOT, EQUAL, LESS, IN, TEST ->
          new Range(0, 1, args.stream().anyMatch(Range::nullable));
    };
  }

  private static Range ofScalar(Operator.Scalar scalar, List<Range> args) {
    if (args.isEmpty() || !scalar.parameters().stream().allMatch(Type::isNumeric)) {
      return UNKNOWN;
    }
    Range a = args.get(0);
    Range b = args.get(args.size() - 1);
    return switch (scalar.name() + args.size()) {
      case "cast1" -> scalar.result() == Type.DOUBLE ? a : UNKNOWN;
      case "+2" -> a.corners(b, Double::sum, scalar);
      case "-2" -> a.corners(b, (x, y) -> x - y, scalar);
      case "*2" -> a.corners(b, (x, y) -> x * y, scalar);
      case "/2" -> b.reciprocal().isFinite() ? a.corners(b, (x, y) -> x / y, scalar) : UNKNOWN;
      case "pow2", "power2" -> a.low > 0 ? a.corners(b, Math::pow, scalar) : UNKNOWN;
      case "$greater2" -> a.corners(b, Math::max, scalar);
      case "$lesser2" -> a.corners(b, Math::min, scalar);
      case "-1" -> new Range(-a.high, -a.low, a.nullable);
      case "abs1" -> new Range(Math.max(0, Math.max(a.low, -a.high)), a.magnitude(), a.nullable);
      case "sqrt1" -> a.ascending(Math::sqrt);
      case "exp1" -> a.ascending(Math::exp);
      case "ln1" -> a.ascending(Math::log);
      case "log1", "log101" -> a.ascending(Math::log10);
      case "log21" -> a.ascending(x -> Math.log(x) / Math.log(2));
      case "floor1" -> a.ascending(Math::floor);
      case "ceil1", "ceiling1" -> a.ascending(Math::ceil);
      default -> UNKNOWN;
    };
  }

  public Range union(Range other) {
    return new Range(
        Math.min(low, other.low), Math.max(high, other.high), nullable || other.nullable);
  }

  private Range ascending(DoubleUnaryOperator function) {
    return new Range(function.applyAsDouble(low), function.applyAsDouble(high), nullable);
  }

  /** The range of a function that has its extremes where both arguments have theirs. */
  private Range corners(
      Range other, java.util.function.DoubleBinaryOperator function, Operator.Scalar scalar) {
    double a = function.applyAsDouble(low, other.low);
    double b = function.applyAsDouble(low, other.high);
    double c = function.applyAsDouble(high, other.low);
    double d = function.applyAsDouble(high, other.high);
    // Beyond 2^53 the bounds of integers were rounded, and a difference could hide a zero.
    double largest = Math.max(magnitude(), other.magnitude());
    double slack = scalar.result() == Type.INTEGER && largest > 0x1p53 ? 2 * Math.ulp(largest) : 0;
    return new Range(
        Math.min(Math.min(a, b), Math.min(c, d)) - slack,
        Math.max(Math.max(a, b), Math.max(c, d)) + slack,
        nullable || other.nullable);
  }
}
