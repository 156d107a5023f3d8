package io.hopscore.exec.pipeline;

import io.hopscore.exec.Execution;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Rows;
import io.hopscore.exec.spill.Buckets;
import io.hopscore.exec.spill.Spool;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.Stage;
import io.hopscore.runtime.Kernel;
import java.util.List;

/**
 * Groups a stage's paths by hashing. Each range of the source has a table of its own, which passes
 * on its groups and starts afresh whenever it outgrows its room. {@link PartialGroups} merges
 * those.
 *
 * @param estimate the expected number of groups
 * @param level how often these rows have been divided into buckets before
 */
record HashAggregation(
    Stage stage,
    KernelBuilder.Built built,
    SourceRows source,
    double estimate,
    int level,
    Execution execution) {
  Rows open(int parts) {
    PartialGroups merging = new PartialGroups(stage, built.outputs(), estimate, level, execution);
    Spool<int[]> partials = merging.newSpool();
    List<Spool<int[]>.Writer> writers = partials.newWriters(parts);
    Job job = execution.job();
    if (parts == 1) {
      Job table = job.child();
      Kernel kernel = group(source.feeder(), 0, 1, writers.get(0), table);
      if (partials.bytes() == 0) {
        return new HeldRows(kernel.result(), estimate, job);
      }
      finish(kernel, writers.get(0));
      table.close();
    } else {
      job.runEach(
          parts,
          () -> {
            SourceRows.Feeder feeder = source.feeder();
            return part -> {
              try (Job table = job.step()) {
                finish(group(feeder, part, parts, writers.get(part), table), writers.get(part));
              }
            };
          });
    }
    return merging.merge(partials);
  }

  private Kernel group(
      SourceRows.Feeder feeder, int part, int parts, Spool<int[]>.Writer partials, Job table) {
    Kernel kernel = built.in(table).newKernel();
    if (stage.output().mode() == Output.Mode.TOTAL) {
      kernel.startTotal();
    } else if (level < Buckets.MOST_LEVELS) {
      kernel.limitGroups(execution.room()::fitsEachThread, partials);
    }
    feeder.feed(kernel, part, parts);
    return kernel;
  }

  private static void finish(Kernel kernel, Spool<int[]>.Writer partials) {
    partials.accept(kernel.result());
    partials.finish();
  }
}
