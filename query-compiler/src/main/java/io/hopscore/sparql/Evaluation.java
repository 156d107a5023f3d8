package io.hopscore.sparql;

import static java.util.Objects.requireNonNull;

import io.hopscore.api.HopscoreException;
import io.hopscore.memory.Job;
import io.hopscore.operator.TableFunction;
import io.hopscore.store.Table;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.query.ARQ;
import org.apache.jena.query.QueryCancelledException;
import org.apache.jena.sparql.algebra.Op;
import org.apache.jena.sparql.algebra.op.OpExtend;
import org.apache.jena.sparql.algebra.op.OpFilter;
import org.apache.jena.sparql.algebra.op.OpJoin;
import org.apache.jena.sparql.algebra.op.OpLeftJoin;
import org.apache.jena.sparql.algebra.op.OpPath;
import org.apache.jena.sparql.algebra.op.OpService;
import org.apache.jena.sparql.core.DatasetGraphFactory;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.ExecutionContext;
import org.apache.jena.sparql.engine.QueryIterator;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.engine.iterator.QueryIterRepeatApply;
import org.apache.jena.sparql.engine.iterator.QueryIterRoot;
import org.apache.jena.sparql.engine.iterator.QueryIterSingleton;
import org.apache.jena.sparql.engine.iterator.QueryIteratorWrapper;
import org.apache.jena.sparql.engine.main.OpExecutor;
import org.apache.jena.sparql.engine.main.QC;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.expr.NodeValue;
import org.apache.jena.sparql.function.FunctionRegistry;
import org.apache.jena.sparql.pfunction.PropertyFunctionRegistry;
import org.apache.jena.sparql.util.Context;
import org.jspecify.annotations.Nullable;

/**
 * One run of ARQ, which leaves to the engine whatever that can do, and stays within the query's
 * job.
 */
final class Evaluation {
  // Patterns that depend on a row are planned so many times, and after that looked up triple by
  // triple.
  private static final int MOST_DEPENDENT_PLANS = 64;
  private static final int LONGEST_TEXT = 1 << 24;
  private static final int LONGEST_NUMBER = 1 << 12;

  private final Table table;
  private final TableFunction.Context context;
  private final GraphView graph;
  private final Set<Job> steps = new HashSet<>();
  private int dependentPlans;
  private @Nullable RuntimeException failure;

  Evaluation(Table table, TableFunction.Context context) {
    this.table = table;
    this.context = context;
    this.graph =
        new GraphView(
            table,
            () ->
                guarded(
                    () -> {
                      context.job().checkCancelled();
                      return true;
                    }));
  }

  /**
   * The algebra as ARQ will run it. The rewrites that would cut patterns apart, or change answers,
   * are off.
   */
  static Op optimized(Op op) {
    return new SoundOptimizer(settings()).rewrite(op);
  }

  static void checkLength(int characters) {
    if (characters > LONGEST_TEXT) {
      throw tooLong();
    }
  }

  GraphView graph() {
    return graph;
  }

  /** Gives the solutions of some optimized algebra to a reader. */
  void run(Op op, Consumer<Iterator<Binding>> reader) {
    Context settings = settings();
    Context.setCurrentDateTime(settings);
    QC.setFactory(settings, Executor::new);
    ExecutionContext execution = ExecutionContext.create(DatasetGraphFactory.wrap(graph), settings);
    try {
      QueryIterator solutions = QC.execute(op, QueryIterRoot.create(execution), execution);
      try {
        reader.accept(solutions);
      } finally {
        solutions.close();
      }
    } catch (QueryCancelledException e) {
      throw requireNonNull(failure);
    } catch (org.apache.jena.query.QueryException e) {
      throw new HopscoreException(
          HopscoreException.Code.INVALID_ARGUMENT, String.valueOf(e.getMessage()), e);
    } finally {
      List.copyOf(steps).forEach(Job::close);
    }
    if (failure != null) {
      throw failure;
    }
  }

  private static Context settings() {
    Context settings = ARQ.getContext().copy();
    Stream.of(
            ARQ.enablePropertyFunctions,
            ARQ.propertyFunctions,
            ARQ.httpServiceAllowed,
            ARQ.optFilterPlacementBGP,
            ARQ.optFilterEquality,
            ARQ.optFilterInequality,
            ARQ.optFilterImplicitJoin,
            ARQ.optImplicitLeftJoin,
            ARQ.optFilterDisjunction,
            ARQ.optFilterExpandOneOf,
            ARQ.optReorderBGP,
            ARQ.optExprConstantFolding,
            ARQ.optDistinctToReduced)
        .forEach(settings::setFalse);
    FunctionRegistry.set(settings, Guards.functions());
    PropertyFunctionRegistry.set(settings, new PropertyFunctionRegistry());
    return settings;
  }

  /**
   * ARQ takes most failures within a filter for false, so ours are kept here, and pass as a cancel.
   */
  private <T> T guarded(Supplier<T> work) {
    try {
      if (failure == null) {
        return work.get();
      }
    } catch (HopscoreException | ArithmeticException e) {
      failure = e;
    }
    throw new QueryCancelledException();
  }

  private static HopscoreException tooLong() {
    return new HopscoreException(
        HopscoreException.Code.RESOURCE_EXHAUSTED,
        "A computed text has more than %s characters, or a number more than %s digits, which is the limit."
            .formatted(LONGEST_TEXT, LONGEST_NUMBER));
  }

  /** A chain of BINDs could double a value at each link. */
  private static void checkComputed(OpExtend extend, Binding row) {
    for (Var variable : extend.getVarExprList().getVars()) {
      Node term = row.get(variable);
      int length = term != null && term.isLiteral() ? term.getLiteralLexicalForm().length() : 0;
      if (length > LONGEST_TEXT
          || (length > LONGEST_NUMBER && NodeValue.makeNode(term).isNumber())) {
        throw tooLong();
      }
    }
  }

  private final class Executor extends OpExecutor {
    // For the operator being started, what it will hold of each operand's rows.
    private final IdentityHashMap<Op, Holding> holdings = new IdentityHashMap<>();

    Executor(ExecutionContext execution) {
      super(execution);
    }

    @Override
    protected QueryIterator exec(Op op, QueryIterator input) {
      return guarded(
          () -> {
            Holding own = holdings.remove(op);
            Holding operand = Holding.of(op, context.job(), execCxt);
            QueryIterator rows =
                planned(op, input)
                    .orElseGet(
                        () -> {
                          if (operand != null) {
                            holdings.put(operand.operand(), operand);
                          }
                          return super.exec(op, input);
                        });
            return watched(rows, op, own, operand);
          });
    }

    @Override
    protected QueryIterator execute(OpService service, QueryIterator input) {
      throw Guards.noService();
    }

    @Override
    protected QueryIterator execute(OpPath path, QueryIterator input) {
      return new QueryIterRepeatApply(input, execCxt) {
        @Override
        protected QueryIterator nextStage(Binding row) {
          return Paths.matches(path.getTriplePath(), row, context.job(), execCxt);
        }
      };
    }

    /** The simple conditions go with their patterns to the engine. */
    @Override
    protected QueryIterator execute(OpFilter filter, QueryIterator input) {
      Map<Boolean, List<org.apache.jena.sparql.expr.Expr>> simple =
          filter.getExprs().getList().stream()
              .collect(Collectors.partitioningBy(Filters::isSimple));
      if (simple.values().stream().anyMatch(List::isEmpty)) {
        return super.execute(filter, input);
      }
      return super.execute(
          OpFilter.filterDirect(
              new ExprList(simple.get(false)),
              OpFilter.filterDirect(new ExprList(simple.get(true)), filter.getSubOp())),
          input);
    }

    private Optional<QueryIterator> planned(Op op, QueryIterator input) {
      if (input.isJoinIdentity()) {
        Optional<QueryIterator> rows = plan(op, BindingFactory.empty());
        rows.ifPresent(found -> input.close());
        return rows;
      } else if (!Translation.isPatterns(op) || dependentPlans >= MOST_DEPENDENT_PLANS) {
        return Optional.empty();
      }
      return Optional.of(
          new QueryIterRepeatApply(input, execCxt) {
            @Override
            protected QueryIterator nextStage(Binding row) {
              return dependentPlans++ < MOST_DEPENDENT_PLANS
                  ? plan(op, row).orElseThrow()
                  : exec(op, QueryIterSingleton.create(row, execCxt));
            }
          });
    }

    private Optional<QueryIterator> plan(Op op, Binding given) {
      return Translation.of(op, table.name(), given)
          .map(
              plan -> {
                Job step = context.job().step();
                steps.add(step);
                step.onClose(() -> steps.remove(step));
                return new PlanIterator(
                    plan,
                    given,
                    graph,
                    new TableFunction.Context(context.setting(), step, context.explanation()),
                    execCxt);
              });
    }

    private QueryIterator watched(
        QueryIterator rows, Op op, @Nullable Holding own, @Nullable Holding operand) {
      return new QueryIteratorWrapper(rows) {
        @Override
        protected boolean hasNextBinding() {
          return guarded(
              () -> {
                context.job().checkCancelled();
                return super.hasNextBinding();
              });
        }

        @Override
        protected Binding moveToNextBinding() {
          return guarded(
              () -> {
                Binding row = super.moveToNextBinding();
                if (own != null) {
                  own.add(row);
                }
                if (op instanceof OpExtend extend) {
                  checkComputed(extend, row);
                }
                return row;
              });
        }

        @Override
        protected void closeIterator() {
          try {
            super.closeIterator();
          } catch (NullPointerException e) {
            // ARQ fails to close a hash join that has not started. Its plans are closed with the
            // query.
            if (!(op instanceof OpJoin || op instanceof OpLeftJoin)) {
              throw e;
            }
          }
          if (operand != null) {
            operand.release();
          }
        }
      };
    }
  }
}
