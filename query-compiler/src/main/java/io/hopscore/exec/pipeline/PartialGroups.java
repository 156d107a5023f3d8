package io.hopscore.exec.pipeline;

import io.hopscore.exec.Execution;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Rows;
import io.hopscore.exec.spill.BucketRows;
import io.hopscore.exec.spill.Buckets;
import io.hopscore.exec.spill.Spool;
import io.hopscore.exec.spill.SpooledRows;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.Stage;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Merges the partial groups of a stage. Many are divided into buckets by their keys, and each
 * bucket is merged by itself.
 *
 * @param estimate the expected number of groups
 * @param level how often these rows have been divided into buckets before
 */
public record PartialGroups(
    Stage stage, List<VectorType> forms, double estimate, int level, Execution execution) {
  /** Merges partial groups of which few are expected to have the same keys. */
  public static Rows merge(Rows partials, Stage stage, Execution execution) {
    PartialGroups groups =
        new PartialGroups(stage, partials.forms(), partials.estimate(), 0, execution);
    return groups.merge(groups.newSpool().addAll(partials));
  }

  Spool<int[]> newSpool() {
    int[] keys = IntStream.range(0, stage.output().columns().size()).toArray();
    return Buckets.byHash(forms, keys, level, execution.room());
  }

  Rows merge(Spool<int[]> partials) {
    Job job = execution.job();
    if (partials.isSmall() || stage.output().mode() == Output.Mode.TOTAL) {
      return mergeAtOnce(partials.take());
    }
    Buckets buckets = Buckets.of(partials);
    return new BucketRows(
        mergeAtOnce(new Batch(forms, job)).forms(),
        buckets.count(),
        estimate,
        (bucket, sink, step) -> {
          SpooledRows rows = buckets.get(bucket, step);
          if (rows.size() > 0) {
            Pipeline.merge(rows, stage.merging(rows.estimate()), level + 1, execution.in(step))
                .forEach(sink);
          }
        },
        job);
  }

  private Rows mergeAtOnce(Batch partials) {
    return Pipeline.merge(
        new HeldRows(partials, execution.job()),
        stage.merging(partials.size()),
        Buckets.MOST_LEVELS,
        execution);
  }
}
