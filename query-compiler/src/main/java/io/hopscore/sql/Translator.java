package io.hopscore.sql;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.plan.Aggregate;
import io.hopscore.plan.Aggregates;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Exprs;
import io.hopscore.plan.JoinGraph;
import io.hopscore.plan.Output;
import io.hopscore.plan.Plan;
import io.hopscore.plan.SetOperations;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.SetOp;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.logical.LogicalSort;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/** Turns Calcite's operator tree into a plan, gathering joins and filters into join graphs. */
final class Translator {
  private final Scalars scalars;

  Translator(int slots) {
    this.scalars = new Scalars(this, slots);
  }

  Plan plan(RelNode rel) {
    return graph(rel).close();
  }

  JoinGraph graph(RelNode rel) {
    if (rel instanceof TableScan scan) {
      return new JoinGraph(new Plan.Scan(scan.getTable().getQualifiedName().get(0), types(rel)));
    } else if (rel instanceof LogicalFilter filter) {
      return scalars.filter(
          graph(filter.getInput()), filter.getCondition(), filter.getVariablesSet());
    } else if (rel instanceof LogicalProject project) {
      return typed(scalars.project(graph(project.getInput()), project.getProjects()), rel);
    } else if (rel instanceof LogicalJoin join) {
      return join(join);
    } else if (rel instanceof LogicalAggregate aggregate) {
      return aggregate(aggregate);
    } else if (rel instanceof LogicalSort sort) {
      return sort(sort);
    } else if (rel instanceof SetOp operation) {
      return new JoinGraph(setOperation(operation));
    } else if (rel instanceof LogicalValues values) {
      return values(values);
    }
    throw unsupported(
        rel.getRelTypeName().replace("Logical", "").replace("RepeatUnion", "WITH RECURSIVE"));
  }

  static HopscoreException unsupported(String what) {
    return HopscoreException.invalid(what + " is not supported.");
  }

  private JoinGraph join(LogicalJoin join) {
    if (join.getJoinType() != JoinRelType.INNER) {
      throw unsupported(join.getJoinType() + " JOIN");
    }
    return scalars.filter(
        graph(join.getLeft()).cross(graph(join.getRight())),
        join.getCondition(),
        join.getVariablesSet());
  }

  private JoinGraph aggregate(LogicalAggregate aggregate) {
    if (aggregate.getGroupSets().size() > 1) {
      throw unsupported("GROUPING SETS");
    }
    JoinGraph input = graph(aggregate.getInput());
    List<Expr> keys = aggregate.getGroupSet().asList().stream().map(input.columns()::get).toList();
    List<Aggregate> computed = new ArrayList<>();
    Function<Aggregate, Expr> results =
        each -> {
          if (!computed.contains(each)) {
            computed.add(each);
          }
          return new Expr.Ref(0, keys.size() + computed.indexOf(each), each.type());
        };
    List<Expr> columns = new ArrayList<>();
    keys.forEach(key -> columns.add(new Expr.Ref(0, columns.size(), key.type())));
    for (AggregateCall call : aggregate.getAggCallList()) {
      String name = call.getAggregation().getName().toLowerCase(Locale.ROOT);
      if (call.isDistinct()) {
        throw unsupported(name + "(DISTINCT)");
      }
      Expr filter = call.hasFilter() ? input.columns().get(call.filterArg) : Exprs.TRUE;
      columns.add(
          Aggregates.call(
              name, Lists.transform(call.getArgList(), input.columns()::get), filter, results));
    }
    Output output =
        new Output(keys.isEmpty() ? Output.Mode.TOTAL : Output.Mode.GROUPS, keys, computed);
    return new JoinGraph(input.close(output)).project(columns);
  }

  private JoinGraph sort(LogicalSort sort) {
    List<Plan.SortKey> keys = new ArrayList<>();
    for (RelFieldCollation key : sort.getCollation().getFieldCollations()) {
      keys.add(
          new Plan.SortKey(
              key.getFieldIndex(),
              key.direction.isDescending(),
              key.nullDirection == RelFieldCollation.NullDirection.FIRST));
    }
    return new JoinGraph(
        new Plan.Sort(
            plan(sort.getInput()), keys, count(sort.offset, 0), count(sort.fetch, Plan.Sort.ALL)));
  }

  private Plan setOperation(SetOp operation) {
    List<Plan> arms =
        operation.getInputs().stream().map(arm -> typed(graph(arm), operation).close()).toList();
    if (operation.kind == SqlKind.UNION) {
      return operation.all ? new Plan.Union(arms) : SetOperations.distinct(new Plan.Union(arms));
    } else if (operation.all) {
      throw unsupported(operation.kind + " ALL");
    }
    return operation.kind == SqlKind.INTERSECT
        ? SetOperations.intersect(arms)
        : SetOperations.except(arms);
  }

  private JoinGraph values(LogicalValues values) {
    List<JoinGraph> rows = new ArrayList<>();
    values
        .getTuples()
        .forEach(row -> rows.add(typed(scalars.project(new JoinGraph(), row), values)));
    if (rows.isEmpty()) {
      return new JoinGraph()
          .filter(Exprs.FALSE)
          .project(Lists.transform(types(values), Exprs::nullOf));
    }
    return rows.size() == 1
        ? rows.get(0)
        : new JoinGraph(new Plan.Union(Lists.transform(rows, JoinGraph::close)));
  }

  /** Casts a graph's columns to the types that Calcite has derived for them. */
  private static JoinGraph typed(JoinGraph graph, RelNode rel) {
    List<Expr> columns = new ArrayList<>();
    types(rel).forEach(type -> columns.add(Exprs.cast(graph.columns().get(columns.size()), type)));
    return graph.project(columns);
  }

  private static List<Type> types(RelNode rel) {
    return rel.getRowType().getFieldList().stream()
        .map(field -> SqlTypes.of(field.getType()))
        .toList();
  }

  private static long count(@Nullable RexNode literal, long otherwise) {
    return literal == null
        ? otherwise
        : requireNonNull(((RexLiteral) literal).getValueAs(Long.class));
  }
}
