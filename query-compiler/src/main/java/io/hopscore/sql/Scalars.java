package io.hopscore.sql;

import io.hopscore.core.Type;
import io.hopscore.plan.Atom;
import io.hopscore.plan.Correlation;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Exprs;
import io.hopscore.plan.JoinGraph;
import io.hopscore.plan.Plan;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.sql.SqlKind;

/** Turns Calcite's expressions into hopscore's, and their subqueries into atoms. */
final class Scalars {
  private final Translator translator;
  // A column of an enclosing query is a parameter, until the query that owns it binds it.
  private final Map<OuterColumn, Expr.Param> outerColumns = new HashMap<>();
  private int slots;

  private record OuterColumn(CorrelationId row, int column) {}

  Scalars(Translator translator, int slots) {
    this.translator = translator;
    this.slots = slots;
  }

  JoinGraph project(JoinGraph input, List<? extends RexNode> projects) {
    List<RexOver> windows = new ArrayList<>();
    List<RexNode> plain =
        new RexShuttle() {
          @Override
          public RexNode visitOver(RexOver over) {
            if (!windows.contains(over)) {
              windows.add(over);
            }
            return new RexInputRef(input.columns().size() + windows.indexOf(over), over.getType());
          }
        }.apply(List.<RexNode>copyOf(projects));
    JoinGraph graph = input;
    for (RexOver window : windows) {
      graph = numbered(graph, window);
    }
    List<Expr> columns = graph.columns();
    return graph.project(plain.stream().map(project -> scalar(project, columns)).toList());
  }

  /** The graph with a window function's value as one more column. */
  private JoinGraph numbered(JoinGraph graph, RexOver over) {
    if (over.getKind() != SqlKind.ROW_NUMBER) {
      throw Translator.unsupported("A window function other than ROW_NUMBER");
    }
    int width = graph.columns().size();
    List<Expr> columns = new ArrayList<>(graph.columns());
    Function<RexNode, Integer> column =
        node -> {
          Expr value = scalar(node, graph.columns());
          if (!columns.contains(value)) {
            columns.add(value);
          }
          return columns.indexOf(value);
        };
    List<Integer> partition = over.getWindow().partitionKeys.stream().map(column).toList();
    List<Plan.SortKey> keys =
        over.getWindow().orderKeys.stream()
            .map(
                key ->
                    new Plan.SortKey(
                        column.apply(key.left),
                        key.getDirection().isDescending(),
                        key.right.contains(SqlKind.NULLS_FIRST)))
            .toList();
    JoinGraph numbered =
        new JoinGraph(new Plan.Numbered(graph.project(columns).close(), partition, keys, null));
    return numbered.project(
        JoinGraph.concat(
            numbered.columns().subList(0, width), List.of(numbered.columns().get(columns.size()))));
  }

  /**
   * Applies a condition; {@code rows} are the names under which subqueries know the graph's row.
   */
  JoinGraph filter(JoinGraph graph, RexNode condition, Set<CorrelationId> rows) {
    for (RexNode term : org.apache.calcite.plan.RelOptUtil.conjunctions(condition)) {
      boolean negated = term.getKind() == SqlKind.NOT;
      RexNode test = negated ? ((RexCall) term).getOperands().get(0) : term;
      if (test instanceof RexSubQuery query
          && (query.isA(SqlKind.EXISTS) || (query.isA(SqlKind.IN) && !negated))) {
        semijoin(graph, query, negated ? Atom.Role.ANTI : Atom.Role.SEMI, rows);
      } else {
        graph.filter(scalar(term, graph.columns()));
      }
    }
    return graph;
  }

  private void semijoin(
      JoinGraph graph, RexSubQuery query, Atom.Role role, Set<CorrelationId> rows) {
    JoinGraph inner = translator.graph(query.rel);
    Map<Expr, Expr> outer = new HashMap<>();
    outerColumns.forEach(
        (column, param) -> {
          if (rows.contains(column.row)) {
            outer.put(param, graph.columns().get(column.column));
          }
        });
    List<Expr> values =
        query.getOperands().stream().map(operand -> scalar(operand, graph.columns())).toList();
    if (!new Correlation(outer).semijoin(graph, inner, values, role)) {
      throw Translator.unsupported(
          "A subquery that uses the outer row anywhere but in its own WHERE");
    }
  }

  private Expr scalar(RexNode node, List<Expr> columns) {
    if (node instanceof RexInputRef input) {
      return columns.get(input.getIndex());
    } else if (node instanceof RexLiteral literal) {
      return literal(literal);
    } else if (node instanceof RexFieldAccess access
        && access.getReferenceExpr() instanceof RexCorrelVariable row) {
      return outerColumns.computeIfAbsent(
          new OuterColumn(row.id, access.getField().getIndex()),
          key -> new Expr.Param(slots++, SqlTypes.of(node.getType())));
    } else if (node instanceof RexSubQuery
        || node instanceof RexOver
        || !(node instanceof RexCall)) {
      throw Translator.unsupported(
          node instanceof RexOver
              ? "A window function in this position"
              : "A subquery in this position");
    }
    RexCall call = (RexCall) node;
    String name = call.getOperator().getName();
    Optional<Type> slot = Syntax.slotType(name);
    if (slot.isPresent()) {
      return new Expr.Param(RexLiteral.intValue(call.getOperands().get(0)), slot.get());
    }
    List<Expr> args = call.getOperands().stream().map(operand -> scalar(operand, columns)).toList();
    if (Builtins.isBuiltin(call.getOperator())) {
      return Syntax.call(name, args);
    }
    return switch (call.getKind()) {
      case AND -> Exprs.and(args);
      case OR -> Exprs.or(args);
      case NOT -> Exprs.not(args.get(0));
      case IS_NULL -> Exprs.isNull(args.get(0));
      case IS_NOT_NULL -> Exprs.not(Exprs.isNull(args.get(0)));
      case CAST -> Exprs.cast(args.get(0), SqlTypes.of(call.getType()));
      case CASE -> Syntax.call("$case", args);
      case EQUALS, COALESCE, IS_TRUE, IS_NOT_DISTINCT_FROM ->
          Syntax.call(name.toLowerCase(Locale.ROOT), args);
      default -> throw Translator.unsupported(name);
    };
  }

  private static Expr literal(RexLiteral literal) {
    Type type = SqlTypes.of(literal.getType());
    if (literal.isNull()) {
      return Exprs.nullOf(type);
    }
    return switch (type) {
      case BOOLEAN -> RexLiteral.booleanValue(literal) ? Exprs.TRUE : Exprs.FALSE;
      case INTEGER -> new Expr.Literal(type, literal.getValueAs(Long.class));
      case DOUBLE -> new Expr.Literal(type, literal.getValueAs(Double.class));
      case TEXT -> new Expr.Literal(type, literal.getValueAs(String.class));
      case DATE, TIMESTAMP, TIMESTAMP_NS -> throw Translator.unsupported("The literal " + literal);
    };
  }
}
