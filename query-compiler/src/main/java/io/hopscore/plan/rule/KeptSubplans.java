package io.hopscore.plan.rule;

import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Plan;
import java.util.ArrayList;
import java.util.List;

/**
 * Marks the subqueries of a join that do not depend on the query's source, such as norms, to be
 * kept. One that the join reads only a few given rows of is left to {@link Pushdown}.
 */
final class KeptSubplans implements JoinRule {
  @Override
  public Plan rewrite(Plan.Select select, Optimizer optimizer) {
    boolean recurs =
        optimizer.hasSource() || select.inputs().stream().anyMatch(Plan.Scores.class::isInstance);
    if (!recurs) {
      return select;
    }
    List<Atom> atoms = new ArrayList<>();
    for (Atom atom : select.atoms()) {
      boolean keeps =
          !(atom.source() instanceof Plan.Scan)
              && !readsFewRows(select, atoms.size(), optimizer.subplans())
              && optimizer.subplans().canBeKept(atom.source());
      atoms.add(
          keeps ? new Atom(optimizer.keptIfPossible(atom.source()), atom.role(), atom.on()) : atom);
    }
    return new Plan.Select(atoms, select.filters(), select.output());
  }

  private static boolean readsFewRows(Plan.Select select, int atom, Subplans subplans) {
    for (Expr condition : JoinGraph.concat(select.filters(), select.atoms().get(atom).on())) {
      for (int side = 0;
          side < 2 && (condition.is(Operator.Form.EQUAL) || condition.is(Operator.Form.IN));
          side++) {
        Expr value = condition.arg(1 - side);
        if (condition.arg(side) instanceof Expr.Ref column
            && column.atom() == atom
            && !Subplans.isItem(select.atoms().get(atom).source(), column.column())) {
          boolean given =
              value instanceof Expr.Param
                  ? subplans.readsSource(value)
                  : select.pinned(value) != null;
          if (given
              || (value instanceof Expr.Ref other
                  && isShortList(select.atoms().get(other.atom()).source()))) {
            return true;
          }
        }
      }
    }
    return false;
  }

  private static boolean isShortList(Plan plan) {
    return plan instanceof Plan.Sort sort && sort.limit() != Plan.Sort.ALL;
  }
}
