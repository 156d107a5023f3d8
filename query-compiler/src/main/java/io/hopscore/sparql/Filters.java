package io.hopscore.sparql;

import io.hopscore.function.scalar.WorkCounter;
import io.hopscore.ingest.rdf.RdfTerms;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import org.apache.jena.graph.Graph;
import org.apache.jena.query.ARQ;
import org.apache.jena.sparql.core.DatasetGraph;
import org.apache.jena.sparql.core.DatasetGraphFactory;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingBuilder;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.expr.E_Function;
import org.apache.jena.sparql.expr.E_IRI;
import org.apache.jena.sparql.expr.E_Now;
import org.apache.jena.sparql.expr.Expr;
import org.apache.jena.sparql.expr.ExprFunction;
import org.apache.jena.sparql.expr.ExprFunctionOp;
import org.apache.jena.sparql.expr.Unstable;
import org.apache.jena.sparql.function.FunctionEnv;
import org.apache.jena.sparql.util.Context;

/** What kernels can do with the conditions of FILTER. */
final class Filters {
  private Filters() {}

  /** Whether its value follows from its variables' terms alone. */
  static boolean isSimple(Expr condition) {
    return condition.isVariable()
        || condition.isConstant()
        || (condition instanceof ExprFunction call
            && !(call instanceof ExprFunctionOp
                || call instanceof Unstable
                || call instanceof E_Function
                || call instanceof E_Now
                || call instanceof E_IRI)
            && call.getArgs().stream().allMatch(Filters::isSimple));
  }

  /**
   * ARQ's judgement of a simple condition, given the texts of some variables and the terms of
   * others.
   */
  static BiPredicate<String[], WorkCounter> test(
      Expr condition, List<Var> variables, Binding given) {
    return (texts, kernel) -> {
      BindingBuilder row = BindingFactory.builder(given);
      for (int i = 0; i < texts.length; i++) {
        row.add(variables.get(i), ValueLimits.checked(RdfTerms.node(texts[i])));
      }
      return condition.isSatisfied(row.build(), new InKernel(kernel));
    };
  }

  /** What a condition has around it in a kernel, where no part of ARQ would swallow a failure. */
  private record InKernel(WorkCounter kernel) implements FunctionEnv, Supervisor {
    @Override
    public void count(int steps) {
      kernel.count(steps);
    }

    @Override
    public <T> T guarded(Supplier<T> work) {
      return work.get();
    }

    @Override
    public Graph getActiveGraph() {
      return Graph.emptyGraph;
    }

    @Override
    public DatasetGraph getDataset() {
      return DatasetGraphFactory.empty();
    }

    @Override
    public Context getContext() {
      return ARQ.getContext();
    }
  }
}
