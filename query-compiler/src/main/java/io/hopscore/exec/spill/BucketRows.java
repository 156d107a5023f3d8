package io.hopscore.exec.spill;

import io.hopscore.exec.Rows;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.List;
import java.util.function.Consumer;

/** The output of an operator that works through buckets. Each is a part. */
public record BucketRows(List<VectorType> forms, int parts, double estimate, Work work, Job job)
    implements Rows {
  /** Computes the rows of one bucket. */
  public interface Work {
    /** The memory of {@code step} is given back afterwards. */
    void run(int bucket, Consumer<Batch> sink, Job step);
  }

  @Override
  public Producer producer() {
    return (bucket, sink) -> {
      try (Job step = job.step()) {
        work.run(bucket, sink, step);
      }
    };
  }
}
