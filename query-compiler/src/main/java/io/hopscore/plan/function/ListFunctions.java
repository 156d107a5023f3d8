package io.hopscore.plan.function;

import static io.hopscore.plan.function.Functions.add;

import io.hopscore.core.NestedKeys;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import java.util.List;
import java.util.Map;

/**
 * Defines the steps that the functions of lists and structs are made of. These know nothing of the
 * items' types, which the binder checks.
 */
public final class ListFunctions {
  private ListFunctions() {}

  static void define() {
    for (Map.Entry<Character, Type> each : Functions.TYPE_LETTERS.entrySet()) {
      Type type = each.getValue();
      add(
          "$key" + type,
          each.getKey() + ">s",
          type.isHeldAsText()
              ? "%s"
              : type == Type.DOUBLE ? "NestedKeys.key(DoubleKeys.key(%s))" : "NestedKeys.key(%s)");
      add(
          "$value" + type,
          "s>" + each.getKey(),
          type.isHeldAsText()
              ? "%s"
              : type == Type.DOUBLE
                  ? "DoubleKeys.value(NestedKeys.number(%s))"
                  : "NestedKeys.number(%s)");
    }
    add("$item", "s>s", "NestedKeys.item(%s)");
    add("$append", "ee>e", "%s.concat(%s)");
    add("$length", "e>i", "Sequences.length(%s)");
    add("$has", "ei>b", "(Sequences.has(%s, %s) ? 1L : 0L)");
    add("$at", "ei>s", "Sequences.at(%s, %s)");
    add("$slice", "eii>e", "Sequences.slice(%s, %s, %s)");
    add("$position", "ee>i", "Sequences.position(%s, %s)");
    add("$sort", "ebb>e", "Sequences.sort(%s, %s, %s)");
    add("$reverse", "e>e", "Sequences.reverse(%s)");
    add("$distinct", "e>e", "Sequences.distinct(%s)");
    add("$intersect", "ee>e", "Sequences.intersect(%s, %s)");
    add("$flatten", "e>e", "Sequences.flatten(%s)");
    add("$joined", "es>s", "Sequences.joined(%s, %s)");
    add("$convert", "ess>e", "Sequences.convert(%s, %s, %s)");
    add("$range_length", "iiib>i", "Sequences.rangeLength(%s, %s, %s, %s)");
    add("$range", "iii>e", "Sequences.range(%s, %s, %s)");
    add("$split", "ss>e", "Sequences.split(%s, %s, this)");
    add("$split_regex", "ss>e", "Sequences.splitByPattern(%s, %s, this)");
    add("$matches", "ssi>e", "Sequences.matches(%s, %s, %s, this)");
    add("$mode", "e>s", "ListSummaries.mode(%s)");
    List.of("product", "entropy", "mad", "skewness", "kurtosis")
        .forEach(name -> add("$" + name, "e>d", "ListSummaries." + name + "(%s)"));
    List.of("bitAnd", "bitOr", "bitXor")
        .forEach(name -> add("$" + name, "e>i", "ListSummaries." + name + "(%s)"));
  }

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
