package io.hopscore.plan.logical;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Operator.Form;
import java.util.ArrayList;
import java.util.List;

/** Makes expressions, with the implicit casts that their operators need. */
public final class Exprs {
  public static final Expr TRUE = new Expr.Literal(Type.BOOLEAN, 1L);
  public static final Expr FALSE = new Expr.Literal(Type.BOOLEAN, 0L);
  public static final Expr ZERO = new Expr.Literal(Type.INTEGER, 0L);
  public static final Expr ONE = new Expr.Literal(Type.INTEGER, 1L);

  private Exprs() {}

  public static Expr integer(long value) {
    return new Expr.Literal(Type.INTEGER, value);
  }

  public static Expr text(String value) {
    return new Expr.Literal(Type.TEXT, value);
  }

  public static Expr nullOf(Type type) {
    return new Expr.Literal(type, null);
  }

  public static boolean isNullLiteral(Expr expr) {
    return expr instanceof Expr.Literal literal && literal.value() == null;
  }

  public static Expr and(List<Expr> terms) {
    return junction(Form.AND, terms, TRUE);
  }

  /** What all the terms share is taken out of them, since it may be the key of a join. */
  public static Expr or(List<Expr> terms) {
    List<Expr> shared =
        new ArrayList<>(terms.size() < 2 ? List.of() : conjuncts(cast(terms.get(0), Type.BOOLEAN)));
    terms.forEach(term -> shared.retainAll(conjuncts(term)));
    if (!shared.isEmpty()) {
      shared.add(
          junction(
              Form.OR,
              terms.stream()
                  .map(
                      term ->
                          and(
                              conjuncts(term).stream()
                                  .filter(part -> !shared.contains(part))
                                  .toList()))
                  .toList(),
              FALSE));
      return and(shared);
    }
    return junction(Form.OR, terms, FALSE);
  }

  public static Expr not(Expr term) {
    return term.is(Form.NOT) ? term.arg(0) : test(Form.NOT, cast(term, Type.BOOLEAN));
  }

  public static Expr isNull(Expr value) {
    return test(Form.IS_NULL, value);
  }

  /** Like the term, but false where that is null. */
  public static Expr isTrue(Expr term) {
    return choose(term, TRUE, FALSE);
  }

  public static Expr choose(Expr condition, Expr then, Expr otherwise) {
    List<Expr> values = unified(List.of(then, otherwise));
    List<Expr> args = List.of(cast(condition, Type.BOOLEAN), values.get(0), values.get(1));
    return new Expr.Call(Form.IF, args, values.get(0).type());
  }

  public static Expr coalesce(List<Expr> values) {
    List<Expr> args = unified(values);
    return args.size() == 1 ? args.get(0) : new Expr.Call(Form.COALESCE, args, args.get(0).type());
  }

  public static Expr nullIf(Expr value, Expr unwanted) {
    return choose(equal(value, unwanted), nullOf(value.type()), value);
  }

  public static Expr equal(Expr left, Expr right) {
    return new Expr.Call(Form.EQUAL, compared(left, right), Type.BOOLEAN);
  }

  /** Equality under which null equals null, and nothing else. */
  public static Expr same(Expr left, Expr right) {
    Expr equal = equal(left, right);
    return coalesce(List.of(equal, and(List.of(isNull(equal.arg(0)), isNull(equal.arg(1))))));
  }

  /** Two values that are never null, and are equal exactly where values are the {@link #same}. */
  public static List<Expr> asKeys(Expr value) {
    Object filler =
        value.type().isHeldAsText()
            ? "0"
            : value.type() == Type.DOUBLE ? (Object) 0.0 : (Object) 0L;
    return List.of(coalesce(List.of(value, new Expr.Literal(value.type(), filler))), isNull(value));
  }

  public static Expr less(Expr left, Expr right) {
    return new Expr.Call(Form.LESS, compared(left, right), Type.BOOLEAN);
  }

  public static Expr in(Expr value, Expr.Param list) {
    List<Expr> sides = compared(value, list);
    if (sides.get(1) instanceof Expr.Param) {
      return new Expr.Call(Form.IN, sides, Type.BOOLEAN);
    }
    // The list cannot be widened, so the value is narrowed, and must lose nothing by that.
    Expr narrowed = cast(value, list.type());
    return and(List.of(in(narrowed, list), equal(narrowed, value)));
  }

  /** The terms of a conjunction, however it is nested. */
  public static List<Expr> conjuncts(Expr condition) {
    if (condition instanceof Expr.Call call && call.is(Form.AND)) {
      return call.args().stream().flatMap(term -> conjuncts(term).stream()).toList();
    }
    return condition.equals(TRUE) ? List.of() : List.of(condition);
  }

  public static Expr cast(Expr value, Type type) {
    Type from = value.type();
    if (from == type) {
      return value;
    }
    if (isNullLiteral(value)) {
      return nullOf(type);
    }
    boolean widens = from == Type.INTEGER && type == Type.DOUBLE;
    if (value instanceof Expr.Param param
        && param.origin() == from
        && type != Type.NESTED
        && (widens || from == Type.TEXT || (from.isNumeric() && type == Type.DECIMAL))) {
      return new Expr.Param(param.slot(), from, type);
    }
    if (widens && value instanceof Expr.Literal literal && literal.value() instanceof Long number) {
      return new Expr.Literal(type, number.doubleValue());
    }
    return new Expr.Call(Functions.cast(from, type), List.of(value), type);
  }

  /** The values, cast to the one type in which they can be compared. */
  public static List<Expr> unified(List<Expr> values) {
    Type type =
        values.stream()
            .filter(value -> !isNullLiteral(value))
            .map(Expr::type)
            .reduce(Exprs::common)
            .orElse(values.get(0).type());
    return values.stream().map(value -> cast(value, type)).toList();
  }

  public static Type common(Type left, Type right) {
    if (left == right || right == Type.TEXT) {
      return left;
    }
    if (left == Type.TEXT) {
      return right;
    }
    if ((left == Type.NESTED && right.isNumeric()) || (right == Type.NESTED && left.isNumeric())) {
      return Type.DOUBLE;
    }
    boolean numbers =
        (left.isNumeric() || left == Type.BOOLEAN) && (right.isNumeric() || right == Type.BOOLEAN);
    if (!numbers
        && !(left.isTemporal() && right.isTemporal())
        && !(left.isDuration() && right.isDuration())) {
      throw HopscoreException.invalid("Cannot compare or combine " + left + " and " + right);
    }
    return left.compareTo(right) > 0 ? left : right;
  }

  /** A literal such as 0.1 is a double, but beside a decimal it is the number that was written. */
  private static List<Expr> compared(Expr left, Expr right) {
    List<Expr> sides = List.of(left, right);
    boolean exact =
        sides.stream().anyMatch(side -> side.type() == Type.DECIMAL)
            && sides.stream()
                .anyMatch(
                    side -> side instanceof Expr.Param param && param.origin() == Type.DOUBLE);
    return exact ? List.of(cast(left, Type.DECIMAL), cast(right, Type.DECIMAL)) : unified(sides);
  }

  private static Expr test(Form form, Expr arg) {
    return new Expr.Call(form, List.of(arg), Type.BOOLEAN);
  }

  private static Expr junction(Form form, List<Expr> terms, Expr empty) {
    List<Expr> args = terms.stream().map(term -> cast(term, Type.BOOLEAN)).toList();
    return args.isEmpty()
        ? empty
        : args.size() == 1 ? args.get(0) : new Expr.Call(form, args, Type.BOOLEAN);
  }
}
