package io.hopscore.sparql;

import static java.util.Objects.requireNonNull;

import io.hopscore.api.HopscoreException;
import io.hopscore.exec.TableFunction;
import io.hopscore.memory.Job;
import io.hopscore.store.table.Table;
import java.util.Comparator;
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
import org.apache.jena.query.ARQ;
import org.apache.jena.query.QueryCancelledException;
import org.apache.jena.sparql.algebra.Op;
import org.apache.jena.sparql.algebra.op.OpExtend;
import org.apache.jena.sparql.algebra.op.OpFilter;
import org.apache.jena.sparql.algebra.op.OpJoin;
import org.apache.jena.sparql.algebra.op.OpLeftJoin;
import org.apache.jena.sparql.algebra.op.OpOrder;
import org.apache.jena.sparql.algebra.op.OpPath;
import org.apache.jena.sparql.algebra.op.OpService;
import org.apache.jena.sparql.core.DatasetGraphFactory;
import org.apache.jena.sparql.engine.ExecutionContext;
import org.apache.jena.sparql.engine.QueryIterator;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingComparator;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.engine.iterator.QueryIterAssign;
import org.apache.jena.sparql.engine.iterator.QueryIterRepeatApply;
import org.apache.jena.sparql.engine.iterator.QueryIterRoot;
import org.apache.jena.sparql.engine.iterator.QueryIterSingleton;
import org.apache.jena.sparql.engine.iterator.QueryIterSort;
import org.apache.jena.sparql.engine.iterator.QueryIteratorWrapper;
import org.apache.jena.sparql.engine.main.OpExecutor;
import org.apache.jena.sparql.engine.main.QC;
import org.apache.jena.sparql.expr.ExprList;
import org.apache.jena.sparql.function.FunctionRegistry;
import org.apache.jena.sparql.pfunction.PropertyFunctionRegistry;
import org.apache.jena.sparql.util.Context;
import org.jspecify.annotations.Nullable;

/**
 * One run of ARQ, which leaves to the engine whatever that can do, and stays within the query's
 * job.
 */
final class SparqlRun implements Supervisor {
  // Patterns that depend on a row are planned so many times, and after that looked up triple by
  // triple.
  private static final int MOST_DEPENDENT_PLANS = 64;
  private static final int STEPS_PER_CHECK = 1 << 12;

  private final Table table;
  private final TableFunction.Context context;
  private final GraphView graph;
  private final Set<Job> steps = new HashSet<>();
  private final BlankNodes blankNodes = new BlankNodes();
  private int untilCheck;
  private int dependentPlans;
  private @Nullable RuntimeException failure;

  SparqlRun(Table table, TableFunction.Context context) {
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

  @Override
  public void count(int steps) {
    untilCheck -= steps;
    if (untilCheck < 0) {
      untilCheck = STEPS_PER_CHECK;
      context.job().checkCancelled();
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
    settings.set(Supervisor.KEY, this).set(BlankNodes.KEY, blankNodes);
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
  @Override
  public <T> T guarded(Supplier<T> work) {
    try {
      if (failure == null) {
        return work.get();
      }
    } catch (HopscoreException | ArithmeticException e) {
      failure = e;
    }
    throw new QueryCancelledException();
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
          return PropertyPaths.matches(path.getTriplePath(), row, context.job(), execCxt);
        }
      };
    }

    @Override
    protected QueryIterator execute(OpExtend extend, QueryIterator input) {
      return new QueryIterAssign(
          exec(extend.getSubOp(), input), extend.getVarExprList(), execCxt, true) {
        @Override
        public @Nullable Binding accept(Binding row) {
          return blankNodes.extend(row, super::accept);
        }
      };
    }

    /** ARQ sorts in one step, which reads no rows and so would never see a cancel. */
    @Override
    protected QueryIterator execute(OpOrder order, QueryIterator input) {
      Comparator<Binding> byKeys = new BindingComparator(order.getConditions(), execCxt);
      return new QueryIterSort(
          exec(order.getSubOp(), input),
          (one, other) -> {
            context.job().checkCancelled();
            return byKeys.compare(one, other);
          },
          execCxt);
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
      } else if (!AlgebraTranslation.isPatterns(op) || dependentPlans >= MOST_DEPENDENT_PLANS) {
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
      return AlgebraTranslation.of(op, table.name(), given)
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
