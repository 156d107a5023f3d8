package io.hopscore.plan.rule;

import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Plan;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * Gives each table what an OR over several tables says of it alone. From {@code (a.x = 1 AND b.y =
 * 2) OR (a.x = 3 AND b.y = 4)} follows {@code a.x = 1 OR a.x = 3}, which can be tested before the
 * hop to b.
 */
final class ImpliedFilters implements JoinRule {
  @Override
  public Plan rewrite(Plan.Select select, Optimizer optimizer) {
    Set<Expr> filters = new LinkedHashSet<>(select.filters());
    int stated = filters.size();
    for (Expr filter : select.filters()) {
      Set<Integer> atoms =
          filter.is(Operator.Form.OR)
              ? filter.refs().stream()
                  .map(Expr.Ref::atom)
                  .collect(Collectors.toCollection(TreeSet::new))
              : Set.of();
      for (int atom : atoms.size() > 1 ? atoms : Set.<Integer>of()) {
        List<Expr> arms =
            ((Expr.Call) filter)
                .args().stream()
                    .map(
                        arm ->
                            Exprs.and(
                                Exprs.conjuncts(arm).stream()
                                    .filter(
                                        term ->
                                            term.reads(atom)
                                                && term.within(atom)
                                                && cannotFail(term))
                                    .toList()))
                    .toList();
        if (!arms.contains(Exprs.TRUE)) {
          filters.addAll(Exprs.conjuncts(Exprs.or(arms)));
        }
      }
    }
    return filters.size() == stated
        ? select
        : new Plan.Select(select.atoms(), List.copyOf(filters), select.output());
  }

  private static boolean cannotFail(Expr expr) {
    return !(expr instanceof Expr.Call call)
        || (call.operator() instanceof Operator.Form
            && call.args().stream().allMatch(ImpliedFilters::cannotFail));
  }
}
