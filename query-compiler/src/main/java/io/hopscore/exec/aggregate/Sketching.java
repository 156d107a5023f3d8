package io.hopscore.exec.aggregate;

import io.hopscore.exec.Execution;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Rows;
import io.hopscore.exec.explain.StepText;
import io.hopscore.exec.scan.ChunkGroups;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.physical.Step;
import java.util.stream.Stream;

/**
 * Runs {@code approx_count_distinct}. Fixed ranges of the input are sketched on all threads, and
 * their sketches are merged.
 */
public final class Sketching {
  private static final int MOST_RANGES = 4;

  private Sketching() {}

  public static Rows open(Step.Sketch step, Execution execution) {
    Plan.Sketch plan = step.definition();
    Rows input =
        ChunkGroups.unmerged(plan.input(), execution).orElseGet(() -> execution.open(step.input()));
    Job job = execution.job();
    Sketches[] ranges = new Sketches[Math.max(1, Math.min(MOST_RANGES, input.parts()))];
    job.run(
        ranges.length,
        range -> {
          ranges[range] = new Sketches(input.forms(), job);
          Rows.Producer producer = input.producer();
          long parts = input.parts();
          for (long part = parts * range / ranges.length;
              part < parts * (range + 1) / ranges.length;
              part++) {
            job.checkCancelled();
            producer.run((int) part, plan.merges() ? ranges[range]::addSaved : ranges[range]::add);
          }
        });
    Stream.of(ranges).skip(1).forEach(ranges[0]::merge);
    return execution.explained(
        new HeldRows(ranges[0].results(plan.partial()), job),
        () -> StepText.sketch(execution.name(input)),
        null);
  }
}
