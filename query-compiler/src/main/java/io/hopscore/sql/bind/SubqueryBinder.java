package io.hopscore.sql.bind;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.type.Comparisons;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Binds subqueries in expressions. As a term of WHERE, EXISTS and IN are semijoins. Elsewhere they
 * are written with counts of the subquery's rows, which gives their nulls too.
 */
record SubqueryBinder(Binder binder, Scope scope) {
  /**
   * The rows of a subquery, with their columns and the values on its left in forms that compare.
   */
  private record Sides(JoinGraph rows, List<Expr> values) {
    List<Expr> columns() {
      return rows.columns();
    }
  }

  /** Applies a condition as a semijoin, if it is of a kind that can be one. */
  boolean filter(Node condition) {
    boolean negated = condition instanceof Node.Operation not && not.symbol().equals("NOT");
    if (!((negated ? condition.operands().get(0) : condition) instanceof Node.Subquery test)
        || !(test.test().equals("EXISTS") || test.test().equals("="))) {
      return false;
    }
    Sides sides = sides(test);
    scope
        .correlation()
        .semijoin(sides.rows, sides.values, negated ? Atom.Role.ANTI : Atom.Role.SEMI);
    if (negated && test.left() != null) {
      scope.graph().filter(Exprs.not(mayMatch(test)));
    }
    return true;
  }

  Value value(Node.Subquery test) {
    if (test.test().isEmpty()) {
      NamedRows rows = binder.query(test.query(), scope);
      if (rows.types().size() != 1) {
        throw test.at()
            .error(
                "A subquery that stands for a value must have one column, and this has "
                    + rows.types().size());
      }
      return new Value(scope.correlation().value(rows.graph()), rows.types().get(0));
    }
    Expr matched = matches(test);
    return Value.of(
        test.left() == null
            ? matched
            : Exprs.choose(
                matched,
                Exprs.TRUE,
                Exprs.choose(mayMatch(test), Exprs.nullOf(Type.BOOLEAN), Exprs.FALSE)));
  }

  private Expr matches(Node.Subquery test) {
    Sides sides = sides(test);
    if (test.left() == null || test.test().equals("=")) {
      IntStream.range(0, sides.values.size())
          .forEach(
              i ->
                  sides.rows.filter(
                      Exprs.equal(sides.columns().get(i), scope.lend(sides.values.get(i)))));
      return hasRows(sides.rows);
    } else if (sides.values.size() > 1) {
      throw test.at().unsupported("Comparing several columns with a subquery by " + test.test());
    }
    Expr column = sides.columns().get(0);
    List<Expr> extremes =
        scope
            .correlation()
            .totals(
                sides.rows,
                List.of(
                    new Aggregate(Aggregate.Kind.MIN, column),
                    new Aggregate(Aggregate.Kind.MAX, column)));
    return Exprs.or(
        extremes.stream()
            .map(extreme -> Comparisons.of(test.test(), sides.values.get(0), extreme))
            .toList());
  }

  /** Whether a row that does not match might, were its nulls or the values' known. */
  private Expr mayMatch(Node.Subquery test) {
    Sides sides = sides(test);
    int width = sides.values.size();
    Expr counted =
        width == 1
            ? sides.columns().get(0)
            : Exprs.choose(anyNull(sides.columns()), Exprs.nullOf(Type.INTEGER), Exprs.ONE);
    List<Expr> counts =
        scope
            .correlation()
            .totals(
                sides.rows, List.of(Aggregate.ROWS, new Aggregate(Aggregate.Kind.COUNT, counted)));
    Expr meetsNull =
        Exprs.or(
            List.of(
                Exprs.less(counts.get(1), counts.get(0)),
                Exprs.and(List.of(anyNull(sides.values), Exprs.less(Exprs.ZERO, counts.get(0))))));
    if (width == 1) {
      return meetsNull;
    }
    // This search runs once per distinct row, so those that meet no null are all made alike.
    Sides again = sides(test);
    again.rows.filter(scope.lend(meetsNull));
    for (int i = 0; i < width; i++) {
      Expr value =
          scope.lend(
              Exprs.choose(
                  meetsNull, again.values.get(i), Exprs.nullOf(again.values.get(i).type())));
      again.rows.filter(
          Exprs.coalesce(List.of(Exprs.equal(again.columns().get(i), value), Exprs.TRUE)));
    }
    return hasRows(again.rows);
  }

  private Sides sides(Node.Subquery test) {
    Node left = test.left();
    ExpressionBinder outer = new ExpressionBinder(binder, scope);
    boolean isRow = left instanceof Node.Operation row && row.symbol().equals("ROW");
    List<Value> values =
        left == null ? List.of() : outer.of(isRow ? left.operands() : List.of(left));
    NamedRows rows = binder.query(test.query(), scope);
    if (left == null) {
      return new Sides(rows.graph(), List.of());
    } else if (isRow && rows.types().size() == 1) {
      values = List.of(outer.of(left));
    } else if (rows.types().size() != values.size()) {
      throw test.at()
          .error(
              "This compares "
                  + values.size()
                  + " values with a subquery of "
                  + rows.types().size()
                  + " columns");
    }
    List<List<Expr>> pairs = new ArrayList<>();
    for (Value value : values) {
      Value column = rows.column(pairs.size());
      pairs.add(
          test.at()
              .blame(
                  () ->
                      test.test().equals("=")
                          ? binder.comparisons.sides(value, column)
                          : binder.comparisons.orderedSides(value, column)));
    }
    return new Sides(
        rows.graph().project(pairs.stream().map(pair -> pair.get(1)).toList()),
        pairs.stream().map(pair -> pair.get(0)).toList());
  }

  private Expr hasRows(JoinGraph rows) {
    return Exprs.less(Exprs.ZERO, scope.correlation().totals(rows, List.of(Aggregate.ROWS)).get(0));
  }

  private static Expr anyNull(List<Expr> values) {
    return Exprs.or(values.stream().map(Exprs::isNull).toList());
  }
}
