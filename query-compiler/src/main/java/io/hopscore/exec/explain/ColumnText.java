package io.hopscore.exec.explain;

import static java.util.stream.Collectors.joining;

import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.store.table.Table;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Says what a plan's columns hold, in terms of the stored tables. It shows none of a query's
 * literals.
 */
public record ColumnText(Function<String, Table> tables) {
  private static final int MOST_DEPTH = 4;

  public String describe(Plan plan) {
    return IntStream.range(0, plan.types().size())
        .mapToObj(column -> describe(plan, column, MOST_DEPTH))
        .collect(joining(", "));
  }

  private String describe(Plan plan, int column, int depth) {
    if (plan instanceof Plan.Scan scan) {
      return scan.table()
          + "."
          + tables.apply(scan.table()).schema().getFields().get(column).getName();
    } else if (plan instanceof Plan.Select select && depth > 0) {
      Output output = select.output();
      String text =
          StageText.describe(
              output.exprs().get(column),
              ref -> describe(select.atoms().get(ref.atom()).source(), ref.column(), depth - 1));
      int aggregate = column - output.columns().size();
      return aggregate < 0 ? text : output.aggregates().get(aggregate).kind() + "(" + text + ")";
    }
    boolean passesThrough =
        !(plan instanceof Plan.Select)
            && !plan.inputs().isEmpty()
            && column < plan.inputs().get(0).types().size();
    return passesThrough ? describe(plan.inputs().get(0), column, depth) : "...";
  }
}
