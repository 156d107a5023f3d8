package io.hopscore.plan;

import io.hopscore.core.Type;

/** An aggregate function of one argument. All of them skip nulls. */
public record Aggregate(Kind kind, Expr argument) {
  /** {@code COUNT(*)}. */
  public static final Aggregate ROWS = new Aggregate(Kind.TOTAL, Exprs.ONE);

  /** The functions that kernels compute. The others are written in terms of these. */
  public enum Kind {
    COUNT,
    /** A sum of integers that is 0, and not null, over nothing. */
    TOTAL,
    SUM,
    MIN,
    MAX
  }

  public Type type() {
    return kind == Kind.COUNT ? Type.INTEGER : argument.type();
  }

  /** The aggregate that combines partial results of this one. */
  public Aggregate merging(Expr partial) {
    return new Aggregate(kind == Kind.COUNT ? Kind.TOTAL : kind, partial);
  }
}
