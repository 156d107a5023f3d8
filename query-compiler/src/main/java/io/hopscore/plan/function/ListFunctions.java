package io.hopscore.plan.function;

import io.hopscore.core.NestedKeys;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import java.util.List;

/**
 * The steps that the functions of lists and structs are made of. These know nothing of the items'
 * types, which the binder checks.
 */
public final class ListFunctions {
  private ListFunctions() {}

  /** A value as a text that is one item of a list. It is never null. */
  public static Expr item(Expr value) {
    return Exprs.coalesce(
        List.of(
            Functions.call("$item", Functions.call("$key" + value.type(), value)),
            new Expr.Literal(Type.TEXT, NestedKeys.NULL)));
  }

  /** The list or the struct of some values. */
  public static Expr pack(List<Expr> values) {
    if (values.size() <= 1) {
      return values.isEmpty()
          ? new Expr.Literal(Type.NESTED, "")
          : value(item(values.get(0)), Type.NESTED);
    }
    int half = values.size() / 2;
    return Functions.call(
        "$append", pack(values.subList(0, half)), pack(values.subList(half, values.size())));
  }

  /** The item at a position, or null. */
  public static Expr at(Expr nested, Expr position, Type type) {
    return Exprs.choose(
        Functions.call("$has", nested, position),
        value(Functions.call("$at", nested, position), type),
        Exprs.nullOf(type));
  }

  /** The value that an item's key stands for. */
  public static Expr value(Expr key, Type type) {
    return Functions.call("$value" + type, key);
  }
}
