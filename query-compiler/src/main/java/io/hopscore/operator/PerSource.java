package io.hopscore.operator;

import com.google.common.collect.Lists;
import io.hopscore.memory.Job;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Plan;
import io.hopscore.plan.SourceColumn;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Form;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The top rows for each of many sources. Each source is a query of its own, on one thread, whose
 * memory is given back before the next; so memory does not grow with the paths or pairs of all of
 * them.
 */
final class PerSource implements Rows {
  private static final int WANTED_PARTS = 64;
  private static final int MOST_ROWS_PER_PART = 4096;

  private final Execution execution;
  private final List<Form> forms;
  private final Batch sources;
  private final int slot;
  private final Plan ofValue;
  private final Plan ofNull;
  private final long limit;
  private final int sourcesPerPart;

  private PerSource(
      Plan.Numbered plan, SourceColumn source, Batch sources, long limit, Execution outer) {
    this.sources = sources;
    this.limit = limit;
    slot = outer.parameters().size();
    execution = outer.sharing(slot);
    forms =
        Numbering.withNumber(
            Lists.transform(plan.input().types(), type -> new Form(type, null, true)));
    ofValue =
        new Plan.Sort(
            source.restrictedTo(new Expr.Param(slot, source.column().type())),
            plan.keys(),
            0,
            limit);
    ofNull = new Plan.Sort(source.restrictedTo(null), plan.keys(), 0, limit);
    sourcesPerPart =
        (int)
            Math.max(
                1,
                Math.min(sources.size() / WANTED_PARTS, MOST_ROWS_PER_PART / Math.max(1, limit)));
  }

  static Rows open(Plan.Numbered plan, SourceColumn source, long limit, Execution execution) {
    Rows values = execution.open(source.values());
    // However few values the column has, each is worth an index here.
    new StoredInput(execution.table(source.table().table()), 0, execution)
        .indexBy(source.column().column(), -1);
    PerSource rows = new PerSource(plan, source, values.collect(execution.job()), limit, execution);
    if (!execution.isDry()) {
      return rows;
    }
    Object standIn = SingleRow.standIn(source.column().type());
    Rows each =
        execution
            .with(execution.parameters().with(rows.slot, Collections.singletonList(standIn)))
            .open(rows.ofValue);
    return execution.explained(
        new HeldRows(
            new Batch(rows.forms, execution.job()),
            values.estimate() * (double) limit,
            execution.job()),
        () ->
            "For each row of %s as $%d, number the rows of %s"
                .formatted(execution.name(values), rows.slot, execution.name(each)),
        null);
  }

  @Override
  public List<Form> forms() {
    return forms;
  }

  @Override
  public int parts() {
    return (sources.size() + sourcesPerPart - 1) / sourcesPerPart;
  }

  @Override
  public double estimate() {
    return (double) sources.size() * (double) limit;
  }

  @Override
  public Producer producer() {
    Batch out = new Batch(forms, execution.job());
    return (part, sink) -> {
      out.setSize(0);
      for (int row = part * sourcesPerPart;
          row < Math.min(sources.size(), (part + 1L) * sourcesPerPart);
          row++) {
        addTopRows(sources.row(row), out);
      }
      if (out.size() > 0) {
        sink.accept(out);
      }
    };
  }

  private void addTopRows(List<@Nullable Object> source, Batch out) {
    try (Job job = execution.job().serialStep()) {
      job.checkCancelled();
      Execution one = execution.with(execution.parameters().with(slot, source)).in(job);
      Batch top = one.open(source.get(0) == null ? ofNull : ofValue).collect(job);
      int first = out.size();
      out.reserve((long) first + top.size());
      out.setSize(first + top.size());
      for (int column = 0; column < top.width(); column++) {
        out.vector(column).copy(top.vector(column), 0, first, top.size());
      }
      for (int row = 0; row < top.size(); row++) {
        out.vector(top.width()).longs()[first + row] = row + 1L;
      }
    }
  }
}
