package io.hopscore.exec.pipeline;

import io.hopscore.exec.Rows;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.VectorType;
import java.util.List;

/**
 * The hashed groups of a source that comes clustered by one of the keys. No two of its parts have a
 * group in common, so there is nothing to merge.
 */
record ClusteredGroups(
    KernelBuilder.Built built, SourceRows source, int clusteredColumn, double estimate)
    implements Rows {
  @Override
  public List<VectorType> forms() {
    return built.outputs();
  }

  @Override
  public int parts() {
    return (int) source.units();
  }

  @Override
  public boolean isVast() {
    return true;
  }

  @Override
  public Producer producer() {
    SourceRows.Feeder feeder = source.feeder();
    return (part, sink) -> {
      try (Job step = built.bindings().job().step()) {
        Kernel kernel = built.in(step).newKernel();
        feeder.feed(kernel, part, parts());
        if (kernel.result().size() > 0) {
          sink.accept(kernel.result());
        }
      }
    };
  }
}
