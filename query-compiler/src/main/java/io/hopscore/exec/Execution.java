package io.hopscore.exec;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Preconditions;
import com.google.common.collect.Lists;
import io.hopscore.codegen.KernelCache;
import io.hopscore.exec.aggregate.Sketching;
import io.hopscore.exec.explain.Explanation;
import io.hopscore.exec.explain.PlanPrinter;
import io.hopscore.exec.explain.StepText;
import io.hopscore.exec.graph.Traversing;
import io.hopscore.exec.hop.AccumulatorPool;
import io.hopscore.exec.hop.Scoring;
import io.hopscore.exec.multiway.MultiwayJoin;
import io.hopscore.exec.multiway.StoredMasks;
import io.hopscore.exec.pipeline.DegreeRows;
import io.hopscore.exec.pipeline.Intersecting;
import io.hopscore.exec.pipeline.Joining;
import io.hopscore.exec.recursion.Recursion;
import io.hopscore.exec.scan.ChunkCaches;
import io.hopscore.exec.series.Estimating;
import io.hopscore.exec.series.Profiles;
import io.hopscore.exec.sort.Sorting;
import io.hopscore.exec.spill.Room;
import io.hopscore.exec.spill.SpooledRows;
import io.hopscore.exec.window.Windowing;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.physical.AtomSource;
import io.hopscore.plan.physical.Planner;
import io.hopscore.plan.physical.Step;
import io.hopscore.plan.physical.Subquery;
import io.hopscore.plan.rule.Rules;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Degrees;
import io.hopscore.runtime.Parameters;
import io.hopscore.store.Catalog;
import io.hopscore.store.table.Table;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One run of a physical plan, and all that its operators share. */
public final class Execution {
  /** What stays the same however a plan's parts are repeated. */
  public record Setting(
      Catalog catalog,
      PlanCache plans,
      KeptRows kept,
      AccumulatorPool accumulators,
      KernelCache kernels,
      StoredMasks masks,
      ChunkCaches chunks,
      Profiles profiles,
      Tuning tuning,
      Rules rules) {}

  private final Setting setting;
  // The slots from this one on are filled by steps, and not by the query.
  private final int usedSlots;
  private final Parameters parameters;
  private final Job job;
  private final @Nullable Explanation explanation;
  private final Subqueries subqueries;

  private Execution(
      Setting setting,
      int usedSlots,
      Parameters parameters,
      Job job,
      @Nullable Explanation explanation,
      Subqueries subqueries) {
    this.setting = setting;
    this.usedSlots = usedSlots;
    this.parameters = parameters;
    this.job = job;
    this.explanation = explanation;
    this.subqueries = subqueries;
  }

  /**
   * Starts a query. With an explanation that does not measure, it only describes the plan, and has
   * no rows.
   */
  public static Rows start(
      Plan plan,
      Parameters parameters,
      Setting setting,
      Job job,
      @Nullable Explanation explanation) {
    PlanCache.Planned planned =
        setting.plans.get(
            plan, parameters.size(), setting.rules, facts(setting, job), job::checkCancelled);
    Execution execution =
        new Execution(setting, planned.usedSlots(), parameters, job, explanation, new Subqueries());
    if (explanation != null) {
      planned.notes().forEach(explanation::note);
    }
    return explanation == null || explanation.measures()
        ? execution.open(planned.root())
        : PlanPrinter.print(planned.root(), execution);
  }

  /** Runs whatever must finish before a step's first row, such as an aggregate or a sort. */
  public Rows open(Step step) {
    job.checkCancelled();
    if (step instanceof Step.Guard guard) {
      return Joining.guarded(guard, this);
    } else if (step instanceof Step.OneRow row) {
      return Joining.afterOneRow(row, this);
    } else if (step instanceof Step.Join join) {
      return Joining.inStages(join, this);
    } else if (step instanceof Step.Degrees degrees) {
      return DegreeRows.open(degrees, this);
    } else if (step instanceof Step.Scores scores) {
      return Scoring.open(scores, this);
    } else if (step instanceof Subquery subquery) {
      return derive(subquery).stream(job);
    } else if (step instanceof Step.Sort sort) {
      return Sorting.open(sort.definition(), open(sort.input()), this);
    } else if (step instanceof Step.Window window) {
      return Windowing.open(window.definition(), open(window.input()), this);
    } else if (step instanceof Step.TopOfEach top) {
      return PerRow.topOfEach(top, this);
    } else if (step instanceof Step.Unnest unnest) {
      Rows input = open(unnest.input());
      return explained(
          new UnnestedRows(unnest.definition(), input, job),
          () -> StepText.unnest(name(input)),
          null);
    } else if (step instanceof Step.Sketch sketch) {
      return Sketching.open(sketch, this);
    } else if (step instanceof Step.Estimates estimates) {
      return Estimating.open(estimates.definition(), open(estimates.input()), this);
    } else if (step instanceof Step.Intersection intersection) {
      return Intersecting.open(intersection, this);
    } else if (step instanceof Step.Multiway multiway) {
      return MultiwayJoin.open(multiway, this);
    } else if (step instanceof Step.Lateral lateral) {
      return PerRow.lateral(lateral, this);
    } else if (step instanceof Step.Recursion recursion) {
      return Recursion.open(recursion, this);
    } else if (step instanceof Step.Traversal traversal) {
      return Traversing.open(traversal, this);
    } else if (step instanceof Step.Call call) {
      return call(call);
    } else if (step instanceof Step.Held held) {
      return held(requireNonNull(parameters.get(held.definition().slot())));
    } else if (step instanceof Step.Values values) {
      return explained(
          HeldRows.of(values.definition(), parameters, job), () -> StepText.VALUES, null);
    } else if (step instanceof Step.Union union) {
      List<Rows> inputs = union.inputs().stream().map(this::open).toList();
      return explained(
          new UnionRows(inputs, job),
          () -> StepText.union(Lists.transform(inputs, this::name)),
          null);
    }
    Preconditions.checkArgument(step instanceof Step.Unit, "No operator runs %s", step);
    Batch unit = new Batch(List.of(), job);
    unit.setSize(1);
    return new HeldRows(unit, job);
  }

  /** Opens the table function that is in a parameter's slot. */
  public Rows call(Step.Call call) {
    return ((TableFunction) requireNonNull(parameters.get(call.definition().slot())))
        .open(new TableFunction.Context(setting, job, explanation));
  }

  /** The rows of a join's atom. */
  public Input input(AtomSource source, int atom) {
    return source instanceof Subquery subquery
        ? new DerivedInput(atom, derive(subquery), subquery.key(), this)
        : new StoredInput(table(((AtomSource.Stored) source).table()), atom, this);
  }

  public Derived derive(Subquery subquery) {
    return subqueries.get(subquery, this);
  }

  /** The rows of a kept subquery: those that an earlier query computed, if one did. */
  Derived kept(Subquery subquery) {
    String[] step = {"Read what an earlier query kept"};
    Derived rows =
        setting.kept.get(
            keyOf(subquery),
            job,
            build -> {
              Rows computed =
                  new Execution(
                          setting, usedSlots, parameters, build, explanation, new Subqueries())
                      .open(subquery.input());
              step[0] = StepText.keep(name(computed));
              return computed;
            });
    explained(rows.source(), () -> step[0], null);
    return rows;
  }

  /** Whether a subquery would be computed whole for this query alone, or only to fail again. */
  public boolean isKeptInVain(Subquery subquery) {
    return subquery.isKept() && setting.kept.isInVain(keyOf(subquery));
  }

  /**
   * Counts a wish for a subquery that a query can do without, and says whether there have been
   * many.
   */
  public boolean isOftenWanted(Subquery subquery) {
    return subquery.isKept() && setting.kept.isOftenWanted(keyOf(subquery));
  }

  public Execution with(Parameters others) {
    return new Execution(setting, usedSlots, others, job, explanation, subqueries);
  }

  /** One of many runs of a step, in a job of its own, with other values in some slots. */
  public Execution repeated(List<Integer> slots, List<@Nullable Object> values, Job step) {
    Parameters changed = parameters;
    for (int i = 0; i < slots.size(); i++) {
      changed = changed.with(slots.get(i), values.subList(i, i + 1));
    }
    return new Execution(
        setting,
        usedSlots,
        changed,
        step,
        null,
        new Subqueries(
            unexplained(),
            slot -> slot >= Math.min(usedSlots, parameters.size()) || slots.contains(slot)));
  }

  /** The same, for a piece of the work whose memory is another job's. It is not explained. */
  public Execution in(Job step) {
    return new Execution(setting, usedSlots, parameters, step, null, subqueries);
  }

  public Execution unexplained() {
    return in(job);
  }

  /** For the steps that are planned only when a query needs them. */
  public Planner planner() {
    return new Planner(facts(setting, job), usedSlots, job::checkCancelled);
  }

  public Parameters parameters() {
    return parameters;
  }

  public Job job() {
    return job;
  }

  public Room room() {
    return new Room(setting.tuning, job);
  }

  public AccumulatorPool accumulators() {
    return setting.accumulators;
  }

  public KernelCache kernels() {
    return setting.kernels;
  }

  public StoredMasks masks() {
    return setting.masks;
  }

  public ChunkCaches chunkCaches() {
    return setting.chunks;
  }

  public Profiles profiles() {
    return setting.profiles;
  }

  /** Whether this is one of many runs of its plan. */
  public boolean isRepeated() {
    return subqueries.hasOuter();
  }

  public Tuning tuning() {
    return setting.tuning;
  }

  public Rules rules() {
    return setting.rules;
  }

  public Catalog catalog() {
    return setting.catalog;
  }

  public Table table(String name) {
    return setting.catalog.table(name).orElseThrow();
  }

  public Degrees degrees(Operator.Degree degree) {
    StoredInput table = new StoredInput(table(degree.table()), 0, this);
    return new Degrees(table.dictionary(degree.column()), table.indexBy(degree.column(), -1));
  }

  /** Records a step, with the source of any kernel, if this is being explained. */
  public Rows explained(Rows rows, Supplier<String> step, @Nullable String kernel) {
    return explanation == null ? rows : explanation.add(rows, step, kernel);
  }

  /** What an explanation calls the output of a step. */
  public String name(Rows rows) {
    return explanation == null ? "" : explanation.name(rows);
  }

  /** The rows that are in a slot, to be read with this execution's memory. */
  private Rows held(Object rows) {
    return rows instanceof SpooledRows spooled
        ? spooled.in(job)
        : new HeldRows(rows instanceof HeldRows held ? held.batch() : (Batch) rows, job);
  }

  private static StoredFacts facts(Setting setting, Job job) {
    return new StoredFacts(setting.catalog, setting.kept.mostRows(), job);
  }

  private KeptRows.Key keyOf(Subquery subquery) {
    return new KeptRows.Key(
        subquery,
        parameters.get(subquery.slots()),
        subquery.tables().stream().map(this::table).toList());
  }
}
