package io.hopscore.exec.pipeline;

import io.hopscore.exec.Bound;
import io.hopscore.exec.Rows;
import io.hopscore.exec.pipeline.DenseWindow.Cutoff;
import io.hopscore.runtime.Bins;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.VectorType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The groups of each range of a pipeline's source, in accumulators for every id of their one key.
 *
 * @param adder the kernel that updates the accumulators
 * @param binner if not null, the kernel that follows the paths, and puts them in {@link Bins} for
 *     the adder. Otherwise the adder follows them itself.
 */
record DenseGroups(
    KernelBuilder.Built adder,
    KernelBuilder.@Nullable Built binner,
    SourceRows source,
    int ids,
    int windowIds,
    int parts,
    double estimate,
    @Nullable Cutoff cutoff)
    implements Rows {

  @Override
  public List<VectorType> forms() {
    return adder.outputs();
  }

  @Override
  public Rows bounded(int column, Bound bound) {
    return new DenseGroups(
        adder, binner, source, ids, windowIds, parts, estimate, new Cutoff(column, bound));
  }

  @Override
  public double mostRows() {
    return (double) ids * parts;
  }

  @Override
  public Producer producer() {
    DenseWindow accumulators = new DenseWindow(adder, ids);
    Kernel adding = accumulators.begin(0, ids);
    SourceRows.Feeder feeder = source.feeder();
    if (binner == null) {
      return (part, sink) -> {
        feeder.feed(adding, part, parts);
        accumulators.drain(cutoff, sink);
      };
    }
    Kernel binning = binner.newKernel();
    Bins bins =
        new Bins(
            ids,
            windowIds,
            (from, to, low, high) -> {
              accumulators.fetch(low, high);
              adding.run(0, from, to);
            });
    binning.setBins(bins);
    adding.setInput(binning.result());
    return (part, sink) -> {
      feeder.feed(binning, part, parts);
      bins.emptyAll();
      accumulators.drain(cutoff, sink);
    };
  }
}
