package io.hopscore.plan.rule.chain;

import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Chain;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.rule.Optimizer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Takes apart the divisor of a score such as Jaccard's, Dice's or Tversky's, for a {@link
 * Chain.Divisor}.
 */
final class DivisorParts {
  private static final Expr ONE = new Expr.Literal(Type.DOUBLE, 1.0);

  private final AfterScores after;
  private final Chain.Sum sum;
  private final List<Expr> multiplesOfSum = new ArrayList<>();
  private final List<Expr> constants = new ArrayList<>();
  private final Map<AfterScores.Side, Expr> addends = new EnumMap<>(AfterScores.Side.class);

  private DivisorParts(AfterScores after, Chain.Sum sum) {
    this.after = after;
    this.sum = sum;
  }

  /** Null if the divisor has no such form, or its parts cannot be kept for the next query. */
  static Chain.@Nullable Divisor of(
      Expr divisor, Chain.Sum sum, AfterScores after, Optimizer optimizer) {
    DivisorParts parts = new DivisorParts(after, sum);
    if (!parts.add(divisor, ONE)) {
      return null;
    }
    Plan ofSource = parts.addend(AfterScores.Side.SOURCE);
    Plan ofTarget = parts.addend(AfterScores.Side.TARGET);
    if (!Stream.of(ofSource, ofTarget)
        .allMatch(plan -> plan == null || optimizer.subplans().canBeKept(plan))) {
      return null;
    }
    return new Chain.Divisor(
        parts.total(parts.multiplesOfSum.stream()),
        parts.total(parts.constants.stream()),
        parts.total(
            Stream.concat(parts.multiplesOfSum.stream(), parts.constants.stream())
                .map(each -> Functions.call("abs", each))),
        ofSource == null ? null : optimizer.keptIfPossible(ofSource),
        ofTarget == null ? null : optimizer.keptIfPossible(ofTarget));
  }

  /**
   * Adds an expression times a constant. The source and the target may each have one addend only,
   * since two could cancel unseen.
   */
  private boolean add(Expr expr, Expr times) {
    if (!expr.type().isNumeric()) {
      return false;
    } else if (sum.equals(after.sum(expr))) {
      return multiplesOfSum.add(times);
    } else if (after.side(expr) == AfterScores.Side.CONSTANT) {
      return constants.add(product(times, expr));
    } else if (after.side(expr) != AfterScores.Side.MIXED && after.isSimple(expr)) {
      return addends.put(after.side(expr), product(times, expr)) == null;
    }
    String shape = expr instanceof Expr.Call call ? call.function() + call.args().size() : "";
    return switch (shape) {
      case "+2" -> add(expr.arg(0), times) && add(expr.arg(1), times);
      case "-2" -> add(expr.arg(0), times) && add(expr.arg(1), Functions.call("-", times));
      case "*2" -> {
        int constant = after.side(expr.arg(0)) == AfterScores.Side.CONSTANT ? 0 : 1;
        yield after.side(expr.arg(constant)) == AfterScores.Side.CONSTANT
            && add(expr.arg(1 - constant), product(times, expr.arg(constant)));
      }
      case "/2" ->
          after.side(expr.arg(1)) == AfterScores.Side.CONSTANT
              && add(expr.arg(0), Functions.call("/", times, expr.arg(1)));
      case "cast1" ->
          expr.type() == Type.DOUBLE
              && expr.arg(0).type() == Type.INTEGER
              && add(expr.arg(0), times);
      default -> false;
    };
  }

  private static Expr product(Expr times, Expr number) {
    Expr real = Exprs.cast(number, Type.DOUBLE);
    return times.equals(ONE) ? real : Functions.call("*", times, real);
  }

  private @Nullable Plan addend(AfterScores.Side side) {
    return after.weights(side, Stream.ofNullable(addends.get(side)).toList(), false);
  }

  private @Nullable Plan total(Stream<Expr> parts) {
    return after.weights(
        AfterScores.Side.CONSTANT,
        parts.reduce((a, b) -> Functions.call("+", a, b)).stream().toList(),
        false);
  }
}
