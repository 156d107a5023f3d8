package io.hopscore.plan;

import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.plan.Aggregate.Kind;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** The aggregate functions, in terms of those that kernels compute. */
public final class Aggregates {
  private static final Set<String> NAMES =
      Set.of("count", "count_star", "sum", "avg", "mean", "min", "max");

  private Aggregates() {}

  public static Set<String> names() {
    return NAMES;
  }

  public static Type typeOf(String name, List<Expr> args) {
    return call(name, args, Exprs.TRUE, aggregate -> new Expr.Ref(0, 0, aggregate.type())).type();
  }

  /**
   * An aggregate function's value.
   *
   * @param filter the paths that count
   * @param results gives the column that will hold an aggregate
   */
  public static Expr call(
      String name, List<Expr> args, Expr filter, Function<Aggregate, Expr> results) {
    if (args.size() != (name.equals("count_star") ? 0 : 1)) {
      throw HopscoreException.invalid(name + " takes one argument, and not " + args.size());
    }
    Expr all = args.isEmpty() ? Exprs.ONE : args.get(0);
    Expr value =
        filter.equals(Exprs.TRUE) ? all : Exprs.choose(filter, all, Exprs.nullOf(all.type()));
    Aggregate count = value.equals(Exprs.ONE) ? Aggregate.ROWS : new Aggregate(Kind.COUNT, value);
    return switch (name) {
      case "count", "count_star" -> results.apply(count);
      case "min" -> results.apply(new Aggregate(Kind.MIN, value));
      case "max" -> results.apply(new Aggregate(Kind.MAX, value));
      case "sum" -> results.apply(new Aggregate(Kind.SUM, number(name, value)));
      case "avg", "mean" ->
          Functions.call(
              "/",
              results.apply(new Aggregate(Kind.SUM, Exprs.cast(number(name, value), Type.DOUBLE))),
              results.apply(count));
      default -> throw new IllegalArgumentException(name);
    };
  }

  private static Expr number(String name, Expr value) {
    if (!value.type().isNumeric() && value.type() != Type.BOOLEAN) {
      throw HopscoreException.invalid("Cannot apply " + name + " to " + value.type());
    }
    return value.type() == Type.BOOLEAN ? Exprs.cast(value, Type.INTEGER) : value;
  }
}
