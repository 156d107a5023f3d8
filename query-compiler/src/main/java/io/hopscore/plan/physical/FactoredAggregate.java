package io.hopscore.plan.physical;

import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Aggregate.Kind;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * An aggregate whose argument is split into factors, so that each can be aggregated as soon as its
 * columns have been read: a sum over paths of a product is a sum over hops of partial sums.
 */
record FactoredAggregate(Kind kind, Type type, List<Factor> factors) {
  // Keeps every partial sum of doubles finite, for any number of paths that can be counted.
  private static final double LARGEST_PRODUCT = 1e250;

  /**
   * One factor.
   *
   * @param early whether it may be evaluated on paths that later lead nowhere
   * @param range of what it multiplies by, which is a reciprocal if it divides
   */
  record Factor(Expr expr, boolean divides, boolean early, Range range) {
    Factor(Expr expr, boolean divides, boolean early, Function<Expr, Range> leaves) {
      this(
          expr,
          divides,
          early,
          divides ? Range.of(expr, leaves).reciprocal() : Range.of(expr, leaves));
    }

    Factor replace(UnaryOperator<Expr> leaves) {
      return new Factor(expr.replace(leaves), divides, early, range);
    }
  }

  /** The range of a product of factors that are not negative; for any others, it is unknown. */
  static Range rangeOf(List<Factor> some) {
    double low = 1;
    double high = 1;
    boolean nullable = false;
    for (Factor factor : some) {
      if (!(factor.range.low() >= 0)) {
        return Range.UNKNOWN;
      }
      // Counting no factor as more than 1 rules out an underflow, in any order of multiplying.
      low *= Math.min(1, factor.range.low());
      high *= factor.range.high();
      nullable |= factor.range.nullable();
    }
    return new Range(low < 1 / LARGEST_PRODUCT ? 0 : low, high, nullable);
  }

  /** Splits the argument only where its range shows that to be exact. */
  static FactoredAggregate of(Aggregate aggregate, Function<Expr, Range> leaves) {
    Expr argument = aggregate.argument();
    Range whole = Range.of(argument, leaves);
    List<Factor> factors = new ArrayList<>();
    split(argument, false, leaves, factors);
    if (aggregate.kind() == Kind.COUNT) {
      if (!whole.isFinite()) {
        factors = List.of(new Factor(argument, false, argument instanceof Expr.Ref, leaves));
      }
      List<Factor> present = new ArrayList<>();
      for (Factor factor : factors) {
        if (factor.range.nullable()) {
          present.add(
              new Factor(
                  Exprs.choose(Exprs.isNull(factor.expr), Exprs.ZERO, Exprs.ONE),
                  false,
                  factor.early,
                  new Range(0, 1, false)));
        }
      }
      return new FactoredAggregate(Kind.TOTAL, Type.INTEGER, present);
    }
    if (!whole.isFinite() || !isExact(aggregate.kind(), factors)) {
      factors =
          List.of(
              new Factor(
                  argument, false, whole.isFinite() || argument instanceof Expr.Ref, leaves));
    }
    return new FactoredAggregate(aggregate.kind(), aggregate.type(), factors);
  }

  /** Whether each duplicate of a path counts. */
  boolean adds() {
    return kind == Kind.SUM || kind == Kind.TOTAL;
  }

  /** The product of some factors, in this aggregate's type; of none, the integer 1. */
  Expr multiply(List<Factor> some) {
    Expr product = null;
    for (Factor factor : some) {
      if (!factor.divides) {
        Expr value = Exprs.cast(factor.expr, type);
        product = product == null ? value : Functions.call("*", product, value);
      }
    }
    product = product == null ? Exprs.ONE : product;
    for (Factor factor : some) {
      if (factor.divides) {
        product = Functions.call("/", product, factor.expr);
      }
    }
    return product;
  }

  /** The aggregate's value over all that is left of it. */
  Expr value() {
    return Exprs.cast(multiply(factors), type);
  }

  private static void split(
      Expr expr, boolean divides, Function<Expr, Range> leaves, List<Factor> factors) {
    String name =
        expr instanceof Expr.Call call && call.operator() instanceof Operator.Scalar scalar
            ? scalar.name()
            : "";
    if (name.equals("*") || (name.equals("/") && !divides)) {
      split(expr.arg(0), divides, leaves, factors);
      split(expr.arg(1), divides || name.equals("/"), leaves, factors);
    } else if (name.equals("cast")
        && expr.type() == Type.DOUBLE
        && expr.arg(0).type() == Type.INTEGER) {
      split(expr.arg(0), divides, leaves, factors);
    } else if (!expr.equals(Exprs.ONE)) {
      factors.add(new Factor(expr, divides, true, leaves));
    }
  }

  private static boolean isExact(Kind kind, List<Factor> factors) {
    double bound = 1;
    for (Factor factor : factors) {
      Range range = factor.range;
      if ((kind == Kind.MIN || kind == Kind.MAX) && range.low() < 0) {
        return false;
      }
      bound *= Math.max(1, range.magnitude());
    }
    return bound < LARGEST_PRODUCT;
  }
}
