package io.hopscore.plan;

import com.google.common.collect.Lists;
import java.util.ArrayList;
import java.util.List;

/** Joins a table itself, in place of a subquery that only filters and projects it. */
final class Inlining {
  private Inlining() {}

  static Plan.Select apply(Plan.Select select) {
    for (int i = 0; i < select.atoms().size(); i++) {
      int atom = i;
      if (select.atoms().get(atom).role() == Atom.Role.INNER
          && select.atoms().get(atom).source() instanceof Plan.Select inner
          && inner.output().mode() == Output.Mode.ROWS
          && inner.atoms().size() == 1
          && inner.atoms().get(0).role() == Atom.Role.INNER
          && inner.atoms().get(0).source() instanceof Plan.Scan table) {
        List<Expr> stored = table.refs(atom);
        Plan.Select moved =
            select.replace(
                leaf ->
                    leaf instanceof Expr.Ref ref && ref.atom() == atom
                        ? inner.output().columns().get(ref.column()).over(stored)
                        : leaf);
        List<Atom> atoms = new ArrayList<>(moved.atoms());
        atoms.set(atom, Atom.inner(table));
        select =
            new Plan.Select(
                atoms,
                JoinGraph.concat(
                    Lists.transform(inner.filters(), filter -> filter.over(stored)),
                    moved.filters()),
                moved.output());
      }
    }
    return select;
  }
}
