package io.hopscore.exec.pipeline;

import io.hopscore.exec.Bound;
import io.hopscore.exec.Rows;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.physical.Stage;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.VectorType;
import java.util.List;

/**
 * A row for each of a stage's paths.
 *
 * @param worthwhile the number of parts that the work deserves
 */
record Paths(
    Stage stage, KernelBuilder.Built built, SourceRows source, double estimate, double worthwhile)
    implements Rows {
  private static final int MOST_PARTS = 1 << 20;

  @Override
  public List<VectorType> forms() {
    return built.outputs();
  }

  @Override
  public int parts() {
    double most =
        source instanceof SourceRows.Streamed ? MOST_PARTS : Math.min(MOST_PARTS, worthwhile);
    return (int) Math.min((double) source.units(), most);
  }

  @Override
  public boolean isEndless() {
    return source instanceof SourceRows.Streamed streamed && streamed.input().isEndless();
  }

  @Override
  public int clusteredColumn() {
    return source.clusteredColumn(stage);
  }

  @Override
  public Rows bounded(int column, Bound bound) {
    Stage.Ceiling ceiling = stage.ceilings().get(column);
    if (source instanceof SourceRows.Streamed streamed) {
      if (stage.output().columns().get(column) instanceof Expr.Ref ref
          && ref.atom() == stage.hops().get(0).atom()) {
        return from(streamed.input().bounded(ref.column(), bound));
      } else if (ceiling != null) {
        return from(streamed.input().bounded(ceiling.column().column(), bound.under(ceiling)));
      }
    }
    return this;
  }

  @Override
  public double mostRows() {
    return built.bindings().mostPaths();
  }

  @Override
  public Producer producer() {
    Kernel kernel = built.newKernel();
    SourceRows.Feeder feeder = source.feeder();
    int parts = parts();
    return (part, sink) -> {
      kernel.setSink(sink);
      feeder.feed(kernel, part, parts);
      kernel.flush();
    };
  }

  private Rows from(Rows input) {
    return new Paths(stage, built, new SourceRows.Streamed(input), estimate, worthwhile);
  }
}
