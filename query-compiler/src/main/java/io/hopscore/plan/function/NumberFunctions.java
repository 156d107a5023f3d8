package io.hopscore.plan.function;

import static io.hopscore.plan.function.Functions.add;
import static io.hopscore.plan.function.Functions.macro;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import java.util.List;

/** Defines arithmetic and maths. */
final class NumberFunctions {
  private NumberFunctions() {}

  static void define() {
    arithmetic();
    maths();
  }

  private static void arithmetic() {
    add("+", "ii>i", "Math.addExact(%s, %s)");
    add("+", "dd>d", "(%s + %s)");
    add("-", "ii>i", "Math.subtractExact(%s, %s)");
    add("-", "dd>d", "(%s - %s)");
    add("-", "i>i", "Math.negateExact(%s)");
    add("-", "x>x", "Decimals.negate(%s)");
    add("-", "d>d", "(- %s)");
    add("*", "ii>i", "Math.multiplyExact(%s, %s)");
    add("*", "dd>d", "(%s * %s)");
    add("/", "dd>d", "(%s / %s)");
    add("$remainder", "ii>i", "Maths.remainder(%s, %s)");
    add("$remainder", "dd>d", "(%s %% %s)");
    macro("%", 2, NumberFunctions::remainder);
    add("$quotient", "ii>i", "Maths.quotient(%s, %s)");
    add("$quotient", "dd>d", "(%s / %s)");
    macro(
        "//",
        2,
        args -> Functions.call("$quotient", args.get(0), Exprs.nullIf(args.get(1), Exprs.ZERO)));
    macro("mod", 2, NumberFunctions::remainder);
  }

  private static void maths() {
    add("abs", "i>i", "Math.absExact(%s)");
    add("abs", "x>x", "Decimals.abs(%s)");
    add("abs", "d>d", "Math.abs(%s)");
    add("sign", "d>i", "(long) Math.signum(%s)");
    add("sqrt", "d>d", "Maths.sqrt(%s)");
    add("exp", "d>d", "Math.exp(%s)");
    add("ln", "d>d", "Maths.ln(%s)");
    add("log2", "d>d", "Maths.log2(%s)");
    add("log10 log", "d>d", "Maths.log10(%s)");
    add("log", "dd>d", "Maths.log(%s, %s)");
    add("pow power", "dd>d", "Maths.pow(%s, %s)");
    add("floor", "d>d", "Math.floor(%s)");
    add("ceil ceiling", "d>d", "Math.ceil(%s)");
    add("round trunc", "i>i", "%s");
    add("round", "d>d", "Maths.round(%s)");
    add("round", "ii>i", "Maths.round(%s, %s)");
    add("round", "di>d", "Maths.round(%s, %s)");
    add("lgamma", "d>d", "Maths.lgamma(%s)");
    add("&", "ii>i", "(%s & %s)");
    add("|", "ii>i", "(%s | %s)");
    add("xor", "ii>i", "(%s ^ %s)");
    add("~", "i>i", "(~ %s)");
    add("<<", "ii>i", "Maths.shiftLeft(%s, %s)");
    add(">>", "ii>i", "Maths.shiftRight(%s, %s)");
    add("pi", ">d", "Math.PI");
    for (String name : List.of("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "cbrt")) {
      add(name, "d>d", "Math." + name + "(%s)");
    }
    add("asin", "d>d", "Math.asin(Maths.unit(%s))");
    add("acos", "d>d", "Math.acos(Maths.unit(%s))");
    add("atan2", "dd>d", "Math.atan2(%s, %s)");
    add("degrees", "d>d", "Math.toDegrees(%s)");
    add("radians", "d>d", "Math.toRadians(%s)");
    add("isnan", "d>b", "(Double.isNaN(%s) ? 1L : 0L)");
    add("isinf", "d>b", "(Double.isInfinite(%s) ? 1L : 0L)");
    add("isfinite", "d>b", "(Double.isFinite(%s) ? 1L : 0L)");
    add("trunc", "d>d", "Maths.trunc(%s)");
  }

  private static Expr remainder(List<Expr> args) {
    boolean integers = args.stream().allMatch(arg -> arg.type() == Type.INTEGER);
    return Functions.call(
        "$remainder", args.get(0), integers ? Exprs.nullIf(args.get(1), Exprs.ZERO) : args.get(1));
  }
}
