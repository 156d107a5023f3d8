package io.hopscore.exec;

import io.hopscore.exec.explain.StepText;
import io.hopscore.exec.sort.Sorting;
import io.hopscore.exec.window.Windowing;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.physical.Step;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.Arrays;
import java.util.List;

/**
 * Runs a query for each of some rows. Each run is on one thread, and its memory is given back
 * before the next; so memory does not grow with the paths or pairs of all of them.
 */
record PerRow(
    Batch outer, List<VectorType> forms, int rowsPerPart, double estimate, Run each, Job job)
    implements Rows {
  private static final int WANTED_PARTS = 64;
  private static final int MOST_ROWS_PER_PART = 4096;

  /** Adds the results for one outer row to a batch. */
  interface Run {
    void addTo(Batch out, int row, Job step);
  }

  static Rows lateral(Step.Lateral lateral, Execution execution) {
    List<Integer> slots = lateral.definition().slots();
    Rows rows = execution.open(lateral.outer());
    Batch outer = rows.collect(execution.job());
    Run each =
        (out, row, step) -> {
          int first = out.size();
          append(
              execution.repeated(slots, outer.row(row), step).open(lateral.body()).collect(step),
              out,
              outer.width());
          for (int column = 0; column < outer.width(); column++) {
            for (int added = first; added < out.size(); added++) {
              out.vector(column).copy(outer.vector(column), row, added, 1);
            }
          }
        };
    return execution.explained(
        of(outer, lateral.definition(), 1, rows.estimate(), each, execution),
        () -> StepText.perRow(execution.name(rows), slots, "join", StepText.UNLISTED),
        null);
  }

  static Rows topOfEach(Step.TopOfEach top, Execution execution) {
    Plan.Window plan = top.definition();
    long limit = Windowing.limit(plan, execution.parameters());
    Plan.Sort best = new Plan.Sort(plan.input(), plan.keys(), 0, limit);
    Rows rows = execution.open(top.values());
    Derived values = new Derived(rows, execution.room());
    Input table = execution.input(top.table(), 0);
    if (values.isLarge() || (table instanceof DerivedInput derived && derived.isLarge())) {
      return Windowing.open(
          plan, execution.open(execution.planner().plan(plan.input())), execution);
    }
    Batch sources = values.batch();
    if (table instanceof StoredInput stored) {
      // However few values the column has, each is worth an index here.
      stored.indexBy(top.column(), -1);
    }
    RowsByValue held =
        table instanceof DerivedInput derived
            ? new RowsByValue(derived.batch(), top.column(), execution.job())
            : null;
    List<Integer> slots = List.of(top.each().slot(), top.each().slot() + 1);
    Run each =
        (out, row, step) -> {
          Object source = sources.vector(0).get(row);
          Execution one =
              execution.repeated(
                  slots, Arrays.asList(source, held == null ? 0L : held.with(source, step)), step);
          int first = out.size();
          append(Sorting.open(best, one.open(top.each().of(source)), one).collect(step), out, 0);
          for (int added = first; added < out.size(); added++) {
            out.vector(out.width() - 1).set(added, added - first + 1L);
          }
        };
    return execution.explained(
        of(sources, plan, limit, rows.estimate(), each, execution),
        () ->
            StepText.perRow(execution.name(rows), slots.subList(0, 1), "number", StepText.UNLISTED),
        null);
  }

  @Override
  public int parts() {
    return (outer.size() + rowsPerPart - 1) / rowsPerPart;
  }

  @Override
  public Producer producer() {
    Batch out = new Batch(forms, job);
    return (part, sink) -> {
      out.setSize(0);
      for (int row = part * rowsPerPart;
          row < Math.min(outer.size(), (part + 1L) * rowsPerPart);
          row++) {
        try (Job step = job.serialStep()) {
          each.addTo(out, row, step);
        }
      }
      if (out.size() > 0) {
        sink.accept(out);
      }
    };
  }

  private static PerRow of(
      Batch outer, Plan plan, long rowsEach, double outerRows, Run each, Execution execution) {
    int rowsPerPart =
        (int)
            Math.max(
                1,
                Math.min(outer.size() / WANTED_PARTS, MOST_ROWS_PER_PART / Math.max(1, rowsEach)));
    return new PerRow(
        outer,
        VectorType.ofValues(plan.types()),
        rowsPerPart,
        outerRows * (double) rowsEach,
        each,
        execution.job());
  }

  private static void append(Batch rows, Batch out, int firstColumn) {
    out.reserve((long) out.size() + rows.size());
    for (int column = 0; column < rows.width(); column++) {
      out.vector(firstColumn + column).copy(rows.vector(column), 0, out.size(), rows.size());
    }
    out.setSize(out.size() + rows.size());
  }
}
