package io.hopscore.sql;

import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Exprs;
import io.hopscore.plan.Functions;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Gives the meaning of SQL's operators and casts, which {@link Rewriter} has turned into calls. */
final class Syntax {
  static final String CAST_PREFIX = "$cast ";

  private static final Pattern SLOT = Pattern.compile("\\$([A-Z_]+)(\\[])?");
  private static final Pattern DECIMAL =
      Pattern.compile("(?:DECIMAL|NUMERIC)(?:\\((\\d\\d?)(?:,(\\d\\d?))?\\))?");
  private static final long DEFAULT_DECIMAL_DIGITS = 18;
  private static final long DEFAULT_DECIMAL_SCALE = 3;

  private Syntax() {}

  /** The type of the slot that a call of this name stands for, if it stands for one. */
  static Optional<Type> slotType(String name) {
    Matcher slot = SLOT.matcher(name);
    return slot.matches() ? Optional.of(Type.valueOf(slot.group(1))) : Optional.empty();
  }

  static Type typeOf(String name, List<Expr> args) {
    return slotType(name).orElseGet(() -> call(name, args).type());
  }

  static Expr call(String name, List<Expr> args) {
    if (name.startsWith(CAST_PREFIX)) {
      return cast(args.get(0), name.substring(CAST_PREFIX.length()));
    }
    return switch (name) {
      case "=" -> Exprs.equal(args.get(0), args.get(1));
      case "<>", "!=" -> Exprs.not(call("=", args));
      case "<" -> Exprs.less(args.get(0), args.get(1));
      case ">" -> Exprs.less(args.get(1), args.get(0));
      case "<=" -> Exprs.not(call(">", args));
      case ">=" -> Exprs.not(call("<", args));
      case "is not distinct from" -> Exprs.same(args.get(0), args.get(1));
      case "is distinct from" -> Exprs.not(Exprs.same(args.get(0), args.get(1)));
      case "is true" -> Exprs.isTrue(args.get(0));
      case "is false" -> Exprs.isTrue(Exprs.not(args.get(0)));
      case "is not true" -> Exprs.not(call("is true", args));
      case "is not false" -> Exprs.not(call("is false", args));
      case "$in list" -> Exprs.in(args.get(0), (Expr.Param) args.get(1));
      case "$between" ->
          Exprs.and(
              List.of(
                  call(">=", args.subList(0, 2)), call("<=", List.of(args.get(0), args.get(2)))));
      case "$case" -> cases(args);
      case "$or" -> Exprs.or(args);
      default -> Functions.call(name, args);
    };
  }

  /** Pairs of a condition and a value, and then the value for all else. */
  private static Expr cases(List<Expr> args) {
    int branches = args.size() / 2;
    List<Expr> values =
        Exprs.unified(
            IntStream.rangeClosed(0, branches)
                .mapToObj(i -> args.get(Math.min(2 * i + 1, args.size() - 1)))
                .toList());
    Expr result = values.get(branches);
    for (int i = branches - 1; i >= 0; i--) {
      result = Exprs.choose(args.get(2 * i), values.get(i), result);
    }
    return result;
  }

  private static Expr cast(Expr value, String type) {
    Matcher decimal = DECIMAL.matcher(type);
    if (decimal.matches()) {
      long digits =
          decimal.group(1) == null ? DEFAULT_DECIMAL_DIGITS : Long.parseLong(decimal.group(1));
      long scale =
          decimal.group(2) != null
              ? Long.parseLong(decimal.group(2))
              : decimal.group(1) != null ? 0 : DEFAULT_DECIMAL_SCALE;
      return Functions.call(
          "$decimal",
          Exprs.cast(value, Type.DOUBLE),
          new Expr.Literal(Type.INTEGER, digits),
          new Expr.Literal(Type.INTEGER, scale));
    }
    return switch (type.replaceFirst("^(VARCHAR|CHAR|CHARACTER)\\(\\d+\\)$", "TEXT")) {
      case "BOOLEAN", "BOOL" -> Exprs.cast(value, Type.BOOLEAN);
      case "TINYINT", "INT1" -> narrow(value, Byte.SIZE);
      case "SMALLINT", "INT2", "INT16" -> narrow(value, Short.SIZE);
      case "INTEGER", "INT", "INT4", "INT32" -> narrow(value, Integer.SIZE);
      case "BIGINT", "INT8", "INT64", "LONG", "HUGEINT" -> Exprs.cast(value, Type.INTEGER);
      case "FLOAT", "REAL", "FLOAT4" -> Functions.call("$float", Exprs.cast(value, Type.DOUBLE));
      case "DOUBLE", "FLOAT8" -> Exprs.cast(value, Type.DOUBLE);
      case "TEXT", "VARCHAR", "STRING", "CHAR", "CHARACTER" -> Exprs.cast(value, Type.TEXT);
      case "DATE" -> Exprs.cast(value, Type.DATE);
      case "TIMESTAMP", "DATETIME" -> Exprs.cast(value, Type.TIMESTAMP);
      case "TIMESTAMPTZ" ->
          value.type() == Type.TEXT
              ? Functions.call("$zoned", value)
              : Exprs.cast(value, Type.TIMESTAMP);
      case "TIMESTAMP_NS" -> Exprs.cast(value, Type.TIMESTAMP_NS);
      default -> throw HopscoreException.invalid("The type " + type + " is not supported");
    };
  }

  private static Expr narrow(Expr value, long bits) {
    return Functions.call(
        "$narrow", Exprs.cast(value, Type.INTEGER), new Expr.Literal(Type.INTEGER, bits));
  }
}
