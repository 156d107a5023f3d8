package io.hopscore.plan.function;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The functions of time series. Where a number is needed, an estimate stands for its answer. */
public final class SeriesFunctions {
  private SeriesFunctions() {}

  /** The estimate whose answer an expression is; or else the expression. */
  public static Expr behindAnswer(Expr expr) {
    return expr instanceof Expr.Call call
            && call.operator() instanceof Operator.Scalar scalar
            && Set.of("answer", "cast").contains(scalar.name())
            && call.arg(0).type() == Type.NESTED
        ? call.arg(0)
        : expr;
  }

  static Expr call(Operator.Analytic analytic, List<Expr> args) {
    List<Expr> cast = new ArrayList<>();
    for (Expr arg : args) {
      Type type = cast.size() == 1 ? Type.DOUBLE : Type.TEXT;
      if (args.size() < 3 || !Functions.fits(arg, type)) {
        throw HopscoreException.invalid(
            "Write %s('expression', %s, series, ...), with the column series of a series table"
                .formatted(
                    analytic.name().toLowerCase(Locale.ROOT),
                    analytic == Operator.Analytic.TSA_WITHIN ? "milliseconds" : "error"));
      }
      cast.add(Exprs.cast(arg, type));
    }
    return new Expr.Call(analytic, cast, Type.NESTED);
  }
}
