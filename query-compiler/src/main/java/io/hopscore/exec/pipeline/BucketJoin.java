package io.hopscore.exec.pipeline;

import io.hopscore.core.Type;
import io.hopscore.dictionary.RangeDictionary;
import io.hopscore.exec.ConvertedRows;
import io.hopscore.exec.DerivedInput;
import io.hopscore.exec.Execution;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Input;
import io.hopscore.exec.Rows;
import io.hopscore.exec.explain.StepText;
import io.hopscore.exec.spill.BucketRows;
import io.hopscore.exec.spill.Buckets;
import io.hopscore.exec.spill.KeyTable;
import io.hopscore.exec.spill.Room;
import io.hopscore.exec.spill.SpooledRows;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * A Grace hash join: both sides are divided into buckets by their keys, and joined bucket by
 * bucket. Within a bucket each key gets a number, as a further column, and an ordinary kernel joins
 * on that and checks any other conditions.
 */
final class BucketJoin {
  /** The atom whose rows look for matches. */
  static final int PROBE = 0;

  /** The atom whose buckets are held. */
  static final int BUILD = 1;

  private final int[] keys;
  private final Atom.Role role;
  private final Stage stage;
  private final Execution execution;

  private BucketJoin(int probeWidth, int buildWidth, Hop hop, Output output, Execution execution) {
    this.keys = IntStream.range(0, hop.keys().size()).toArray();
    this.role = hop.role();
    this.execution = execution;
    Hop.Key number =
        new Hop.Key(
            new Expr.Ref(BUILD, buildWidth, Type.INTEGER),
            new Expr.Ref(PROBE, probeWidth, Type.INTEGER),
            false);
    Hop byNumber = new Hop(BUILD, role, List.of(number), hop.on(), hop.filters(), hop.fansOut(), 1);
    this.stage = new Stage(List.of(Hop.all(PROBE, 1), byNumber), output);
  }

  /** The first columns of each side are the hop's keys. Those of {@code build} are never null. */
  static Rows open(Rows probe, Rows build, Hop hop, Output output, Execution execution) {
    List<VectorType> probeForms = new ArrayList<>(probe.forms());
    List<VectorType> buildForms = new ArrayList<>(build.forms());
    for (int key = 0; key < hop.keys().size(); key++) {
      probeForms.set(key, probeForms.get(key).merge(buildForms.get(key)));
      buildForms.set(key, probeForms.get(key));
    }
    Job job = execution.job();
    Rows joined =
        new BucketJoin(probeForms.size(), buildForms.size(), hop, output, execution)
            .divide(
                ConvertedRows.of(probe, probeForms, job),
                ConvertedRows.of(build, buildForms, job),
                probe.estimate() * hop.growth(),
                0,
                execution.room());
    return execution.explained(
        joined,
        () -> StepText.bucketJoin(hop.role(), execution.name(probe), execution.name(build)),
        null);
  }

  private Rows divide(Rows probe, Rows build, double estimate, int level, Room room) {
    Job job = room.job();
    Buckets builds = Buckets.byHash(build, keys, level, room);
    Buckets probes = Buckets.byHash(probe, keys, level, room);
    return new BucketRows(
        new Held(new Batch(build.forms(), job), job)
            .join(new Batch(probe.forms(), job), job)
            .forms(),
        builds.count(),
        estimate,
        (bucket, sink, step) -> {
          SpooledRows own = builds.get(bucket, step);
          // Hashing cannot divide the rows of one key.
          boolean divides = level < Buckets.MOST_LEVELS && own.size() < builds.size();
          join(probes.get(bucket, step), own, divides ? level + 1 : -1, sink, room.in(step));
        },
        job);
  }

  /** {@code nextLevel} is negative if the bucket cannot be divided again. */
  private void join(
      SpooledRows probe, SpooledRows build, int nextLevel, Consumer<Batch> sink, Room room) {
    boolean fits = room.fitsEachThread(build.bytes());
    if (probe.size() == 0) {
      return;
    } else if (!fits && nextLevel >= 0) {
      divide(probe, build, probe.estimate(), nextLevel, room).forEach(sink);
    } else if (!fits && role == Atom.Role.INNER) {
      build.forEach(piece -> join(probe, piece, sink, room.job()));
    } else {
      join(probe, build.collect(room.job()), sink, room.job());
    }
  }

  private void join(SpooledRows probe, Batch build, Consumer<Batch> sink, Job job) {
    try (Job table = job.step()) {
      Held held = new Held(build, table);
      probe
          .in(table)
          .forEach(
              batch -> {
                try (Job step = table.step()) {
                  held.join(batch, step).forEach(sink);
                }
              });
    }
  }

  /** The build side of one bucket. */
  private final class Held {
    private final KeyTable table;
    private final List<VectorType> number;
    private final Input rows;

    Held(Batch build, Job job) {
      table = new KeyTable(build, keys, job);
      number =
          List.of(new VectorType(Type.INTEGER, new RangeDictionary(1, 1, table.size() + 1), true));
      rows = input(BUILD, build, table.numbers(), job);
    }

    Rows join(Batch probe, Job job) {
      Input source = input(PROBE, probe, table.find(probe, job), job);
      return Pipeline.open(stage, Map.of(PROBE, source, BUILD, rows), execution.in(job));
    }

    private Input input(int atom, Batch batch, int[] numbers, Job job) {
      Batch column = new Batch(number, job);
      column.reserve(batch.size());
      System.arraycopy(numbers, 0, column.vector(0).ids(), 0, batch.size());
      return new DerivedInput(
          atom, new HeldRows(batch.beside(column), job), Optional.empty(), execution.in(job));
    }
  }
}
