package io.hopscore.sparql;

import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.jena.sparql.algebra.Op;
import org.apache.jena.sparql.algebra.TransformCopy;
import org.apache.jena.sparql.algebra.Transformer;
import org.apache.jena.sparql.algebra.op.Op1;
import org.apache.jena.sparql.algebra.op.Op2;
import org.apache.jena.sparql.algebra.op.OpDistinctReduced;
import org.apache.jena.sparql.algebra.op.OpExtend;
import org.apache.jena.sparql.algebra.op.OpFilter;
import org.apache.jena.sparql.algebra.op.OpGroup;
import org.apache.jena.sparql.algebra.op.OpJoin;
import org.apache.jena.sparql.algebra.op.OpLabel;
import org.apache.jena.sparql.algebra.op.OpLeftJoin;
import org.apache.jena.sparql.algebra.op.OpN;
import org.apache.jena.sparql.algebra.op.OpProject;
import org.apache.jena.sparql.algebra.op.OpSlice;
import org.apache.jena.sparql.algebra.op.OpTable;
import org.apache.jena.sparql.algebra.op.OpTopN;
import org.apache.jena.sparql.algebra.optimize.OptimizerStd;
import org.apache.jena.sparql.algebra.optimize.TransformFilterPlacement;
import org.apache.jena.sparql.algebra.optimize.TransformJoinStrategy;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.util.Context;

/** ARQ's optimizer, without the rewrites of joins and filters that would change an answer. */
final class SoundOptimizer extends OptimizerStd {
  SoundOptimizer(Context settings) {
    super(settings);
  }

  @Override
  protected Op transformJoinStrategy(Op op) {
    return Transformer.transform(new Joins(), op);
  }

  @Override
  protected Op transformFilterPlacement(Op op) {
    return Transformer.transform(
        new TransformCopy() {
          @Override
          public Op transform(OpLabel label, Op inside) {
            return inside;
          }
        },
        Transformer.transform(new Placement(), op));
  }

  /** Whether an operator, or any below it, passes a test. */
  private static boolean any(Op op, Predicate<Op> test) {
    if (test.test(op)) {
      return true;
    } else if (op instanceof Op1 one) {
      return any(one.getSubOp(), test);
    } else if (op instanceof Op2 two) {
      return any(two.getLeft(), test) || any(two.getRight(), test);
    }
    return op instanceof OpN many && many.getElements().stream().anyMatch(each -> any(each, test));
  }

  /** A subquery that limits, groups or deduplicates its rows must not be fed another's. */
  private static final class Joins extends TransformJoinStrategy {
    @Override
    public Op transform(OpJoin join, Op left, Op right) {
      // ARQ moves a table to the front.
      return any(right, Joins::needsAllRows)
              || (right instanceof OpTable && any(left, Joins::needsAllRows))
          ? join.copy(left, right)
          : super.transform(join, left, right);
    }

    @Override
    public Op transform(OpLeftJoin join, Op left, Op right) {
      return any(right, Joins::needsAllRows)
          ? join.copy(left, right)
          : super.transform(join, left, right);
    }

    private static boolean needsAllRows(Op op) {
      return op instanceof OpSlice
          || op instanceof OpTopN
          || op instanceof OpDistinctReduced
          || op instanceof OpGroup;
    }
  }

  /**
   * ARQ takes the variables of VALUES, BIND and subqueries for bound, and would test them before a
   * later pattern binds them. Such conditions stay, under a label that no other filter looks into.
   */
  private static final class Placement extends TransformFilterPlacement {
    Placement() {
      super(false);
    }

    @Override
    public Op transform(OpFilter filter, Op rows) {
      ExprList staying = new ExprList();
      ExprList moving = new ExprList();
      for (Expr condition : filter.getExprs()) {
        Set<Var> mentioned = condition.getVarsMentioned();
        boolean stays = any(rows, op -> !Collections.disjoint(mentioned, perhapsUnbound(op)));
        (stays ? staying : moving).add(condition);
      }
      Op placed =
          moving.isEmpty() ? rows : super.transform(OpFilter.filterDirect(moving, rows), rows);
      return staying.isEmpty()
          ? placed
          : OpLabel.create("placed", OpFilter.filterDirect(staying, placed));
    }

    private static List<Var> perhapsUnbound(Op op) {
      if (op instanceof OpTable table) {
        return table.getTable().getVars();
      } else if (op instanceof OpExtend extend) {
        return extend.getVarExprList().getVars();
      }
      return op instanceof OpProject project ? project.getVars() : List.of();
    }
  }
}
