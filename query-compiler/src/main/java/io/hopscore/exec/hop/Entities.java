package io.hopscore.exec.hop;

import com.google.common.primitives.Ints;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.plan.logical.Chain;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What applies to the entities at one position of a path, with its data.
 *
 * @param excluded ids, if the position has any such condition. Null is then excluded too.
 */
public record Entities(
    Dictionary dictionary,
    List<Applied> weights,
    int @Nullable [] excluded,
    List<Chain.Order> toSource,
    boolean neverReturns) {
  private static final int FEW_EXCLUDED = 4;

  /** Weights, and the term of each of their factors. */
  public record Applied(Weights weights, int[] terms) {}

  /** Applies all but {@code neverReturns}, which is a part of the hop. */
  void apply(Frontier frontier, Dictionary sources, int source) {
    if (excluded != null || neverReturns || !toSource.isEmpty()) {
      frontier.remove(Dictionary.NULL);
    }
    int[] unwanted = excluded;
    if (unwanted != null && unwanted.length <= FEW_EXCLUDED) {
      IntStream.of(unwanted).forEach(frontier::remove);
    } else if (unwanted != null) {
      frontier.retain(id -> Arrays.binarySearch(unwanted, id) < 0);
    }
    for (Chain.Order order : toSource) {
      compare(frontier, order, sources, source);
    }
    for (Applied each : weights) {
      each.weights.apply(frontier, dictionary, each.terms);
    }
  }

  /**
   * The most entities in the range of a walk that the conditions can drop, apart from the weights;
   * or -1 if that is not known.
   */
  int mostDropped(Dictionary sources) {
    boolean isRange =
        hasOrderedIds(sources) || toSource.stream().allMatch(Chain.Order.DIFFERENT::equals);
    return neverReturns || !isRange
        ? -1
        : 1 + toSource.size() + (excluded == null ? 0 : excluded.length);
  }

  /**
   * For each id, the product of a term's weights and of some other factor. It is NaN for an entity
   * that lacks weights. There may be one set of weights at most. Null means that all are 1.
   */
  double @Nullable [] factorsById(int term, double @Nullable [] others) {
    return weights.isEmpty()
        ? others
        : weights.get(0).weights.byId(dictionary, Ints.indexOf(weights.get(0).terms, term), others);
  }

  /** The least id that can compare with a source as it must. */
  int lowest(Dictionary sources, int source) {
    return hasOrderedIds(sources)
        ? (toSource.contains(Chain.Order.GREATER)
            ? source + 1
            : toSource.contains(Chain.Order.AT_LEAST) ? source : 0)
        : 0;
  }

  /** The id after the greatest such. */
  int limit(Dictionary sources, int source) {
    int all = dictionary.size();
    return hasOrderedIds(sources)
        ? (toSource.contains(Chain.Order.LESS)
            ? source
            : toSource.contains(Chain.Order.AT_MOST) ? source + 1 : all)
        : all;
  }

  private void compare(Frontier frontier, Chain.Order order, Dictionary sources, int source) {
    if (source == Dictionary.NULL) {
      frontier.size = 0;
    } else if (order == Chain.Order.DIFFERENT) {
      frontier.remove(
          sources.equals(dictionary) ? source : sources.translationTo(dictionary).apply(source));
    } else if (!hasOrderedIds(sources)) {
      frontier.retain(id -> order.holds(dictionary.compare(id, sources, source)));
    } else if (frontier.size > 0
        && !(order.holds(frontier.ids[0] - source)
            && order.holds(frontier.ids[frontier.size - 1] - source))) {
      frontier.retain(id -> order.holds(id - source));
    }
  }

  private boolean hasOrderedIds(Dictionary sources) {
    return sources.equals(dictionary) && dictionary.sortedIds() == dictionary.size();
  }
}
