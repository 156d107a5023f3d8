package io.hopscore.exec.explain;

import static java.util.stream.Collectors.joining;

import io.hopscore.exec.Execution;
import io.hopscore.exec.sort.Sorting;
import io.hopscore.plan.logical.Algorithm;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Plan;
import io.hopscore.store.table.Definition;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sentence for each kind of step, given the names of its inputs. */
public final class StepText {
  public static final String VALUES = "Values";

  /** Stands for a step that runs too often to be measured. */
  public static final String UNLISTED = "a query of its own";

  private StepText() {}

  public static String keep(String input) {
    return "Keep " + input + " for later queries";
  }

  public static String union(List<String> inputs) {
    return "Union of " + String.join(", ", inputs);
  }

  public static String bucketJoin(Atom.Role role, String probe, String build) {
    return "Divide %s and %s into buckets, for a%s join of each"
        .formatted(
            probe,
            build,
            switch (role) {
              case INNER -> "n inner";
              case LEFT -> " left";
              case SEMI -> " semi";
              case ANTI -> "n anti";
            });
  }

  public static String sort(Plan.Sort sort, String input) {
    String keys =
        sort.keys().stream()
            .map(key -> "c" + key.column() + (key.descending() ? " DESC" : ""))
            .collect(joining(", "));
    return (keys.isEmpty()
            ? "Limit " + input
            : (Sorting.usesHeap(sort) ? "Heap of " : "Sort ") + input + " by " + keys)
        + (sort.offset() == 0 ? "" : ", skip " + sort.offset())
        + (sort.limit() == Plan.Sort.ALL ? "" : ", keep " + sort.limit());
  }

  public static String window(Plan.Window window, boolean streams, String input) {
    String calls = window.calls().stream().map(call -> call.kind().name()).collect(joining(", "));
    if (window.givesIds()) {
      return "Give each row of " + input + " an id, to draw its random numbers from";
    }
    Expr.Param limit = window.limit();
    return streams
        ? "Compute %s for each source of %s in turn%s"
            .formatted(calls, input, limit == null ? "" : ", keep $" + limit.slot())
        : "Sort " + input + ", and compute " + calls;
  }

  public static String traversal(Plan.Traversal plan, List<String> hops) {
    String what =
        plan.algorithm() instanceof Algorithm.PageRank rank
            ? "PageRank to within " + rank.tolerance()
            : plan.algorithm() instanceof Algorithm.Components ? "the components" : "the distances";
    return "Find " + what + ", over the edges of " + String.join(" and then ", hops);
  }

  public static String sketch(String input) {
    return "Sketch the last column of " + input + " by its least hashes";
  }

  public static String estimates(Plan.Estimated plan, String input) {
    Plan.Goal goal = plan.goal();
    return "Refine segment trees for each row of "
        + input
        + (goal == null
            ? ""
            : goal.keep() > 0
                ? " that may be among the best " + goal.keep()
                : " that may pass the threshold");
  }

  public static String intersection(
      Plan.Intersection plan, @Nullable String seed, Execution execution) {
    StringBuilder text =
        new StringBuilder("Intersect by skipping merge")
            .append(seed == null ? "" : "\n    " + seed);
    for (Plan.Fragment fragment : plan.fragments()) {
      Definition table = execution.table(fragment.table()).definition();
      text.append(
          "\n    %s.%s where %s = $%s"
              .formatted(
                  fragment.table(),
                  table.name(fragment.target()),
                  table.name(fragment.key()),
                  fragment.value().slot()));
    }
    return text.toString();
  }

  public static String perRow(String outer, List<Integer> slots, String verb, String body) {
    return "For each row of %s as %s, %s the rows of %s".formatted(outer, slots(slots), verb, body);
  }

  public static String recursion(String seed, String round) {
    return "Start from " + seed + ", and on the new rows repeat " + round;
  }

  static String slots(List<Integer> slots) {
    return slots.stream().map(slot -> "$" + slot).collect(joining(", "));
  }

  public static String unnest(String input) {
    return "Repeat each row of " + input + " for the items of its list or range";
  }
}
