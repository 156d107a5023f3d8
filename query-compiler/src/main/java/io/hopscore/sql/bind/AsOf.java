package io.hopscore.sql.bind;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Columns;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import io.hopscore.plan.logical.WindowCall;
import io.hopscore.sql.syntax.FromItem;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.type.Value;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * Makes an ASOF join a left join. Each row on the right gets the key of the next one, and so
 * matches the keys from its own up to that.
 */
final class AsOf {
  private static final Map<String, String> MIRRORED =
      Map.of("<", ">", ">", "<", "<=", ">=", ">=", "<=", "=", "=");

  private final Binder binder;
  private final Node leftKey;
  private final String symbol;
  private final Value rightKey;
  private final JoinGraph rows;

  /** The first {@code width} of the {@code names} are those of the left side. */
  AsOf(Binder binder, FromItem.Join join, Scope names, int width, List<Node> terms, Scope right) {
    this.binder = binder;
    if (join.kind() != FromItem.Kind.INNER && join.kind() != FromItem.Kind.LEFT) {
      throw join.at().unsupported("ASOF " + join.kind() + " JOIN");
    }
    List<Node.Operation> tests =
        terms.stream().map(term -> leftFirst(names.resolveAll(term), width)).toList();
    List<Node.Operation> orders =
        tests.stream().filter(test -> !test.symbol().equals("=")).toList();
    if (orders.size() != 1) {
      throw join.at().error("An ASOF join needs exactly one inequality");
    }
    ExpressionBinder ofRight = new ExpressionBinder(binder, right);
    Function<Node.Operation, Value> side = test -> ofRight.of(shifted(test.args().get(1), width));
    this.leftKey = orders.get(0).args().get(0);
    this.symbol = orders.get(0).symbol();
    this.rightKey = side.apply(orders.get(0));
    List<Expr> equal =
        tests.stream()
            .filter(test -> test.symbol().equals("="))
            .map(test -> side.apply(test).expr())
            .toList();

    Columns input = new Columns(right.graph().columns());
    int own = input.all().size();
    List<Integer> partition = input.positionsOf(equal);
    List<Plan.SortKey> order =
        input.keys(
            List.of(
                new Reduction.Order(
                    binder.comparisons.sortable(rightKey), symbol.startsWith("<"), false)));
    Type type = rightKey.expr().type();
    WindowCall next =
        new WindowCall(
            Reduction.Kind.LAG,
            type,
            input.positionsOf(List.of(rightKey.expr(), Exprs.integer(-1), Exprs.nullOf(type))),
            WindowCall.UNWEIGHTED,
            false,
            WindowCall.Frame.WHOLE);
    JoinGraph numbered =
        new JoinGraph(
            new Plan.Window(
                right.graph().project(input.all()).close(), partition, order, List.of(next), null));
    List<Expr> refs = numbered.columns();
    this.rows =
        numbered.project(
            JoinGraph.concat(
                refs.subList(0, own),
                List.of(Iterables.getLast(refs), refs.get(input.positionOf(rightKey.expr())))));
    right.graph().project(input.all().subList(0, own));
  }

  /** The columns of the right side, then the next row's key, and then the row's own. */
  JoinGraph rows() {
    return rows;
  }

  /**
   * Whether the next row on the right does not match too. {@code right} is the columns of {@link
   * #rows}.
   */
  Expr isNearest(ExpressionBinder joined, List<Expr> right) {
    return Exprs.not(
        Exprs.isTrue(
            binder.comparisons.compare(
                symbol, joined.of(leftKey), rightKey.with(right.get(right.size() - 2)))));
  }

  /** Whether a row of the left join has a row on the right. */
  Expr hasMatch(List<Expr> right) {
    return Exprs.not(Exprs.isNull(right.get(right.size() - 1)));
  }

  private static Node.Operation leftFirst(Node term, int width) {
    if (term instanceof Node.Operation test && MIRRORED.containsKey(test.symbol())) {
      Predicate<Node> isLeft = node -> node instanceof Node.Column column && column.index() < width;
      Predicate<Node> isRight =
          node -> node instanceof Node.Column column && column.index() >= width;
      for (Node.Operation each :
          List.of(
              test,
              new Node.Operation(
                  test.at(),
                  requireNonNull(MIRRORED.get(test.symbol())),
                  Lists.reverse(test.args())))) {
        if (!each.args().get(0).contains(isRight) && !each.args().get(1).contains(isLeft)) {
          return each;
        }
      }
    }
    throw term.at()
        .unsupported(
            "In an ASOF join, any condition but =, <, <=, > or >= between the left side and the right");
  }

  private static Node shifted(Node node, int width) {
    return node instanceof Node.Column column
        ? new Node.Column(node.at(), column.index() - width)
        : node.map(operand -> shifted(operand, width));
  }
}
