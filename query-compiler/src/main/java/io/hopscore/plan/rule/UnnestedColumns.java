package io.hopscore.plan.rule;

import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import java.util.ArrayList;
import java.util.List;

/**
 * Repeats only the columns that a join uses for each item of a list. The pairs that remain can be
 * kept, and then serve as a hop's edges.
 */
final class UnnestedColumns implements JoinRule {
  @Override
  public Plan rewrite(Plan.Select join, Optimizer optimizer) {
    Plan.Select select = join;
    for (int atom = 0; atom < select.atoms().size(); atom++) {
      if (select.atoms().get(atom).source() instanceof Plan.Unnest unnest) {
        select = narrowed(select, atom, unnest, optimizer);
      }
    }
    return select;
  }

  private static Plan.Select narrowed(
      Plan.Select select, int atom, Plan.Unnest unnest, Optimizer optimizer) {
    List<Integer> used =
        select.exprs().stream()
            .flatMap(expr -> expr.refs().stream())
            .filter(ref -> ref.atom() == atom && ref.column() < unnest.kept())
            .map(Expr.Ref::column)
            .distinct()
            .sorted()
            .toList();
    int dropped = unnest.kept() - used.size();
    if (dropped == 0) {
      return select;
    }
    List<Expr> refs = unnest.input().refs(0);
    List<Expr> columns =
        JoinGraph.concat(
            used.stream().map(refs::get).toList(), refs.subList(unnest.kept(), refs.size()));
    Plan input =
        optimizer.simplified(Plan.Select.over(unnest.input(), List.of(), Output.rows(columns)));
    Plan.Select moved =
        select.replace(
            leaf ->
                leaf instanceof Expr.Ref ref && ref.atom() == atom
                    ? new Expr.Ref(
                        atom,
                        ref.column() < unnest.kept()
                            ? used.indexOf(ref.column())
                            : ref.column() - dropped,
                        ref.type())
                    : leaf);
    List<Atom> atoms = new ArrayList<>(moved.atoms());
    atoms.set(
        atom,
        new Atom(
            new Plan.Unnest(input, used.size(), unnest.items()),
            atoms.get(atom).role(),
            atoms.get(atom).on()));
    return new Plan.Select(atoms, moved.filters(), moved.output());
  }
}
