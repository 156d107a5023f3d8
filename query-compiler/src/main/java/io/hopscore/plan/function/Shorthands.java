package io.hopscore.plan.function;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * The scalar functions that stand for other expressions, mostly since they treat nulls in their own
 * way.
 */
final class Shorthands {
  static final Set<String> NAMES =
      Set.of(
          "coalesce",
          "greatest",
          "least",
          "concat",
          "concat_ws",
          "if",
          "ifnull",
          "nullif",
          "%",
          "mod",
          "//",
          "||",
          "position",
          "tsa",
          "tsa_within",
          "tsa_stream");

  private static final Expr EMPTY = Exprs.text("");

  private Shorthands() {}

  static Expr expand(String name, List<Expr> args) {
    if (args.isEmpty()) {
      throw Functions.mismatch(name, args);
    }
    return switch (name) {
      case "coalesce" -> Exprs.coalesce(args);
      case "greatest" -> extreme("$greater", args);
      case "least" -> extreme("$lesser", args);
      case "concat" -> concat(args);
      case "concat_ws" -> separated(text(args.get(0)), args.subList(1, args.size()));
      case "tsa", "tsa_within", "tsa_stream" ->
          SeriesFunctions.call(Operator.Analytic.valueOf(name.toUpperCase(Locale.ROOT)), args);
      default -> {
        if (args.size() != (name.equals("if") ? 3 : 2)) {
          throw Functions.mismatch(name, args);
        }
        yield name.equals("if")
            ? Exprs.choose(args.get(0), args.get(1), args.get(2))
            : binary(name, args.get(0), args.get(1));
      }
    };
  }

  private static Expr binary(String name, Expr left, Expr right) {
    return switch (name) {
      case "ifnull" -> Exprs.coalesce(List.of(left, right));
      case "nullif" -> Exprs.nullIf(left, right);
      case "position" -> Functions.call("strpos", right, left);
      case "//" -> Functions.call("$quotient", left, Exprs.nullIf(right, Exprs.ZERO));
      case "||" ->
          left.type() == Type.BINARY && right.type() == Type.BINARY
              ? Functions.call("$concat", left, right)
              : Functions.call("$concat", text(left), text(right));
      default ->
          Functions.call(
              "$remainder",
              left,
              left.type() == Type.INTEGER && right.type() == Type.INTEGER
                  ? Exprs.nullIf(right, Exprs.ZERO)
                  : right);
    };
  }

  /** The greatest or least of the arguments that are not null. */
  private static Expr extreme(String pairwise, List<Expr> values) {
    List<Expr> args = Exprs.unified(values);
    Expr filler = Exprs.coalesce(args);
    Expr result = filler;
    for (Expr arg : args.subList(1, args.size())) {
      result = Functions.call(pairwise, result, Exprs.coalesce(List.of(arg, filler)));
    }
    return result;
  }

  private static Expr concat(List<Expr> args) {
    return args.stream()
        .map(arg -> Exprs.coalesce(List.of(text(arg), EMPTY)))
        .reduce((a, b) -> Functions.call("$concat", a, b))
        .orElseThrow();
  }

  /** Each part that is not null gets a separator before it, and the first of those is cut off. */
  private static Expr separated(Expr separator, List<Expr> args) {
    List<Expr> parts = new ArrayList<>(List.of(EMPTY));
    args.forEach(arg -> parts.add(binary("||", separator, arg)));
    return Functions.call(
        "substring",
        concat(parts),
        Functions.call("+", Functions.call("length", separator), Exprs.ONE));
  }

  private static Expr text(Expr value) {
    return Exprs.cast(value, Type.TEXT);
  }
}
