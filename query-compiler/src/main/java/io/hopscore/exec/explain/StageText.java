package io.hopscore.exec.explain;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.exec.Input;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;

/** Describes a stage for {@code EXPLAIN}. */
public final class StageText {
  private StageText() {}

  /** A stage's hops and output, a line each. */
  public static String describe(Stage stage, Map<Integer, Input> inputs) {
    Function<Expr, String> text = expr -> describe(expr, inputs);
    StringBuilder lines = new StringBuilder();
    for (Hop hop : stage.hops()) {
      String verb =
          hop.role() == Atom.Role.INNER
              ? "hop to"
              : hop.role().name().toLowerCase(Locale.ROOT) + " hop to";
      lines.append("\n    ").append(lines.length() == 5 ? "from" : verb).append(' ');
      lines.append(requireNonNull(inputs.get(hop.atom())).label());
      append(lines, " by ", Lists.transform(hop.keys(), key -> text.apply(key.asCondition())));
      append(lines, " where ", Lists.transform(hop.on(), text::apply));
      append(lines, ", then keep ", Lists.transform(hop.filters(), text::apply));
    }
    Output output = stage.output();
    append(
        lines,
        output.mode() == Output.Mode.ROWS ? "\n    yield " : "\n    group by ",
        Lists.transform(output.columns(), text::apply));
    append(
        lines,
        "\n    aggregate ",
        Lists.transform(
            output.aggregates(), each -> each.kind() + "(" + text.apply(each.argument()) + ")"));
    return lines.toString();
  }

  public static String describe(Expr expr, Map<Integer, Input> inputs) {
    return describe(
        expr,
        ref -> {
          Input input = requireNonNull(inputs.get(ref.atom()));
          return input.label() + "." + input.columnName(ref.column());
        });
  }

  public static String describe(Expr expr, Function<Expr.Ref, String> columns) {
    if (expr instanceof Expr.Ref ref) {
      return columns.apply(ref);
    } else if (expr instanceof Expr.Param param) {
      return "$" + param.slot();
    } else if (expr instanceof Expr.Literal literal) {
      return String.valueOf(literal.value());
    }
    Expr.Call call = (Expr.Call) expr;
    List<String> args = Lists.transform(call.args(), arg -> describe(arg, columns));
    String name =
        call.operator() instanceof Operator.Scalar scalar
            ? scalar.name().equals("cast") ? call.type().name() : scalar.name().replace("$", "")
            : call.operator() instanceof Operator.Degree degree
                ? "DEGREE in " + degree.table()
                : call.is(Operator.Form.EQUAL)
                    ? "="
                    : call.is(Operator.Form.LESS) ? "<" : call.operator().toString();
    return args.size() > 1 && name.matches("\\W+|AND|OR|IN")
        ? "(" + String.join(" " + name + " ", args) + ")"
        : name + "(" + String.join(", ", args) + ")";
  }

  private static void append(StringBuilder lines, String label, List<String> items) {
    if (!items.isEmpty()) {
      lines.append(label).append(String.join(", ", items));
    }
  }
}
