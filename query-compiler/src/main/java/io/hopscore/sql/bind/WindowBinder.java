package io.hopscore.sql.bind;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Columns;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.type.Conversions;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Binds window functions. Those that sort alike are computed together. */
record WindowBinder(Binder binder) {
  private static final Node.Frame UP_TO_PEERS =
      new Node.Frame("RANGE", new Node.Bound(-1, null), new Node.Bound(0, null), "");

  /**
   * A window with all that it takes from those that it names. A frame of GROUPS becomes a range of
   * dense ranks.
   */
  static Node.Window spelledOut(Position at, Node.Window window, Map<String, Node.Window> named) {
    Node.Window all = window;
    // A window can build on only those named before it, so a longer chain is a cycle.
    for (int links = 0; all.base() != null; links++) {
      Node.Window base = named.get(all.base());
      if (base == null || links > named.size()) {
        throw at.error("Unknown window " + all.base());
      }
      all =
          new Node.Window(
              base.base(),
              all.partition().isEmpty() ? base.partition() : all.partition(),
              all.order().isEmpty() ? base.order() : all.order(),
              all.frame() == null ? base.frame() : all.frame());
    }
    Node.Frame frame = all.frame();
    if (frame == null || !frame.unit().equals("GROUPS")) {
      return all;
    }
    Node rank =
        new Node.Aggregation(
            at, "dense_rank", List.of(), new Node.Window(null, all.partition(), all.order(), null));
    return new Node.Window(
        null,
        all.partition(),
        List.of(new Node.Order(rank, false, false)),
        new Node.Frame("RANGE", frame.start(), frame.end(), frame.excluded()));
  }

  /**
   * A window holds all of its input, so that must have no more columns than some expressions need.
   */
  static Scope withoutUnused(Scope scope, List<Node> later) {
    Set<Node> used = new HashSet<>(SelectBinder.collect(later, Node.Column.class::isInstance));
    List<Node> opaque =
        SelectBinder.collect(
            later, node -> node instanceof Node.Subquery || node instanceof Node.Lambda);
    List<Node> meanings = scope.meanings(later.get(0).at());
    List<Integer> kept =
        IntStream.range(0, meanings.size())
            .filter(
                i ->
                    !(meanings.get(i) instanceof Node.Column column)
                        || used.contains(column)
                        || opaque.stream()
                            .anyMatch(
                                node ->
                                    !(node instanceof Node.Subquery subquery)
                                        || mayRead(subquery, scope.columns().get(column.index()))))
            .boxed()
            .toList();
    return scope.next(
        scope.graph(),
        kept.stream().map(meanings::get).toList(),
        kept.stream().map(scope.values()::get).toList());
  }

  /**
   * Adds the window functions in some expressions. {@code later} is all that is yet to be computed.
   */
  Scope add(Scope input, List<Node> roots, List<Node> later) {
    List<Node> pending =
        new ArrayList<>(
            SelectBinder.collect(
                roots,
                node ->
                    node instanceof Node.Aggregation call
                        && call.window() != null
                        && input.find(node) == null));
    Scope scope = pending.isEmpty() ? input : withoutUnused(input, later);
    while (!pending.isEmpty()) {
      Node.Window first = window(pending.get(0));
      List<Node> together =
          pending.stream()
              .filter(
                  call ->
                      window(call).partition().equals(first.partition())
                          && window(call).order().equals(first.order())
                          && call.operands().stream()
                              .noneMatch(operand -> operand.contains(pending::contains)))
              .toList();
      scope = compute(scope, together);
      pending.removeAll(together);
    }
    return scope;
  }

  private Scope compute(Scope scope, List<Node> calls) {
    ExpressionBinder rows = new ExpressionBinder(binder, scope);
    Node.Window window = window(calls.get(0));
    List<AggregateArguments> operands =
        calls.stream().map(call -> new AggregateArguments(rows, (Node.Aggregation) call)).toList();
    List<Expr> partition = rows.of(window.partition()).stream().map(Value::expr).toList();
    List<Reduction.Order> terms = rows.order(window.order());
    Value key = window.order().size() == 1 ? rows.of(window.order().get(0).value()) : null;
    if (key != null && calls.stream().anyMatch(call -> isByDistance(frame(call)))) {
      key =
          binder.calls.measurable(
              key,
              calls.stream()
                  .flatMap(call -> Stream.of(frame(call).start(), frame(call).end()))
                  .anyMatch(
                      bound ->
                          bound.distance() instanceof Node.Literal literal
                              && literal.constant().type() == Type.DOUBLE));
      terms =
          List.of(
              new Reduction.Order(
                  key.expr(), terms.get(0).descending(), terms.get(0).nullsFirst()));
    }

    List<Value> before = scope.values();
    Columns input = new Columns(scope.graph().columns());
    List<Integer> positions = input.positionsOf(partition);
    List<Plan.SortKey> keys = input.keys(terms);
    List<WindowCall> computed = new ArrayList<>();
    List<Value> values = new ArrayList<>();
    for (Node call : calls) {
      WindowCall.Frame frame = frame(call, key);
      values.add(
          operands
              .get(values.size())
              .value(
                  reduction ->
                      new Expr.Ref(
                          0,
                          GroupBinder.positionIn(computed, call(call, reduction, frame, input)),
                          reduction.type())));
    }
    Plan plan =
        new Plan.Window(
            scope.graph().project(input.all()).close(), positions, keys, computed, null);
    List<Expr> refs = plan.refs(0);
    List<Value> columns = new ArrayList<>();
    before.forEach(value -> columns.add(value.with(refs.get(columns.size()))));
    values.forEach(
        value ->
            columns.add(
                Conversions.computed(
                    value.with(value.expr().over(refs.subList(input.all().size(), refs.size()))))));
    return scope.next(
        new JoinGraph(plan), FromBinder.concat(scope.meanings(calls.get(0).at()), calls), columns);
  }

  private static WindowCall call(
      Node call, Reduction reduction, WindowCall.Frame frame, Columns input) {
    if (reduction.kind() == Reduction.Kind.ACCUMULATED && !reduction.order().isEmpty()) {
      throw call.at().unsupported("This aggregate with an order of its own, over a window,");
    }
    int weight =
        reduction.filter().equals(Exprs.TRUE)
            ? WindowCall.UNWEIGHTED
            : input.positionOf(Exprs.choose(reduction.filter(), Exprs.ONE, Exprs.ZERO));
    // A frame is held anyway, so its distinct values are counted exactly.
    boolean estimates = reduction.kind() == Reduction.Kind.APPROX_DISTINCT;
    return reduction.kind() == Reduction.Kind.ROW_NUMBER
        ? WindowCall.ROW_NUMBER
        : new WindowCall(
            estimates ? Reduction.Kind.COUNT : reduction.kind(),
            reduction.type(),
            input.positionsOf(reduction.args()),
            weight,
            estimates || reduction.distinct(),
            frame,
            reduction.function(),
            input.keys(reduction.order()));
  }

  private WindowCall.Frame frame(Node call, @Nullable Value key) {
    Node.Frame frame = frame(call);
    if (isByDistance(frame) && key == null) {
      throw call.at()
          .error("RANGE with a distance needs an ORDER BY of one number, date or timestamp");
    } else if ((frame.start().side() > 0 && frame.start().distance() == null)
        || (frame.end().side() < 0 && frame.end().distance() == null)) {
      throw call.at()
          .error("A frame cannot start at UNBOUNDED FOLLOWING, or end at UNBOUNDED PRECEDING");
    }
    Value measured = isByDistance(frame) ? key : null;
    return new WindowCall.Frame(
        frame.unit().equals("ROWS"),
        distance(frame.start(), measured),
        distance(frame.end(), measured),
        frame.excluded().isEmpty()
            ? WindowCall.Excluded.NOTHING
            : WindowCall.Excluded.valueOf(frame.excluded()));
  }

  /** In rows, or in the units of a key. */
  private long distance(Node.Bound bound, @Nullable Value key) {
    Node distance = bound.distance();
    if (distance == null) {
      return bound.side() * WindowCall.Frame.UNBOUNDED;
    } else if (distance.contains(Node.Name.class::isInstance)) {
      throw distance.at().unsupported("A frame whose end is not a constant");
    }
    ExpressionBinder constants = new ExpressionBinder(binder, Scope.empty(null, binder.slots));
    return bound.side()
        * (key == null
            ? constants.count(distance)
            : distance.at().blame(() -> binder.calls.distance(constants.of(distance), key)));
  }

  private static boolean mayRead(Node.Subquery subquery, Scope.Column column) {
    return subquery.words().contains(column.table().toLowerCase(Locale.ROOT))
        || subquery.words().stream().anyMatch(column::isCalled);
  }

  private static boolean isByDistance(Node.Frame frame) {
    return frame.unit().equals("RANGE")
        && (frame.start().distance() != null || frame.end().distance() != null);
  }

  private static Node.Frame frame(Node call) {
    return Objects.requireNonNullElse(window(call).frame(), UP_TO_PEERS);
  }

  private static Node.Window window(Node call) {
    return requireNonNull(((Node.Aggregation) call).window());
  }
}
