package io.hopscore.plan.function;

import static io.hopscore.core.Type.BOOLEAN;
import static io.hopscore.core.Type.DOUBLE;
import static io.hopscore.core.Type.INTEGER;
import static io.hopscore.core.Type.TEXT;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Operator.Scalar;
import java.util.ArrayList;
import java.util.List;

/**
 * The scalar functions that a kernel writes out as Java's own operators, and those that are alike
 * for every type.
 */
final class Operators {
  private final List<Scalar> all = new ArrayList<>();

  private Operators() {}

  static List<Scalar> all() {
    Operators operators = new Operators();
    operators.arithmetic();
    operators.casts();
    for (Type type : Type.values()) {
      operators.ofAnyType(type);
    }
    return operators.all;
  }

  private void arithmetic() {
    binary("+", INTEGER, "Math.addExact(%s, %s)");
    binary("-", INTEGER, "Math.subtractExact(%s, %s)");
    binary("*", INTEGER, "Math.multiplyExact(%s, %s)");
    binary("&", INTEGER, "(%s & %s)");
    binary("|", INTEGER, "(%s | %s)");
    unary("-", INTEGER, INTEGER, "Math.negateExact(%s)");
    unary("~", INTEGER, INTEGER, "(~ %s)");
    binary("+", DOUBLE, "(%s + %s)");
    binary("-", DOUBLE, "(%s - %s)");
    binary("*", DOUBLE, "(%s * %s)");
    binary("/", DOUBLE, "(%s / %s)");
    binary("$quotient", DOUBLE, "(%s / %s)");
    binary("$remainder", DOUBLE, "(%s %% %s)");
    unary("-", DOUBLE, DOUBLE, "(- %s)");
  }

  private void casts() {
    unary(Functions.CAST, BOOLEAN, INTEGER, "%s");
    unary(Functions.CAST, BOOLEAN, DOUBLE, "(double) %s");
    unary(Functions.CAST, INTEGER, DOUBLE, "(double) %s");
    unary(Functions.CAST, INTEGER, BOOLEAN, "(%s != 0 ? 1L : 0L)");
    unary(Functions.CAST, DOUBLE, BOOLEAN, "(%s != 0 ? 1L : 0L)");
    unary("$single_precision", DOUBLE, DOUBLE, "(double) (float) (%s)");
    unary("$opaque", TEXT, TEXT, "%s");
    unary("$opaque", DOUBLE, DOUBLE, "%s");
  }

  /** The greater and the lesser of two, and the way into a list and out of it. */
  private void ofAnyType(Type type) {
    binary("$greater", type, "Maths.greater(%s, %s)");
    binary("$lesser", type, "Maths.lesser(%s, %s)");
    unary(
        "$key" + type,
        type,
        TEXT,
        type.isHeldAsText()
            ? "%s"
            : type == DOUBLE ? "NestedKeys.key(DoubleKeys.key(%s))" : "NestedKeys.key(%s)");
    unary(
        "$value" + type,
        TEXT,
        type,
        type.isHeldAsText()
            ? "%s"
            : type == DOUBLE ? "DoubleKeys.value(NestedKeys.number(%s))" : "NestedKeys.number(%s)");
  }

  private void unary(String name, Type from, Type to, String code) {
    all.add(new Scalar(name, List.of(from), to, code));
  }

  private void binary(String name, Type type, String code) {
    all.add(new Scalar(name, List.of(type, type), type, code));
  }
}
