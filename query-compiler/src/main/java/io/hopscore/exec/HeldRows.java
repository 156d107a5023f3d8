package io.hopscore.exec;

import com.google.common.collect.Iterables;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.Parameters;
import io.hopscore.runtime.VectorType;
import java.util.List;

/** Rows that have been computed already. */
public record HeldRows(Batch batch, double estimate, Job job) implements Rows {
  public HeldRows(Batch batch, Job job) {
    this(batch, batch.size(), job);
  }

  static HeldRows of(Plan.Values values, Parameters parameters, Job job) {
    int width = values.types().size();
    Batch batch = new Batch(VectorType.ofValues(values.types()), job);
    batch.reserve(values.exprs().size() / width);
    batch.setSize(values.exprs().size() / width);
    for (int cell = 0; cell < values.exprs().size(); cell++) {
      Object value =
          values.exprs().get(cell) instanceof Expr.Param param
              ? Iterables.getFirst(parameters.list(param.slot(), param.readAs()), null)
              : ((Expr.Literal) values.exprs().get(cell)).value();
      batch.vector(cell % width).set(cell / width, value);
    }
    return new HeldRows(batch, job);
  }

  @Override
  public List<VectorType> forms() {
    return batch.forms();
  }

  @Override
  public int parts() {
    return (int) ((batch.size() + Kernel.BATCH_ROWS - 1L) / Kernel.BATCH_ROWS);
  }

  @Override
  public double mostRows() {
    return batch.size();
  }

  @Override
  public Producer producer() {
    if (parts() == 1) {
      return (part, sink) -> sink.accept(batch);
    }
    Batch slice = new Batch(forms(), job);
    return (part, sink) -> {
      int from = part * Kernel.BATCH_ROWS;
      slice.setSize(0);
      slice.append(batch, from, Math.min(Kernel.BATCH_ROWS, batch.size() - from));
      sink.accept(slice);
    };
  }

  @Override
  public boolean isHeld() {
    return true;
  }

  @Override
  public Batch collect(Job unused) {
    return batch;
  }
}
