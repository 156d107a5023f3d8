package io.hopscore.plan;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * The work of one kernel: paths through some hops, and what they yield.
 *
 * @param spreads whether it is one hop from a frontier into a stored table, grouped by the target.
 *     Such a stage can be pushed or pulled.
 * @param witness the position of a sum to which every path adds something positive, or {@link
 *     #NO_WITNESS}. It shows which groups were reached, so that nothing else has to.
 * @param ceilings for some output columns, how a path's value is limited by a column of the source
 */
public record Stage(
    List<Hop> hops, Output output, boolean spreads, int witness, Map<Integer, Ceiling> ceilings) {
  public static final int NO_WITNESS = -1;

  /** A value is a column of the source, times something between 0 and {@code factor}. */
  public record Ceiling(Expr.Ref column, double factor) {}

  public Stage(List<Hop> hops, Output output) {
    this(hops, output, false, output.aggregates().indexOf(Aggregate.ROWS), Map.of());
  }

  /** A stage that reads so many rows of atom 0, and nothing else. */
  public static Stage over(double rows, Output output) {
    return new Stage(List.of(Hop.all(0, rows)), output);
  }

  /** The stage that finishes this one from so many of its partial results. */
  public Stage merging(double rows) {
    List<Expr> keys = new ArrayList<>();
    output.columns().forEach(key -> keys.add(new Expr.Ref(0, keys.size(), key.type())));
    List<Aggregate> aggregates = new ArrayList<>();
    for (Aggregate aggregate : output.aggregates()) {
      aggregates.add(
          aggregate.merging(new Expr.Ref(0, keys.size() + aggregates.size(), aggregate.type())));
    }
    return with(rows, new Output(output.mode(), keys, aggregates));
  }

  /** A stage over atom 0 whose aggregates stand for this one's. */
  public Stage with(double rows, Output others) {
    return new Stage(List.of(Hop.all(0, rows)), others, false, witness, Map.of());
  }

  public double estimatedPaths() {
    double paths = 1;
    for (Hop hop : hops) {
      paths *= hop.growth();
    }
    return paths;
  }
}
