package io.hopscore.plan;

import io.hopscore.core.Type;
import io.hopscore.plan.Aggregate.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/**
 * An aggregate whose argument is split into factors, so that each can be aggregated as soon as its
 * columns have been read: a sum over paths of a product is a sum over hops of partial sums.
 */
record Product(Kind kind, Type type, List<Factor> factors) {
  // Keeps every partial sum of doubles finite, for any number of paths that can be counted.
  private static final double LARGEST_PRODUCT = 1e250;

  /**
   * One factor.
   *
   * @param early whether it may be evaluated on paths that later lead nowhere
   */
  record Factor(Expr expr, boolean divides, boolean early) {}

  /** Splits the argument only where its range shows that to be exact. */
  static Product of(Aggregate aggregate, Function<Expr, Range> leaves) {
    Expr argument = aggregate.argument();
    Range whole = Range.of(argument, leaves);
    List<Factor> factors = new ArrayList<>();
    split(argument, false, factors);
    if (aggregate.kind() == Kind.COUNT) {
      if (!whole.isFinite()) {
        factors = List.of(new Factor(argument, false, argument instanceof Expr.Ref));
      }
      List<Factor> present = new ArrayList<>();
      for (Factor factor : factors) {
        if (Range.of(factor.expr, leaves).nullable()) {
          present.add(
              new Factor(
                  Exprs.choose(Exprs.isNull(factor.expr), Expr.ZERO, Expr.ONE),
                  false,
                  factor.early));
        }
      }
      return new Product(Kind.TOTAL, Type.INTEGER, present);
    }
    if (!whole.isFinite() || !isExact(aggregate.kind(), factors, leaves)) {
      factors =
          List.of(new Factor(argument, false, whole.isFinite() || argument instanceof Expr.Ref));
    }
    return new Product(aggregate.kind(), aggregate.type(), factors);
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
    product = product == null ? Expr.ONE : product;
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

  private static void split(Expr expr, boolean divides, List<Factor> factors) {
    String name =
        expr instanceof Expr.Call call && call.operator() instanceof Operator.Scalar scalar
            ? scalar.name()
            : "";
    if (name.equals("*") || (name.equals("/") && !divides)) {
      split(expr.arg(0), divides, factors);
      split(expr.arg(1), divides || name.equals("/"), factors);
    } else if (name.equals("cast")
        && expr.type() == Type.DOUBLE
        && expr.arg(0).type() == Type.INTEGER) {
      split(expr.arg(0), divides, factors);
    } else if (!expr.equals(Expr.ONE)) {
      factors.add(new Factor(expr, divides, true));
    }
  }

  private static boolean isExact(Kind kind, List<Factor> factors, Function<Expr, Range> leaves) {
    double bound = 1;
    for (Factor factor : factors) {
      Range range = Range.of(factor.expr, leaves);
      range = factor.divides ? range.reciprocal() : range;
      if ((kind == Kind.MIN || kind == Kind.MAX) && range.low() < 0) {
        return false;
      }
      bound *= Math.max(1, range.magnitude());
    }
    return bound < LARGEST_PRODUCT;
  }
}
