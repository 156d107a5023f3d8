package io.hopscore.exec.pipeline;

import io.hopscore.encoding.IdReader;
import io.hopscore.exec.Bound;
import io.hopscore.exec.Rows;
import io.hopscore.exec.pipeline.DenseWindow.Cutoff;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.VectorType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Adds up the parts of {@link DenseGroups}. Each part is in the order of its ids, so each window of
 * ids can be merged by itself, on any thread, in accumulators that fit the cache.
 *
 * @param adder the kernel that adds a partial group to the accumulators
 */
record MergedDenseGroups(
    KernelBuilder.Built adder,
    List<Batch> partials,
    int ids,
    int windowIds,
    @Nullable Cutoff cutoff)
    implements Rows {
  @Override
  public List<VectorType> forms() {
    return adder.outputs();
  }

  @Override
  public int parts() {
    return (ids - 1) / windowIds + 1;
  }

  @Override
  public double estimate() {
    return Math.min(ids, partials.stream().mapToDouble(Batch::size).sum());
  }

  @Override
  public Rows bounded(int column, Bound bound) {
    return new MergedDenseGroups(adder, partials, ids, windowIds, new Cutoff(column, bound));
  }

  @Override
  public Producer producer() {
    DenseWindow accumulators = new DenseWindow(adder, Math.min(ids, windowIds));
    return (window, sink) -> {
      int low = window * windowIds;
      int high = low + Math.min(windowIds, ids - low);
      Kernel adding = accumulators.begin(low, high);
      for (Batch partial : partials) {
        int[] keys = partial.vector(0).ids();
        int from = IdReader.lowerBound(keys, 0, partial.size(), low);
        adding.setInput(partial);
        adding.run(0, from, IdReader.lowerBound(keys, from, partial.size(), high));
      }
      accumulators.drain(cutoff, sink);
    };
  }
}
