package io.hopscore.plan;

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

  public double estimatedPaths() {
    double paths = 1;
    for (Hop hop : hops) {
      paths *= hop.growth();
    }
    return paths;
  }
}
