package io.hopscore.plan.physical;

import com.google.common.collect.Lists;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;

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
    return with(rows, output.merging());
  }

  /** A stage over atom 0 whose aggregates stand for this one's. */
  public Stage with(double rows, Output others) {
    return new Stage(List.of(Hop.all(0, rows)), others, false, witness, Map.of());
  }

  /**
   * The join graph that has these paths and this output. Its atoms are in the order of the hops.
   */
  public Plan.Select asSelect(IntFunction<Plan> sources) {
    List<Integer> order = Lists.transform(hops, Hop::atom);
    List<Atom> atoms = new ArrayList<>();
    List<Expr> filters = new ArrayList<>();
    for (Hop hop : hops) {
      List<Expr> on = hop.keeping(List.of()).on();
      boolean inner = hop.role() == Atom.Role.INNER;
      atoms.add(new Atom(sources.apply(hop.atom()), hop.role(), inner ? List.of() : on));
      filters.addAll(inner ? on : List.of());
      filters.addAll(hop.filters());
    }
    return new Plan.Select(atoms, filters, output)
        .replace(
            leaf ->
                leaf instanceof Expr.Ref ref
                    ? new Expr.Ref(order.indexOf(ref.atom()), ref.column(), ref.type())
                    : leaf);
  }

  /** Whether it yields columns of all the rows of one input, and does nothing else. */
  public boolean listsColumns() {
    return hops.size() == 1
        && hops.get(0).exprs().isEmpty()
        && output.mode() == Output.Mode.ROWS
        && output.columns().stream().allMatch(Expr.Ref.class::isInstance);
  }

  public double estimatedPaths() {
    double paths = 1;
    for (Hop hop : hops) {
      paths *= hop.growth();
    }
    return paths;
  }
}
