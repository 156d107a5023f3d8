package io.hopscore.plan.rule;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.partitioningBy;

import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Finds the columns of a recursion that have one value in each round, as a count of steps does, and
 * reads them from a single row. {@code GROUP BY target, steps} then has one key, so that the round
 * runs as a hop from a frontier.
 */
final class RoundConstants implements Rule {
  @Override
  public Plan apply(Plan plan, Optimizer optimizer) {
    if (!(plan instanceof Plan.Recursive recursive) || !(recursive.step() instanceof Plan.Select)) {
      return plan;
    }
    List<Integer> constants =
        new ArrayList<>(IntStream.range(0, plan.types().size()).boxed().toList());
    constants.removeIf(
        column -> !isConstant(recursive.seed(), column, recursive.latest(), List.of()));
    for (boolean shrank = true; shrank; ) {
      List<Integer> assumed = List.copyOf(constants);
      shrank =
          constants.removeIf(
              column -> !isConstant(recursive.step(), column, recursive.latest(), assumed));
    }
    return constants.isEmpty()
        ? plan
        : recursive.with(
            recursive.seed(), hoisted(recursive.step(), recursive.latest(), constants));
  }

  /**
   * Whether all of a plan's rows agree on a column, given that those of the latest round agree on
   * some.
   */
  private static boolean isConstant(Plan plan, int column, Plan latest, List<Integer> assumed) {
    if (plan.equals(latest)) {
      return assumed.contains(column);
    }
    return plan instanceof Plan.Select select
        && column < select.output().columns().size()
        && select.output().columns().get(column).refs().stream()
            .allMatch(
                ref -> {
                  Atom atom = select.atoms().get(ref.atom());
                  return atom.role() == Atom.Role.INNER
                      && isConstant(atom.source(), ref.column(), latest, assumed);
                });
  }

  private static Plan hoisted(Plan plan, Plan latest, List<Integer> constants) {
    if (!(plan instanceof Plan.Select outer)) {
      return plan;
    }
    Plan.Select select = outer.withInputs(input -> hoisted(input, latest, constants));
    int position = select.atoms().indexOf(Atom.inner(latest));
    if (position < 0 || select.output().mode() != Output.Mode.GROUPS) {
      return select;
    }
    List<Atom> atoms = new ArrayList<>(select.atoms());
    int first = atoms.size();
    // With its test of the constants, such as steps < 5, the last round finds no row and makes no
    // hop.
    Map<Boolean, List<Expr>> filters =
        select.filters().stream()
            .collect(
                partitioningBy(
                    filter ->
                        !filter.refs().isEmpty()
                            && filter.refs().stream()
                                .allMatch(
                                    ref ->
                                        ref.atom() == position
                                            && constants.contains(ref.column()))));
    atoms.add(
        Atom.inner(
            new Plan.Sort(passing(latest, requireNonNull(filters.get(true))), List.of(), 0, 1)));
    return new Plan.Select(atoms, requireNonNull(filters.get(false)), select.output())
        .replace(
            leaf ->
                leaf instanceof Expr.Ref ref
                        && ref.atom() == position
                        && constants.contains(ref.column())
                    ? new Expr.Ref(first, ref.column(), ref.type())
                    : leaf);
  }

  private static Plan passing(Plan rows, List<Expr> filters) {
    List<Expr> columns =
        IntStream.range(0, rows.types().size())
            .<Expr>mapToObj(column -> new Expr.Ref(0, column, rows.types().get(column)))
            .toList();
    return filters.isEmpty()
        ? rows
        : new Plan.Select(List.of(Atom.inner(rows)), filters, Output.rows(columns))
            .replace(leaf -> leaf instanceof Expr.Ref ref ? columns.get(ref.column()) : leaf);
  }
}
