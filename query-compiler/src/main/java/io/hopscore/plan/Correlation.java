package io.hopscore.plan;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Joins a subquery to the query around it.
 *
 * @param outer for each parameter that stands for a column of the outer row, that column
 */
public record Correlation(Map<Expr, Expr> outer) {
  /**
   * Keeps the rows of {@code graph} for which {@code inner} has, or lacks, a row whose first
   * columns equal {@code values}. It fails, and changes nothing, if the outer row is used below the
   * filters of {@code inner}.
   */
  public boolean semijoin(JoinGraph graph, JoinGraph inner, List<Expr> values, Atom.Role role) {
    if (new Plan.Select(inner.atoms(), List.of(), Output.rows(List.of())).anyLeaf(this::isOuter)) {
      return false;
    }
    List<Expr> lifted = new ArrayList<>(inner.columns().subList(0, values.size()));
    inner.filters().stream().filter(filter -> filter.anyLeaf(this::isOuter)).forEach(lifted::add);
    inner.filters().removeIf(filter -> filter.anyLeaf(this::isOuter));
    Set<Expr.Ref> needed = new LinkedHashSet<>();
    lifted.forEach(expr -> expr.addRefsTo(needed));
    List<Expr> exported = List.copyOf(needed);
    graph.attach(
        inner.project(exported),
        role,
        columns -> {
          List<Expr> on =
              Expr.replace(
                  lifted,
                  leaf ->
                      leaf instanceof Expr.Ref ? columns.get(exported.indexOf(leaf)) : bind(leaf));
          for (int i = 0; i < values.size(); i++) {
            on.set(i, Exprs.equal(on.get(i), values.get(i)));
          }
          return Exprs.and(on);
        });
    return true;
  }

  private boolean isOuter(Expr leaf) {
    return leaf instanceof Expr.Param param
        && outer.containsKey(new Expr.Param(param.slot(), param.origin()));
  }

  private Expr bind(Expr leaf) {
    return leaf instanceof Expr.Param param && isOuter(param)
        ? Exprs.cast(
            requireNonNull(outer.get(new Expr.Param(param.slot(), param.origin()))), param.type())
        : leaf;
  }
}
