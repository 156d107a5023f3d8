package io.hopscore.exec.pipeline;

import io.hopscore.core.Type;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Offsets;
import io.hopscore.memory.Job;
import io.hopscore.plan.physical.Stage;
import io.hopscore.runtime.EdgeList;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.Vector;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;

/**
 * The best score that each target of a hop can have, which lets a top-k skip most targets exactly,
 * in the manner of MaxScore. A key's weight is a common level, plus an excess for the few heavy
 * keys. A target can score no more than the level times its degree, plus the excesses that reach
 * it. Deleted edges are counted too, which only loosens that.
 */
final class BestScores {
  /** The first round takes the hubs, whose scores give the heap a bound for the second. */
  static final int ROUNDS = 2;

  private static final int SAMPLE = 4096;
  private static final int HEAVY_ONE_IN = 32;
  private static final int HUB_ONE_IN = 512;
  private static final int KEYS_PER_TASK = 1 << 16;
  // Far more than the rounding of sums can make up.
  private static final double MARGIN = 1 + 1e-6;

  private final Index byTarget;
  private final Vector weights;
  private final double factor;
  private final double level;
  private final long hubDegree;
  private final double[] excess;

  BestScores(
      DenseFrontier frontier,
      Stage.Ceiling ceiling,
      Index byKey,
      Index byTarget,
      int keys,
      int targets,
      Job job) {
    this.byTarget = byTarget;
    weights = frontier.rows().vector(ceiling.column().column());
    factor = ceiling.factor() * MARGIN;

    level = exceeded(keys, HEAVY_ONE_IN, key -> frontier.has(key) ? weight(key) : 0);
    hubDegree =
        (long) exceeded(targets, HUB_ONE_IN, target -> (double) byTarget.fragmentRows(target));
    job.reserve((long) Double.BYTES * targets);
    excess = new double[targets];
    job.runEach(
        keys / KEYS_PER_TASK + 1,
        () -> {
          List<IdReader> readers =
              byKey.segments().stream()
                  .map(segment -> segment.reader(byTarget.order().get(0)))
                  .toList();
          return task -> {
            for (int segment = 0; segment < readers.size(); segment++) {
              pushExcess(
                  frontier,
                  task * KEYS_PER_TASK,
                  (int) Math.min(keys, (task + 1L) * KEYS_PER_TASK),
                  byKey.segments().get(segment).offsets(),
                  readers.get(segment));
            }
          };
        });
  }

  /**
   * Runs a pulling kernel on those of a round's targets in a window that may score {@code least}.
   */
  void pull(Kernel kernel, int round, int low, int high, double least) {
    Offsets[] segments = byTarget.segments().stream().map(Layout::offsets).toArray(Offsets[]::new);
    for (int target = low; target < high; target++) {
      long degree = 0;
      for (Offsets offsets : segments) {
        degree += offsets.rows(target);
      }
      if ((degree > hubDegree) == (round == 0)
          && !((level * degree + excess[target]) * factor < least)) {
        for (int segment = 0; segment < segments.length; segment++) {
          kernel.run(segment, segments[segment].start(target), segments[segment].start(target + 1));
        }
      }
    }
  }

  private void pushExcess(
      DenseFrontier frontier, int from, int to, Offsets offsets, IdReader reader) {
    EdgeList edges = new EdgeList();
    for (int key = from; key < to; ) {
      for (edges.clear(); key < to && edges.hasRoom(); key++) {
        if (weight(key) > level && frontier.has(key)) {
          edges.add(key, key);
        }
      }
      edges.find(offsets);
      for (int count = edges.take(); count > 0; count = edges.take()) {
        addExcess(edges.sources(), reader.gather(edges.rows(), count), count);
      }
    }
  }

  private synchronized void addExcess(int[] keys, int[] targets, int count) {
    for (int i = 0; i < count; i++) {
      excess[targets[i]] += weight(keys[i]) - level;
    }
  }

  private double weight(int key) {
    return weights.form().type() == Type.DOUBLE
        ? weights.doubleAt(key)
        : (double) weights.longAt(key);
  }

  /** The value that about one in so many ids exceed. */
  private static double exceeded(int ids, int oneIn, IntToDoubleFunction values) {
    double[] sample = new double[Math.min(SAMPLE, ids)];
    Arrays.setAll(sample, i -> values.applyAsDouble((int) ((long) i * ids / sample.length)));
    Arrays.sort(sample);
    return sample[Math.max(0, sample.length - 2 - sample.length / oneIn)];
  }
}
