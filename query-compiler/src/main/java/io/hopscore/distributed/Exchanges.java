package io.hopscore.distributed;

import io.hopscore.plan.logical.Plan;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Moves rows between tasks. Each move ends a step, and its rows are held by a later one. */
final class Exchanges {
  /** No more rows than this are worth spreading over the parts. */
  static final double FEW_ROWS = 1e5;

  private static final double MOST_ROWS_TO_ALL = 1e9;
  private static final int LEAST_FAN_IN = 4;
  private final int parts;
  private final int firstSlot;
  private final Summaries summaries;
  private final List<SplitStep> steps = new ArrayList<>();

  Exchanges(int parts, int firstSlot, Summaries summaries) {
    this.parts = parts;
    this.firstSlot = firstSlot;
    this.summaries = summaries;
  }

  /** The steps so far, and then the one that gives the result. */
  List<SplitStep> endingIn(Placed result) {
    return Stream.concat(
            steps.stream(),
            Stream.of(new SplitStep(result.plan(), tasks(result), SplitStep.BY_TASK, 0)))
        .toList();
  }

  Placed input(Plan.Scan input, int column) {
    return Placed.spread(send(input, SplitStep.PER_PIECE, column, parts), Set.of(column));
  }

  /** All the rows, in one task. */
  Plan gathered(Placed rows) {
    return rows.isSpread() ? send(rows.plan(), parts, SplitStep.BY_TASK, 1) : rows.plan();
  }

  /** All the rows, in every part. */
  Placed toAll(Placed rows) {
    if (rows.where() == Placed.Where.ANYWHERE) {
      return rows;
    }
    double estimate = summaries.of(rows.plan()).rows();
    if (estimate > MOST_ROWS_TO_ALL && rows.isSpread()) {
      throw Splitter.refusal(
          String.format(
              Locale.ROOT,
              "a join that is not on the column that its tables are sharded by would send about %,.0f rows to every shard. Restrict or group them first",
              estimate));
    }
    return Placed.anywhere(send(rows.plan(), tasks(rows), SplitStep.BY_TASK, 1));
  }

  /** Each row, in the part that its value in a column belongs to. */
  Placed by(Placed rows, int column) {
    return rows.keys().contains(column)
        ? rows
        : Placed.spread(send(rows.plan(), tasks(rows), column, parts), Set.of(column));
  }

  /** Each row, in some part. */
  Placed toAny(Placed rows) {
    return rows.isSpread()
        ? rows
        : Placed.spread(send(rows.plan(), 1, SplitStep.BY_TASK, parts), Set.of());
  }

  /**
   * Merges the partial groups of all the parts: few in a tree, and many by their key.
   *
   * @param keys how many columns the groups have as keys
   * @param wanted a key to spread them by in any case
   * @param merge merges some of the partial groups into fewer
   * @param finish merges all that are left
   */
  Placed merged(
      Plan partial,
      int keys,
      OptionalInt wanted,
      UnaryOperator<Plan> merge,
      UnaryOperator<Plan> finish) {
    Summary groups = summaries.of(partial);
    if (wanted.isPresent() || (keys > 0 && groups.rows() > FEW_ROWS)) {
      int column =
          wanted.orElseGet(
              () ->
                  IntStream.range(0, keys)
                      .boxed()
                      .max(Comparator.comparingDouble(groups::distinct))
                      .orElseThrow());
      return Placed.spread(finish.apply(send(partial, parts, column, parts)), Set.of(column));
    }
    int fanIn = Math.max(LEAST_FAN_IN, (int) Math.ceil(Math.sqrt(parts)));
    int branches = (parts + fanIn - 1) / fanIn;
    Plan rows = send(partial, parts, SplitStep.BY_TASK, branches);
    return Placed.once(
        finish.apply(
            branches == 1 ? rows : send(merge.apply(rows), branches, SplitStep.BY_TASK, 1)));
  }

  private int tasks(Placed rows) {
    return rows.isSpread() ? parts : 1;
  }

  private Plan send(Plan plan, int tasks, int column, int targets) {
    SplitStep step = new SplitStep(plan, tasks, column, targets);
    if (!steps.contains(step)) {
      steps.add(step);
    }
    Plan.Held held = new Plan.Held(firstSlot + steps.indexOf(step), plan.types());
    summaries.sent(plan, held);
    return held;
  }
}
