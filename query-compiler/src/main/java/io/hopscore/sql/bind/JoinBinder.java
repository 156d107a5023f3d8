package io.hopscore.sql.bind;

import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Plan;
import io.hopscore.sql.syntax.FromItem;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Suggestions;
import io.hopscore.sql.type.Value;
import io.hopscore.store.View;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Binds one JOIN. Its columns are those of its left side, and then those of its right. */
record JoinBinder(FromBinder from, FromItem.Join join) {
  /** {@code left} is the left side, perhaps with what came before a comma. */
  Scope after(Scope left) {
    int width = left.columns().size();
    Scope both =
        switch (join.isAsOf() && join.kind() == FromItem.Kind.INNER
            ? FromItem.Kind.LEFT
            : join.kind()) {
          case INNER -> inner(left);
          case LEFT ->
              attach(
                  left,
                  new FromBinder(from.binder(), left).bind(join.right()),
                  Atom.Role.LEFT,
                  false);
          case SEMI ->
              attach(
                  left,
                  new FromBinder(from.binder(), left).bind(join.right()),
                  Atom.Role.SEMI,
                  false);
          case ANTI ->
              attach(
                  left,
                  new FromBinder(from.binder(), left).bind(join.right()),
                  Atom.Role.ANTI,
                  false);
          case RIGHT -> attach(from.bind(join.right()), left, Atom.Role.LEFT, true);
          case FULL -> full(left);
        };
    return both.columns().size() == width ? both : merged(both, width);
  }

  private Scope inner(Scope left) {
    int width = left.columns().size();
    Scope both = from.cross(left, join.right());
    terms(both, width).forEach(new ExpressionBinder(from.binder(), both)::filter);
    return both;
  }

  /**
   * Attaches the optional side to the kept one, as one atom with the join's condition.
   *
   * @param isSwapped whether the side that is kept was written on the right
   */
  private Scope attach(Scope kept, Scope optional, Atom.Role role, boolean isSwapped) {
    Binder binder = from.binder();
    Sides sides = new Sides(kept, optional, isSwapped);
    Scope names = new Scope(null, binder.slots, new JoinGraph(), sides.columns(), List.of());
    // A term with a subquery that reads the optional side filters that side, which then sees the
    // kept one as an outer query.
    Scope filtered = optional.under(kept);
    List<Node> on = new ArrayList<>();
    for (Node term : terms(names, sides.leftWidth())) {
      if (hasSubqueryOn(term, optional)) {
        new ExpressionBinder(binder, filtered).filter(term);
      } else {
        on.add(term);
      }
    }
    AsOf asOf =
        join.isAsOf() ? new AsOf(binder, join, names, sides.leftWidth(), on, filtered) : null;
    List<Expr> keptColumns = kept.graph().columns();
    Function<List<Expr>, Scope> joined = sides.joiner();
    List<Expr> attached =
        kept.correlation()
            .attach(
                asOf == null ? optional.graph() : asOf.rows(),
                role,
                theirs -> {
                  ExpressionBinder condition = new ExpressionBinder(binder, joined.apply(theirs));
                  List<Expr> all = new ArrayList<>(on.stream().map(condition::truth).toList());
                  if (asOf != null) {
                    all.add(asOf.isNearest(condition, theirs));
                  }
                  // The joined scope has put its own columns on the graph.
                  kept.graph().project(keptColumns);
                  return Exprs.and(all);
                });
    if (asOf != null && join.kind() == FromItem.Kind.INNER) {
      kept.graph().filter(asOf.hasMatch(attached));
    }
    return role == Atom.Role.LEFT ? joined.apply(attached) : kept;
  }

  /** The sides of a join that is not inner. */
  private record Sides(Scope kept, Scope optional, boolean isSwapped) {
    int leftWidth() {
      return (isSwapped ? optional : kept).columns().size();
    }

    List<Scope.Column> columns() {
      return inWrittenOrder(kept.columns(), optional.columns());
    }

    /**
     * Makes the scope of both, from the optional side's columns as the kept side's graph reads
     * them.
     */
    Function<List<Expr>, Scope> joiner() {
      List<Value> ours = kept.values();
      List<Value> theirs = optional.values();
      return attached ->
          kept.with(
              kept.graph(),
              columns(),
              inWrittenOrder(
                  ours,
                  IntStream.range(0, theirs.size())
                      .mapToObj(i -> theirs.get(i).with(attached.get(i)))
                      .toList()));
    }

    private <T> List<T> inWrittenOrder(List<T> ofKept, List<T> ofOptional) {
      return isSwapped
          ? FromBinder.concat(ofOptional, ofKept)
          : FromBinder.concat(ofKept, ofOptional);
    }
  }

  /** The left join, and then the rows of the right side that match nothing. */
  private Scope full(Scope left) {
    int width = left.columns().size();
    Scope matched = attach(left, from.bind(join.right()), Atom.Role.LEFT, false);
    JoinGraph rest =
        attach(from.bind(join.right()), from.bind(join.left()), Atom.Role.ANTI, true).graph();
    List<Expr> nulls =
        matched.graph().columns().stream()
            .limit(width)
            .map(column -> Exprs.nullOf(column.type()))
            .toList();
    List<Value> values = matched.values();
    JoinGraph union =
        new JoinGraph(
            new Plan.Union(
                List.of(
                    matched.graph().close(),
                    rest.project(JoinGraph.concat(nulls, rest.columns())).close())));
    return matched.with(
        union,
        matched.columns(),
        IntStream.range(0, values.size())
            .mapToObj(i -> values.get(i).with(union.columns().get(i)))
            .toList());
  }

  /**
   * The conditions that must all hold. In an ASOF join, the last of the shared columns is compared
   * by order.
   */
  private List<Node> terms(Scope both, int width) {
    if (join.on() != null) {
      return ExpressionBinder.conjuncts(join.on());
    }
    List<int[]> pairs = shared(both, width);
    return IntStream.range(0, pairs.size())
        .mapToObj(
            i ->
                Node.operation(
                    join.at(),
                    join.isAsOf() && i == pairs.size() - 1 ? ">=" : "=",
                    new Node.Column(join.at(), pairs.get(i)[0]),
                    new Node.Column(join.at(), pairs.get(i)[1])))
        .toList();
  }

  /**
   * The positions of each column that {@code USING} or {@code NATURAL} joins by, on the left and on
   * the right.
   */
  private List<int[]> shared(Scope both, int width) {
    List<Node.Word> names =
        !join.isNatural()
            ? join.using()
            : both.matching(null, null).stream()
                .filter(index -> index < width)
                .map(index -> new Node.Word(join.at(), both.columns().get(index).name()))
                .filter(name -> Collections.max(both.matching(null, name.text())) >= width)
                .toList();
    if (join.isNatural() && names.isEmpty()) {
      throw join.at().error("A NATURAL JOIN needs a column in common");
    }
    Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    return names.stream()
        .filter(name -> seen.add(name.text()))
        .map(
            name ->
                new int[] {
                  only(both, name, index -> index < width, "left"),
                  only(both, name, index -> index >= width, "right")
                })
        .toList();
  }

  private int only(Scope both, Node.Word word, Predicate<Integer> isOnSide, String side) {
    String name = word.text();
    List<Integer> found = both.matching(null, name).stream().filter(isOnSide).toList();
    if (found.size() != 1) {
      throw word.at()
          .error(
              "The "
                  + side
                  + " side of this join has "
                  + (found.isEmpty() ? "no column " : "more than one column ")
                  + name,
              Suggestions.near(
                  name,
                  both.matching(null, null).stream()
                      .filter(isOnSide)
                      .map(index -> both.columns().get(index).name())
                      .toList()));
    }
    return found.get(0);
  }

  /** Each shared column shows once, in the place of the left one. */
  private Scope merged(Scope both, int width) {
    List<Scope.Column> columns = new ArrayList<>(both.columns());
    List<Value> values = new ArrayList<>(both.values());
    List<int[]> pairs = shared(both, width);
    pairs.forEach(pair -> columns.set(pair[1], columns.get(pair[1]).hidden()));
    if (join.kind() == FromItem.Kind.RIGHT || join.kind() == FromItem.Kind.FULL) {
      // The left column may be null where the shared one is not, so it stays too. The last goes
      // first, to keep the positions of the others.
      for (int[] pair : pairs.stream().sorted(Comparator.comparingInt(each -> -each[0])).toList()) {
        Scope.Column left = columns.get(pair[0]);
        List<Value> sides = List.of(values.get(pair[0]), both.values().get(pair[1]));
        columns.set(pair[0], left.hidden());
        columns.add(pair[0], new Scope.Column("", left.name(), false));
        values.add(
            pair[0],
            join.kind() == FromItem.Kind.RIGHT
                ? sides.get(1)
                : from.binder().calls.call("coalesce", sides));
      }
    }
    return both.with(both.graph(), columns, values);
  }

  private boolean hasSubqueryOn(Node term, Scope side) {
    Predicate<String> isOwn =
        word -> !side.matching(word, null).isEmpty() || !side.matching(null, word).isEmpty();
    return term.contains(
        node ->
            (mayBeSubquery(node)
                    && (node.contains(Node.Lambda.class::isInstance)
                        || node.contains(
                            each ->
                                each instanceof Node.Name name && isOwn.test(name.parts().get(0)))))
                || (node instanceof Node.Subquery subquery
                    && (subquery.words().stream().anyMatch(isOwn)
                        || subquery.contains(
                            each ->
                                each instanceof Node.Name name
                                    && isOwn.test(name.parts().get(0))))));
  }

  /** These are bound as subqueries, though they are not written as such. */
  private boolean mayBeSubquery(Node node) {
    return (node instanceof Node.Cast cast && cast.type().lists() > 0)
        || (node instanceof Node.Call call
            && (ListQueries.NAMES.contains(call.name())
                || from.binder().macro(call.name(), View.Kind.VALUE_MACRO) != null));
  }
}
