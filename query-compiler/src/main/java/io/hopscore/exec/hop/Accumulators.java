package io.hopscore.exec.hop;

import io.hopscore.memory.Job;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * A sum for each id and term, which edges are added into.
 *
 * <p>A sum starts as negative zero, and no negative zero is ever added to it. So it stays that only
 * if no edge reaches it, and nothing else has to record which ids were reached.
 */
final class Accumulators {
  static final double UNREACHED = -0.0;

  private final double[][] sums;
  private final int size;
  private final AccumulatorPool pool;
  private boolean clean = true;

  /** They are for the ids below {@code size}, and go back to the pool when the job ends. */
  Accumulators(int size, int terms, AccumulatorPool pool, Job job) {
    this.size = size;
    this.pool = pool;
    job.reserve((long) size * terms * Double.BYTES);
    sums = new double[terms][];
    Arrays.setAll(sums, term -> pool.take(size));
    job.onClose(
        () -> {
          if (clean) {
            Stream.of(sums).forEach(pool::give);
          }
        });
  }

  /** More of the same size, which are about to be added into. */
  Accumulators another(Job job) {
    Accumulators other = new Accumulators(size, sums.length, pool, job);
    other.begin();
    return other;
  }

  /**
   * Adds these sums, which must all be of ids in {@code [low, high)}, to others, and forgets them.
   */
  void moveTo(Accumulators others, int low, int high) {
    for (int term = 0; term < sums.length; term++) {
      double[] from = sums[term];
      double[] to = others.sums[term];
      for (int id = low; id < high; id++) {
        to[id] += from[id];
      }
      Arrays.fill(from, low, high, UNREACHED);
    }
    clean = true;
  }

  /** 1 if a sum has been reached, and otherwise 0. It takes no branch. */
  static int reached(double sum) {
    long bits = Double.doubleToRawLongBits(sum) ^ Long.MIN_VALUE;
    return (int) ((bits | -bits) >>> 63);
  }

  /** The sums of a term, for reading. */
  double[] of(int term) {
    return sums[term];
  }

  /** Adds a piece of a fragment, for one entity of a frontier. */
  void add(EdgeReader edges, Frontier from, int entity) {
    for (int term = 0; term < sums.length; term++) {
      double[] weights = edges.weights[term];
      if (weights == null) {
        add(edges.targets, edges.from, edges.to, from.sums[term][entity] + 0.0, sums[term]);
      } else {
        add(edges.targets, weights, edges.from, edges.to, from.sums[term][entity], sums[term]);
      }
    }
  }

  /** The same, and appends to a frontier the ids that are reached for the first time. */
  void addAndList(EdgeReader edges, Frontier from, int entity, Frontier reached) {
    int[] listed = reached.ids;
    int count = reached.size;
    double[] first = sums[0];
    for (int edge = edges.from; edge < edges.to; edge++) {
      int id = edges.targets[edge];
      listed[count] = id;
      count += 1 - reached(first[id]);
      first[id] += 0.0;
    }
    reached.size = count;
    add(edges, from, entity);
  }

  /** Sets the sums of a frontier's ids to its own. They must be cleared afterwards. */
  void set(Frontier from) {
    clean = false;
    for (int term = 0; term < sums.length; term++) {
      for (int i = 0; i < from.size; i++) {
        sums[term][from.ids[i]] = from.sums[term][i] + 0.0;
      }
    }
  }

  /** Says that sums are about to be added, so that they are not reused if the work then fails. */
  void begin() {
    clean = false;
  }

  /** Moves the sums that were reached, of the ids in {@code [low, high)}, to an empty frontier. */
  void drainRange(int low, int high, Frontier to) {
    int[] ids = to.ids;
    double[] first = sums[0];
    double[] out = to.sums[0];
    int count = 0;
    for (int id = low; id < high; id++) {
      double sum = first[id];
      ids[count] = id;
      out[count] = sum;
      count += reached(sum);
    }
    Arrays.fill(first, low, high, UNREACHED);
    to.size = count;
    drain(1, to);
  }

  /**
   * As {@link #drainRange}, but only for the targets that a cutoff lets through. Most then cost one
   * multiplication and one comparison.
   */
  void drainBest(int low, int high, Cutoff cutoff, Frontier to) {
    to.size = cutoff.select(sums, low, high, to.ids);
    drain(0, to);
    for (double[] term : sums) {
      Arrays.fill(term, low, high, UNREACHED);
    }
  }

  /** Takes out of the listed ids those that a cutoff rules out, and forgets their sums. */
  void keepBest(Cutoff cutoff, Frontier listed) {
    int kept = cutoff.moveWantedFirst(sums, listed.ids, listed.size);
    for (double[] term : sums) {
      for (int i = kept; i < listed.size; i++) {
        term[listed.ids[i]] = UNREACHED;
      }
    }
    listed.size = kept;
  }

  /** Moves the sums of a frontier's ids to it. */
  void drainListed(Frontier to) {
    drain(0, to);
  }

  /** Forgets the sums of a frontier's ids, which must be all that were reached. */
  void clear(Frontier reached) {
    for (double[] term : sums) {
      for (int i = 0; i < reached.size; i++) {
        term[reached.ids[i]] = UNREACHED;
      }
    }
    clean = true;
  }

  private void drain(int firstTerm, Frontier to) {
    int[] ids = to.ids;
    for (int term = firstTerm; term < sums.length; term++) {
      double[] from = sums[term];
      double[] out = to.sums[term];
      for (int i = 0; i < to.size; i++) {
        out[i] = from[ids[i]];
        from[ids[i]] = UNREACHED;
      }
    }
    clean = true;
  }

  private static void add(int[] targets, int from, int to, double value, double[] sums) {
    for (int edge = from; edge < to; edge++) {
      sums[targets[edge]] += value;
    }
  }

  /** Adding zero turns a product of negative zero into a positive one. */
  private static void add(
      int[] targets, double[] weights, int from, int to, double value, double[] sums) {
    for (int edge = from; edge < to; edge++) {
      sums[targets[edge]] += value * weights[edge] + 0.0;
    }
  }
}
