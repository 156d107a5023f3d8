package io.hopscore.exec.series;

import static java.util.Objects.requireNonNull;

import io.hopscore.memory.Job;
import java.util.Arrays;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The anytime evaluation of one question. Each step improves the moment that the guarantee depends
 * on most: it splits that one's worst cells or, once that has cost a part of what a scan would,
 * scans.
 */
public final class Evaluation {
  /** A cell costs as much as scanning about a quarter of this many points does. */
  static final int POINTS_PER_CELL = 4096;

  private static final double NANOS_PER_SCANNED_POINT = 3;
  private static final int MOST_CELLS_PER_STEP = 256;
  // A time at which nothing ends.
  private static final long NEVER = Long.MAX_VALUE / 2;

  private final Program program;
  private final Binding binding;
  private final boolean raw;
  private final int pointsPerCell;
  private final Job job;
  private final Ball[] sums;
  // Null once a moment is as well known as it can be.
  private final @Nullable CellPartition[] frontiers;
  private Estimate best = Estimate.OPEN;
  private boolean finished;
  private long deadline = System.nanoTime() + NEVER;

  public Evaluation(Question question, Job job) {
    this(question, POINTS_PER_CELL, job);
  }

  Evaluation(Question question, int pointsPerCell, Job job) {
    this.program = question.program();
    this.binding = new Binding(question, this::isLate);
    this.raw = question.inputs().stream().allMatch(input -> input.series().isRaw());
    this.pointsPerCell = pointsPerCell;
    this.job = job;
    sums = new Ball[program.moments().size()];
    frontiers = new CellPartition[sums.length];
    finished = binding.isEmpty();
    for (int moment = 0; !finished && moment < sums.length; moment++) {
      Product product = binding.product(moment);
      CellPartition frontier = product.isFlat() ? null : new CellPartition(product, job);
      frontiers[moment] = frontier;
      sums[moment] = frontier == null ? Ball.ZERO : frontier.sum();
    }
    if (!finished) {
      consider(program.run(binding, sums, false));
    }
  }

  /** The best so far; or null, if the expression has turned out to have no value. */
  public @Nullable Estimate estimate() {
    return finished && (raw || binding.isEmpty()) && best.equals(Estimate.OPEN) ? null : best;
  }

  /** Whether it has met a budget, or can do no better. */
  public boolean isDone(double budget) {
    return finished || (best.guarantee() <= budget && !best.equals(Estimate.OPEN));
  }

  /** Goes on until a budget is met. No segments can meet one of 0, so that scans at once. */
  Evaluation toError(double budget) {
    while (!isDone(budget)) {
      step(budget == 0);
    }
    return this;
  }

  /** Goes on until a budget is met, or until the estimate is of no more interest. */
  Evaluation toError(double budget, Predicate<Estimate> settles) {
    while (!isDone(budget) && !settles.test(best)) {
      step(false);
    }
    return this;
  }

  /** Goes on until the guarantee is half of what it was, or a budget is met. */
  public void halve(double budget) {
    double half = Math.min(Double.MAX_VALUE, best.guarantee()) / 2;
    toError(budget, estimate -> estimate.guarantee() <= half);
  }

  /** Goes on for a time. It starts no scan that would not end by then. */
  Evaluation forMillis(double millis) {
    deadline = System.nanoTime() + (long) Math.min((double) NEVER, millis * 1e6);
    for (boolean going = true; going && !isDone(0) && !isLate(); ) {
      going = step(false);
    }
    return this;
  }

  /** Returns false if there is no time for anything that is left. */
  boolean step(boolean scans) {
    int moment = mostTelling();
    if (moment < 0) {
      consider(program.run(binding, sums, true));
      finished = !isLate();
      return finished;
    }
    CellPartition frontier = requireNonNull(frontiers[moment]);
    Product product = binding.product(moment);
    boolean scannable = product.isRaw() || product.factors().size() <= 2;
    boolean affordable =
        NANOS_PER_SCANNED_POINT * product.points() < (double) (deadline - System.nanoTime());
    boolean cheap =
        !scans && !program.walks() && (long) frontier.cells() * pointsPerCell < product.points();
    if (frontier.canRefine() && (cheap || !scannable || !affordable)) {
      frontier.refine(Math.min(MOST_CELLS_PER_STEP, frontier.cells() / 4 + 1));
      keep(moment, frontier.sum());
    } else if (scannable && !affordable) {
      return false;
    } else {
      frontiers[moment] = null;
      if (scannable) {
        keep(
            moment,
            Scan.of(product, this::isLate)
                .widened(product.isRaw() ? 0 : SegmentLists.bound(product, job)));
      }
    }
    consider(program.run(binding, sums, false));
    return true;
  }

  /** The open moment that leaves the most in doubt by itself; or among equals, the coarsest. */
  private int mostTelling() {
    Ball[] pinned = new Ball[sums.length];
    Arrays.setAll(pinned, moment -> new Ball(sums[moment].middle(), 0));
    int chosen = -1;
    double most = -1;
    double coarsest = -1;
    // Each is a run of the whole program, and a long expression has thousands.
    for (int moment = 0; moment < sums.length && (chosen < 0 || !isLate()); moment++) {
      if (frontiers[moment] != null) {
        Ball exact = pinned[moment];
        pinned[moment] = sums[moment];
        double doubt = program.run(binding, pinned, false).radius();
        pinned[moment] = exact;
        double coarseness =
            sums[moment].radius() / (Math.abs(exact.middle().hi()) + sums[moment].radius());
        if (chosen < 0 || doubt > most || (doubt == most && coarseness > coarsest)) {
          chosen = moment;
          most = doubt;
          coarsest = coarseness;
        }
      }
    }
    return chosen;
  }

  private void keep(int moment, Ball sum) {
    if (sum.isKnown() && !(sums[moment].isKnown() && sums[moment].radius() < sum.radius())) {
      sums[moment] = sum;
    }
  }

  private void consider(Ball result) {
    Estimate estimate = result.estimate();
    best = estimate.guarantee() < best.guarantee() ? estimate : best;
  }

  private boolean isLate() {
    job.checkCancelled();
    return System.nanoTime() - deadline > 0;
  }
}
