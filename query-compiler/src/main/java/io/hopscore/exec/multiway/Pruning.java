package io.hopscore.exec.multiway;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import io.hopscore.memory.Job;
import io.hopscore.plan.rule.Rules;
import io.hopscore.plan.rule.Tactic;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Reads the rows of a join's patterns that can be part of a match.
 *
 * <p>It reads the cheapest pattern, whose ids then make lookups of the next, for as long as that is
 * cheap. Otherwise it first prunes, as BitMat does: it walks a spanning tree of the join variables
 * down and up again, and folds each variable's patterns into its mask. No row is copied by that,
 * since a pattern is unfolded by reading it through the masks. It stops as soon as a mask is empty.
 */
public final class Pruning {
  // A pattern is folded again only if one of its masks has shrunk to less than this share.
  private static final double STALE_SHARE = 0.75;

  private final List<Matrix> matrices;
  private final Masks masks;
  private final Job job;
  // For each pattern, the sizes of its masks when it was last folded.
  private final Map<Matrix, int[]> folded = new HashMap<>();
  private boolean pruned;

  public Pruning(List<Matrix> matrices, Masks masks, Job job) {
    this.matrices = matrices;
    this.masks = masks;
    this.job = job;
  }

  /**
   * The rows of each pattern; or nothing, if there can be no match. A read of fewer than so many
   * rows is cheap.
   */
  public Optional<List<Tuples>> run(Rules rules, int cheapRows) {
    List<Matrix> unread = new ArrayList<>(matrices);
    while (!unread.isEmpty() && !masks.isEmpty()) {
      job.checkCancelled();
      Matrix next = Collections.min(unread, Comparator.comparingDouble(Matrix::cost));
      if (!pruned
          && rules.allows(Tactic.PRUNING)
          && (next.cost() > cheapRows || !rules.allows(Tactic.PATTERN_LOOKUPS))) {
        prune();
      } else {
        next.read();
        fold(next);
        unread.removeIf(Matrix::isRead);
      }
    }
    if (masks.isEmpty()) {
      return Optional.empty();
    }
    List<Tuples> all = matrices.stream().map(Matrix::read).toList();
    return all.stream().anyMatch(tuples -> tuples.size() == 0)
        ? Optional.empty()
        : Optional.of(all);
  }

  public boolean hasPruned() {
    return pruned;
  }

  private void prune() {
    pruned = true;
    for (Matrix matrix : matrices) {
      if (!masks.isEmpty() && matrix.applyStoredMasks()) {
        folded.put(matrix, sizes(matrix));
      }
    }
    List<Integer> down = spanningOrder();
    for (int variable : Iterables.concat(down, Lists.reverse(down))) {
      List<Matrix> stale = new ArrayList<>(holders(variable));
      stale.removeIf(each -> !isStale(each));
      while (!masks.isEmpty() && !stale.isEmpty()) {
        job.checkCancelled();
        Matrix next =
            Collections.min(
                stale, Comparator.comparingDouble(each -> each.isRead() ? 0 : each.cost()));
        stale.remove(next);
        fold(next);
      }
    }
  }

  /** The join variables, breadth first from those of the most selective pattern. */
  private List<Integer> spanningOrder() {
    List<Integer> order =
        new ArrayList<>(Collections.min(matrices, Comparator.comparingLong(Matrix::rows)).joins());
    for (int i = 0; i < order.size(); i++) {
      holders(order.get(i))
          .forEach(
              matrix ->
                  matrix.joins().stream()
                      .filter(each -> !order.contains(each))
                      .forEach(order::add));
    }
    return order;
  }

  private List<Matrix> holders(int variable) {
    return matrices.stream().filter(matrix -> matrix.variables.contains(variable)).toList();
  }

  private void fold(Matrix matrix) {
    matrix.fold();
    folded.put(matrix, sizes(matrix));
  }

  /** A pattern with one join variable has told all that it can at its first fold. */
  private boolean isStale(Matrix matrix) {
    int[] then = folded.get(matrix);
    int[] now = sizes(matrix);
    return then == null
        || (now.length > 1
            && IntStream.range(0, now.length).anyMatch(i -> now[i] < then[i] * STALE_SHARE));
  }

  private int[] sizes(Matrix matrix) {
    return matrix.joins().stream().mapToInt(masks::values).toArray();
  }
}
