package io.hopscore.exec.window;

import io.hopscore.core.Type;
import io.hopscore.exec.ConvertedRows;
import io.hopscore.exec.Execution;
import io.hopscore.exec.Rows;
import io.hopscore.exec.explain.StepText;
import io.hopscore.exec.sort.Sorting;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import io.hopscore.runtime.Parameters;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Runs window functions: a partition at a time if the rows come so, and otherwise by a sort. */
public final class Windowing {
  private Windowing() {}

  public static Rows open(Plan.Window plan, Rows input, Execution execution) {
    Job job = execution.job();
    long limit = limit(plan, execution.parameters());
    boolean streams = plan.partition().contains(input.clusteredColumn());
    Rows result;
    if (plan.givesIds()) {
      result = new RowsWithIds(input, job);
    } else if (streams) {
      result = new StreamedWindow(plan, input, limit, execution.room());
    } else {
      Rows rows = withSummandsDecoded(candidates(plan, input, limit, execution), plan, job);
      result = new SortedWindow(plan, rows.forms()).open(rows, execution.room());
    }
    return execution.explained(
        result, () -> StepText.window(plan, streams, execution.name(input)), null);
  }

  /** The greatest row number or rank that is wanted. */
  public static long limit(Plan.Window plan, Parameters parameters) {
    Expr.Param slot = plan.limit();
    return slot == null || parameters.isNull(slot.slot())
        ? Long.MAX_VALUE
        : Math.max(0, parameters.longValue(slot.slot(), Type.INTEGER));
  }

  /** The order that puts each partition's rows together, and in their own order. */
  static List<Plan.SortKey> order(Plan.Window plan) {
    return Stream.concat(
            plan.partition().stream().map(column -> new Plan.SortKey(column, false, false)),
            plan.keys().stream())
        .toList();
  }

  /** Looking values up one by one in a large dictionary would wait for memory at each row. */
  private static Rows withSummandsDecoded(Rows input, Plan.Window plan, Job job) {
    List<VectorType> forms = new ArrayList<>(input.forms());
    for (WindowCall call : plan.calls()) {
      if (call.kind() == Reduction.Kind.SUM || call.kind() == Reduction.Kind.CO_DEVIATION) {
        for (int column : call.args()) {
          forms.set(
              column, new VectorType(forms.get(column).type(), null, forms.get(column).nullable()));
        }
      }
    }
    return ConvertedRows.of(input, forms, job);
  }

  /** Where all rows are one partition, and only the first few are numbered, a heap finds those. */
  private static Rows candidates(Plan.Window plan, Rows input, long limit, Execution execution) {
    Plan.Sort first = new Plan.Sort(plan.input(), plan.keys(), 0, limit);
    return plan.calls().equals(List.of(WindowCall.ROW_NUMBER))
            && Sorting.usesHeap(first)
            && plan.input() instanceof Plan.Select select
            && plan.partition().stream()
                .allMatch(
                    column ->
                        column < select.output().columns().size()
                            && select.output().columns().get(column).isConstant())
        ? Sorting.open(first, input, execution)
        : input;
  }
}
