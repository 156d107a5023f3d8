package io.hopscore.sql.bind;

import com.google.common.collect.Streams;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Columns;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.SetOperations;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Query;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Applies the clauses of one SELECT that follow its FROM, in the order that SQL gives them. */
final class SelectBinder {
  private final Binder binder;
  private final Query.Select select;
  private final SelectNames names;
  private Scope scope;

  SelectBinder(Binder binder, Scope from, Query.Select select) {
    this.binder = binder;
    this.scope = from;
    this.select = select;
    this.names = new SelectNames(binder, from, select);
  }

  /** The distinct nodes in some expressions that pass a test, each after those inside it. */
  static List<Node> collect(List<Node> roots, Predicate<Node> test) {
    Set<Node> found = new LinkedHashSet<>();
    roots.forEach(root -> collect(root, test, found));
    return List.copyOf(found);
  }

  /**
   * @param isResult whether the rows are the statement's. Their values then take the form that is
   *     sent before they are sorted.
   */
  NamedRows bind(boolean isResult) {
    List<Node.Order> order =
        select.slice().order().stream()
            .flatMap(term -> names.ofResult(term.value()).map(term::of))
            .toList();
    List<Node> columns = new ArrayList<>(names.results());
    order.stream()
        .map(Node.Order::value)
        .filter(value -> !columns.contains(value))
        .forEachOrdered(columns::add);
    Node firstOfEach = firstOfEach(order, columns.size() > names.results().size());
    Node having = select.having() == null ? null : names.ofGroup(select.having());
    Node qualify = select.qualify() == null ? null : names.ofGroup(select.qualify());
    List<Node> later =
        Streams.concat(columns.stream(), Stream.ofNullable(qualify), Stream.ofNullable(firstOfEach))
            .toList();

    List<Node> afterWhere =
        Streams.concat(
                later.stream(),
                Stream.ofNullable(having),
                binder.innerAggregates(select).stream(),
                names.groupingSets().stream().flatMap(List::stream))
            .toList();
    if (select.where() != null) {
      where(names.ofRow(select.where()), afterWhere);
    }
    if (names.isGrouped()) {
      scope =
          new RandomNumbers(binder)
              .add(
                  scope,
                  FromBinder.concat(
                      collect(afterWhere, SelectNames::isAggregate),
                      names.groupingSets().stream().flatMap(List::stream).toList()),
                  afterWhere);
      scope = new GroupBinder(binder, scope).bind(names.groupingSets(), afterWhere);
    }
    scope =
        new RandomNumbers(binder)
            .add(
                scope,
                Streams.concat(
                        Stream.ofNullable(having),
                        Stream.ofNullable(qualify),
                        collect(later, node -> node instanceof Node.Aggregation || isUnnest(node))
                            .stream())
                    .toList(),
                afterWhere);
    filter(having);
    scope =
        new WindowBinder(binder)
            .add(scope, FromBinder.concat(columns, Stream.ofNullable(qualify).toList()), later);
    filter(qualify);
    unnest(later);
    scope = new RandomNumbers(binder).add(scope, later, later);
    if (firstOfEach != null) {
      scope = new WindowBinder(binder).add(scope, List.of(firstOfEach), later);
      scope
          .graph()
          .filter(
              Exprs.equal(
                  new ExpressionBinder(binder, scope).of(firstOfEach).expr(),
                  new Expr.Param(binder.slots.fixed(1L), Type.INTEGER)));
    }
    List<Value> values = new ExpressionBinder(binder, scope).of(columns);
    NamedRows rows =
        NamedRows.of(
            scope.graph(),
            names.names(),
            isResult ? values.stream().map(binder.types::settled).toList() : values);
    if (select.distinct() != null && firstOfEach == null) {
      rows = rows.over(SetOperations.distinct(rows.graph().close()));
    }
    return sliced(rows, columns, order);
  }

  /**
   * The number of each row among those that {@code DISTINCT} keeps one of; or null, if any of them
   * will do.
   */
  private @Nullable Node firstOfEach(List<Node.Order> order, boolean sortsByOthers) {
    List<Node> on = select.distinct();
    if (on == null || (on.isEmpty() && !sortsByOthers)) {
      return null;
    }
    return new Node.Aggregation(
        select.at(),
        "row_number",
        List.of(),
        new Node.Window(
            null,
            on.isEmpty() ? names.results() : on.stream().flatMap(names::ofResult).toList(),
            order,
            // This frame sets it apart from any that the query has computed before QUALIFY.
            new Node.Frame("ROWS", new Node.Bound(0, null), new Node.Bound(0, null), "")));
  }

  /** The calls of {@code unnest} run side by side, after those inside them. */
  private void unnest(List<Node> roots) {
    Predicate<Node> isPending = node -> isUnnest(node) && scope.find(node) == null;
    for (List<Node> calls = collect(roots, isPending);
        !calls.isEmpty();
        calls = collect(roots, isPending)) {
      List<Node> ready =
          calls.stream()
              .filter(
                  call ->
                      call.operands().stream().noneMatch(operand -> operand.contains(isPending)))
              .toList();
      Position at = ready.get(0).at();
      if (ready.stream().anyMatch(call -> call.operands().size() != 1)) {
        throw at.unsupported("unnest of anything but one list");
      }
      List<Value> lists =
          new ExpressionBinder(binder, scope)
              .of(ready.stream().map(call -> call.operands().get(0)).toList());
      scope = WindowBinder.withoutUnused(scope, roots);
      Unnesting rows = at.blame(() -> Unnesting.of(scope.graph(), scope.values(), lists));
      scope =
          scope.next(
              rows.graph(),
              FromBinder.concat(scope.meanings(at), ready),
              FromBinder.concat(rows.kept(), rows.items()));
    }
  }

  private static boolean isUnnest(Node node) {
    return node instanceof Node.Call call && call.name().equals("unnest");
  }

  private NamedRows sliced(NamedRows rows, List<Node> columns, List<Node.Order> order) {
    Query.Slice slice = select.slice();
    if (order.isEmpty() && slice.limit() == null && slice.offset() == null) {
      return rows;
    }
    Columns input = new Columns(rows.graph().columns());
    List<Plan.SortKey> keys = new ArrayList<>();
    for (Node.Order term : order) {
      int column = columns.indexOf(term.value());
      Expr sortable = binder.comparisons.sortable(rows.column(column));
      keys.add(
          new Plan.SortKey(
              sortable.equals(rows.column(column).expr()) ? column : input.positionOf(sortable),
              term.descending(),
              term.nullsFirst()));
    }
    long offset = count(slice.offset(), 0);
    long limit = count(slice.limit(), Plan.Sort.ALL);
    Plan all = rows.graph().project(input.all()).close();
    JoinGraph sorted =
        new JoinGraph(
            new Plan.Sort(
                keys.isEmpty() && limit != Plan.Sort.ALL ? lazy(all) : all, keys, offset, limit));
    int width = rows.names().size();
    return new NamedRows(
        sorted.project(sorted.columns().subList(0, width)),
        rows.names(),
        rows.types().subList(0, width));
  }

  /** A recursion whose rows only pass through to a limit runs no more rounds than that needs. */
  private static Plan lazy(Plan plan) {
    if (plan instanceof Plan.Recursive recursion) {
      return recursion.lazy();
    }
    boolean passes =
        plan instanceof Plan.Union
            || plan instanceof Plan.Unnest
            || (plan instanceof Plan.Window window && window.givesIds())
            || (plan instanceof Plan.Select join && join.output().mode() == Output.Mode.ROWS);
    return passes ? plan.withInputs(SelectBinder::lazy) : plan;
  }

  private long count(@Nullable Node node, long ifNull) {
    return node == null
        ? ifNull
        : node instanceof Node.Truth truth
            ? (truth.value() == null ? ifNull : truth.value() ? 1 : 0)
            : new ExpressionBinder(binder, Scope.empty(scope.parent(), binder.slots)).count(node);
  }

  /** The terms without random numbers come first, since they may be those that join the tables. */
  private void where(Node condition, List<Node> later) {
    List<Node> terms = ExpressionBinder.conjuncts(condition);
    terms.stream().filter(term -> !RandomNumbers.isIn(term)).forEach(this::filter);
    scope = new RandomNumbers(binder).add(scope, terms, FromBinder.concat(terms, later));
    terms.stream().filter(RandomNumbers::isIn).forEach(this::filter);
  }

  private void filter(@Nullable Node condition) {
    if (condition != null) {
      new ExpressionBinder(binder, scope).filter(condition);
    }
  }

  private static void collect(Node node, Predicate<Node> test, Set<Node> found) {
    node.operands().forEach(operand -> collect(operand, test, found));
    if (test.test(node)) {
      found.add(node);
    }
  }
}
