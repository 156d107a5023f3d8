package io.hopscore.plan.logical;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.Type;
import io.hopscore.function.aggregate.AggregateFunction;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A function of many rows: of a group, or of a window's frame. Every aggregate and window function
 * is written in terms of these.
 *
 * @param filter the rows that count
 * @param order in which the rows of a group are taken
 */
public record Reduction(
    Kind kind,
    List<Expr> args,
    Expr filter,
    boolean distinct,
    List<Order> order,
    @Nullable AggregateFunction function) {
  public Reduction(Kind kind, List<Expr> args, Expr filter, boolean distinct, List<Order> order) {
    this(kind, args, filter, distinct, order, null);
  }

  /** Kernels compute the first four. */
  public enum Kind {
    COUNT,
    SUM,
    MIN,
    MAX,
    /** An estimate of the number of distinct values. */
    APPROX_DISTINCT,
    /** A value and a fraction; it interpolates. */
    QUANTILE_CONT,
    QUANTILE_DISC,
    /** The sum of the products of two arguments' distances from their means. */
    CO_DEVIATION,
    /** What the accumulator of the {@code function} makes of a value. */
    ACCUMULATED,
    /** A text and a separator. */
    STRING_AGG,
    /** A value and a position among the rows, from 1. */
    NTH,
    LAST,
    ROW_NUMBER,
    /** A number that no other row has, and that needs no sort. */
    ROW_ID,
    RANK,
    DENSE_RANK,
    PERCENT_RANK,
    CUME_DIST,
    NTILE,
    /** A value, how many rows back it is taken from, and what to give if there is no such row. */
    LAG
  }

  /** One term of an order. */
  public record Order(Expr value, boolean descending, boolean nullsFirst) {}

  public Type type() {
    return switch (kind) {
      case ACCUMULATED -> requireNonNull(function).gives(args.get(0).type());
      case COUNT, APPROX_DISTINCT, ROW_NUMBER, ROW_ID, RANK, DENSE_RANK, NTILE -> Type.INTEGER;
      case QUANTILE_CONT, CO_DEVIATION, PERCENT_RANK, CUME_DIST -> Type.DOUBLE;
      case SUM, MIN, MAX, QUANTILE_DISC, STRING_AGG, NTH, LAST, LAG -> args.get(0).type();
    };
  }

  /** The same function for a kernel, apart from {@code distinct}; or null if kernels lack it. */
  @Nullable Aggregate aggregate() {
    if (kind.compareTo(Kind.MAX) > 0) {
      return null;
    }
    Expr value = filtered();
    return kind == Kind.COUNT && value.equals(Exprs.ONE)
        ? Aggregate.ROWS
        : new Aggregate(Aggregate.Kind.valueOf(kind.name()), value);
  }

  /** The first argument, which is null in the rows that do not count. */
  Expr filtered() {
    return filter.equals(Exprs.TRUE)
        ? args.get(0)
        : Exprs.choose(filter, args.get(0), Exprs.nullOf(args.get(0).type()));
  }
}
