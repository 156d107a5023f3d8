package io.hopscore.plan.function;

import static io.hopscore.core.Type.BOOLEAN;
import static io.hopscore.core.Type.DOUBLE;
import static io.hopscore.core.Type.INTEGER;
import static io.hopscore.core.Type.TEXT;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.NestedKeys;
import io.hopscore.core.Type;
import io.hopscore.function.scalar.Maths;
import io.hopscore.plan.logical.Operator.Scalar;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.function.DoubleBinaryOperator;
import java.util.function.LongBinaryOperator;
import java.util.function.UnaryOperator;

/**
 * The scalar functions that a kernel writes out as Java's own operators, and those that are alike
 * for every type. Each has its code, and then the same as a lambda for the interpreter.
 */
final class Operators {
  private final List<Scalar> all = new ArrayList<>();

  private final Map<Scalar, Functions.Body> bodies;

  private Operators(Map<Scalar, Functions.Body> bodies) {
    this.bodies = bodies;
  }

  /** Adds their bodies to a map. */
  static List<Scalar> all(Map<Scalar, Functions.Body> bodies) {
    Operators operators = new Operators(bodies);
    operators.arithmetic();
    operators.casts();
    for (Type type : Type.values()) {
      operators.ofAnyType(type);
    }
    return operators.all;
  }

  private void arithmetic() {
    integers("+", "Math.addExact(%s, %s)", Math::addExact);
    integers("-", "Math.subtractExact(%s, %s)", Math::subtractExact);
    integers("*", "Math.multiplyExact(%s, %s)", Math::multiplyExact);
    integers("&", "(%s & %s)", (a, b) -> a & b);
    integers("|", "(%s | %s)", (a, b) -> a | b);
    unary("-", INTEGER, INTEGER, "Math.negateExact(%s)", a -> Math.negateExact((Long) a));
    unary("~", INTEGER, INTEGER, "(~ %s)", a -> ~(Long) a);
    doubles("+", "(%s + %s)", (a, b) -> a + b);
    doubles("-", "(%s - %s)", (a, b) -> a - b);
    doubles("*", "(%s * %s)", (a, b) -> a * b);
    doubles("/", "(%s / %s)", (a, b) -> a / b);
    doubles("$quotient", "(%s / %s)", (a, b) -> a / b);
    doubles("$remainder", "(%s %% %s)", (a, b) -> a % b);
    unary("-", DOUBLE, DOUBLE, "(- %s)", a -> -(Double) a);
  }

  private void casts() {
    unary(Functions.CAST, BOOLEAN, INTEGER, "%s", a -> a);
    for (Type whole : List.of(BOOLEAN, INTEGER)) {
      unary(Functions.CAST, whole, DOUBLE, "(double) %s", a -> ((Long) a).doubleValue());
    }
    for (Type number : List.of(INTEGER, DOUBLE)) {
      unary(
          Functions.CAST,
          number,
          BOOLEAN,
          "(%s != 0 ? 1L : 0L)",
          a -> ((Number) a).doubleValue() != 0 ? 1L : 0L);
    }
    unary(
        "$single_precision",
        DOUBLE,
        DOUBLE,
        "(double) (float) (%s)",
        a -> (double) ((Double) a).floatValue());
    unary("$opaque", TEXT, TEXT, "%s", a -> a);
    unary("$opaque", DOUBLE, DOUBLE, "%s", a -> a);
  }

  /** The greater and the lesser of two, and the way into a list and out of it. */
  private void ofAnyType(Type type) {
    binary("$greater", type, "Maths.greater(%s, %s)", Operators::greater);
    binary("$lesser", type, "Maths.lesser(%s, %s)", Operators::lesser);
    String key = "$key" + type;
    String value = "$value" + type;
    if (type.isHeldAsText()) {
      unary(key, type, TEXT, "%s", a -> a);
      unary(value, TEXT, type, "%s", a -> a);
    } else if (type == DOUBLE) {
      unary(
          key,
          type,
          TEXT,
          "NestedKeys.key(DoubleKeys.key(%s))",
          a -> NestedKeys.key(DoubleKeys.key((Double) a)));
      unary(
          value,
          TEXT,
          type,
          "DoubleKeys.value(NestedKeys.number(%s))",
          a -> DoubleKeys.value(NestedKeys.number((String) a)));
    } else {
      unary(key, type, TEXT, "NestedKeys.key(%s)", a -> NestedKeys.key((long) (Long) a));
      unary(value, TEXT, type, "NestedKeys.number(%s)", a -> NestedKeys.number((String) a));
    }
  }

  private static Object greater(Object a, Object b) {
    return a instanceof String text
        ? Maths.greater(text, (String) b)
        : a instanceof Double real
            ? (Object) Maths.greater(real, (Double) b)
            : (Object) Maths.greater((long) (Long) a, (long) (Long) b);
  }

  private static Object lesser(Object a, Object b) {
    return a instanceof String text
        ? Maths.lesser(text, (String) b)
        : a instanceof Double real
            ? (Object) Maths.lesser(real, (Double) b)
            : (Object) Maths.lesser((long) (Long) a, (long) (Long) b);
  }

  private void integers(String name, String code, LongBinaryOperator body) {
    binary(name, INTEGER, code, (a, b) -> body.applyAsLong((Long) a, (Long) b));
  }

  private void doubles(String name, String code, DoubleBinaryOperator body) {
    binary(name, DOUBLE, code, (a, b) -> body.applyAsDouble((Double) a, (Double) b));
  }

  private void unary(String name, Type from, Type to, String code, UnaryOperator<Object> body) {
    all.add(new Scalar(name, List.of(from), to, code));
    bodies.put(Iterables.getLast(all), (args, work) -> body.apply(requireNonNull(args[0])));
  }

  private void binary(String name, Type type, String code, BinaryOperator<Object> body) {
    all.add(new Scalar(name, List.of(type, type), type, code));
    bodies.put(
        Iterables.getLast(all),
        (args, work) -> body.apply(requireNonNull(args[0]), requireNonNull(args[1])));
  }
}
