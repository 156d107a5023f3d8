package io.hopscore.sparql;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import io.hopscore.core.Type;
import io.hopscore.exec.Rows;
import io.hopscore.exec.TableFunction;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Grouping;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.Reduction;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.query.Query;
import org.apache.jena.query.SortCondition;
import org.apache.jena.sparql.algebra.Op;
import org.apache.jena.sparql.algebra.op.Op1;
import org.apache.jena.sparql.algebra.op.OpBGP;
import org.apache.jena.sparql.algebra.op.OpDistinctReduced;
import org.apache.jena.sparql.algebra.op.OpExtend;
import org.apache.jena.sparql.algebra.op.OpFilter;
import org.apache.jena.sparql.algebra.op.OpGroup;
import org.apache.jena.sparql.algebra.op.OpOrder;
import org.apache.jena.sparql.algebra.op.OpProject;
import org.apache.jena.sparql.algebra.op.OpSlice;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.expr.ExprAggregator;
import org.apache.jena.sparql.expr.aggregate.AggCount;
import org.apache.jena.sparql.expr.aggregate.AggCountVar;
import org.apache.jena.sparql.expr.aggregate.AggCountVarDistinct;
import org.apache.jena.sparql.expr.aggregate.Aggregator;

/**
 * Turns as much of the algebra into a plan as the engine can run: triple patterns, and over them
 * simple filters, projections, DISTINCT, counts, an order by counts, and a slice.
 */
final class AlgebraTranslation {
  private static final List<Type> TRIPLE = List.of(Type.TEXT, Type.TEXT, Type.TEXT);

  private final String graph;
  private final Binding given;
  private final Values values = new Values();
  private final Set<Var> resources = new HashSet<>();
  // The rows so far, the column of each variable that they bind, and the order that is still to be
  // applied.
  private JoinGraph rows = new JoinGraph();
  private Map<Var, Expr> columns = new LinkedHashMap<>();
  private Map<Expr, Boolean> descending = new LinkedHashMap<>();

  private AlgebraTranslation(String graph, Binding given) {
    this.graph = graph;
    this.given = given;
  }

  /**
   * Variables that are {@code given} stand for their terms. Only patterns and filters may have
   * such.
   */
  static Optional<AlgebraTranslation> of(Op op, String graph, Binding given) {
    AlgebraTranslation translation = new AlgebraTranslation(graph, given);
    return translation.add(op) ? Optional.of(translation) : Optional.empty();
  }

  /** Whether it is triple patterns, perhaps under simple filters. */
  static boolean isPatterns(Op op) {
    return op instanceof OpBGP
        || (op instanceof OpFilter filter
            && filter.getExprs().getList().stream().allMatch(Filters::isSimple)
            && isPatterns(filter.getSubOp()));
  }

  List<Var> variables() {
    return List.copyOf(columns.keySet());
  }

  /** A variable's terms or counts, if the rows bind it. */
  Optional<Expr> column(Var variable) {
    return Optional.ofNullable(columns.get(variable));
  }

  /** Starts the rows, with columns that are made of the variables'. */
  Rows open(Function<AlgebraTranslation, List<Expr>> outputs, TableFunction.Context context) {
    if (!descending.isEmpty()) {
      slice(0, Plan.Sort.ALL);
    }
    return context.run(rows.close(Output.rows(outputs.apply(this))), values.parameters());
  }

  private boolean add(Op op) {
    if (op instanceof OpBGP patterns) {
      patterns.getPattern().forEach(this::pattern);
      return true;
    } else if (!(op instanceof Op1 one) || !add(one.getSubOp())) {
      return false;
    } else if (op instanceof OpFilter filter) {
      return filter(filter);
    } else if (op instanceof OpProject project) {
      columns.keySet().retainAll(project.getVars());
      return true;
    } else if (op instanceof OpExtend extend) {
      return extend.getVarExprList().getVars().stream()
          .allMatch(variable -> rename(extend.getVarExprList().getExpr(variable), variable));
    } else if (op instanceof OpDistinctReduced) {
      return distinct();
    } else if (op instanceof OpGroup group) {
      return group(group);
    } else if (op instanceof OpOrder order) {
      descending = new LinkedHashMap<>();
      return order.getConditions().stream().allMatch(this::orderBy);
    } else if (op instanceof OpSlice slice) {
      slice(
          Math.max(0, slice.getStart()),
          slice.getLength() == Query.NOLIMIT ? Plan.Sort.ALL : slice.getLength());
      return true;
    }
    return false;
  }

  private void pattern(Triple triple) {
    List<Expr> refs = rows.add(Atom.inner(new Plan.Scan(graph, TRIPLE)));
    List<Node> terms = List.of(triple.getSubject(), triple.getPredicate(), triple.getObject());
    for (int position = 0; position < terms.size(); position++) {
      Node term = Var.lookup(given, terms.get(position));
      Expr known =
          term instanceof Var variable
              ? columns.putIfAbsent(variable, refs.get(position))
              : values.term(term);
      if (known != null) {
        rows.filter(Exprs.equal(refs.get(position), known));
      }
      if (term instanceof Var variable && position < 2) {
        resources.add(variable);
      }
    }
  }

  private boolean filter(OpFilter filter) {
    boolean simple = filter.getExprs().getList().stream().allMatch(Filters::isSimple);
    if (simple) {
      Conditions conditions =
          new Conditions(columns, Sets.intersection(resources, columns.keySet()), given, values);
      filter.getExprs().forEach(condition -> rows.filter(conditions.of(condition)));
    }
    return simple;
  }

  private boolean rename(org.apache.jena.sparql.expr.Expr value, Var variable) {
    resources.remove(variable);
    return columnOf(value)
        .filter(column -> columns.putIfAbsent(variable, column) == null)
        .isPresent();
  }

  private boolean distinct() {
    if (columns.isEmpty() || !columns.values().containsAll(descending.keySet())) {
      return false;
    }
    List<Expr> keys = columns.values().stream().distinct().toList();
    continueFrom(rows.close(Output.groups(keys, List.of())), keys);
    return true;
  }

  private boolean group(OpGroup group) {
    List<Var> variables = new ArrayList<>(group.getGroupVars().getVars());
    if (!group.getGroupVars().getExprs().isEmpty() || !columns.keySet().containsAll(variables)) {
      return false;
    }
    List<Expr> keys = variables.stream().map(each -> requireNonNull(columns.get(each))).toList();
    List<Reduction> counts = new ArrayList<>();
    for (ExprAggregator each : group.getAggregators()) {
      Aggregator kind = each.getAggregator();
      boolean distinct = kind instanceof AggCountVarDistinct;
      Optional<Expr> counted =
          kind instanceof AggCount
              ? Optional.of(Exprs.ONE)
              : distinct || kind instanceof AggCountVar
                  ? columnOf(kind.getExprList().get(0))
                  : Optional.empty();
      if (counted.isEmpty()) {
        return false;
      }
      counts.add(
          new Reduction(
              Reduction.Kind.COUNT,
              List.of(distinct ? counted.get() : Exprs.ONE),
              Exprs.TRUE,
              distinct,
              List.of()));
      variables.add(each.getVar());
    }
    rows = Grouping.of(rows, keys, counts);
    descending = new LinkedHashMap<>();
    columns = new LinkedHashMap<>();
    IntStream.range(0, variables.size())
        .forEach(i -> columns.put(variables.get(i), rows.columns().get(i)));
    return true;
  }

  /** Terms are ordered by their values, which only ARQ knows. */
  private boolean orderBy(SortCondition key) {
    Optional<Expr> count =
        columnOf(key.getExpression()).filter(column -> column.type() == Type.INTEGER);
    count.ifPresent(
        column -> descending.putIfAbsent(column, key.getDirection() == Query.ORDER_DESCENDING));
    return count.isPresent();
  }

  private void slice(long offset, long limit) {
    List<Expr> all =
        Stream.concat(columns.values().stream(), descending.keySet().stream()).distinct().toList();
    List<Plan.SortKey> keys = new ArrayList<>();
    descending.forEach(
        (column, down) -> keys.add(new Plan.SortKey(all.indexOf(column), down, false)));
    descending = new LinkedHashMap<>();
    continueFrom(
        new Plan.Sort(
            rows.close(Output.rows(all.isEmpty() ? List.of(Exprs.ONE) : all)), keys, offset, limit),
        all);
  }

  /** Goes on from a plan whose first columns are some of the present ones. */
  private void continueFrom(Plan plan, List<Expr> kept) {
    rows = new JoinGraph(plan);
    UnaryOperator<Expr> moved = column -> rows.columns().get(kept.indexOf(column));
    columns.replaceAll((variable, column) -> moved.apply(column));
    Map<Expr, Boolean> order = descending;
    descending = new LinkedHashMap<>();
    order.forEach((column, down) -> descending.put(moved.apply(column), down));
  }

  private Optional<Expr> columnOf(org.apache.jena.sparql.expr.Expr value) {
    return value instanceof ExprAggregator aggregate
        ? column(aggregate.getVar())
        : value.isVariable() ? column(value.asVar()) : Optional.empty();
  }
}
