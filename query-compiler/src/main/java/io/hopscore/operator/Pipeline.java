package io.hopscore.operator;

import static java.util.Objects.requireNonNull;

import io.hopscore.dictionary.Dictionary;
import io.hopscore.memory.Job;
import io.hopscore.plan.Aggregate;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Hop;
import io.hopscore.plan.Output;
import io.hopscore.plan.Stage;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Form;
import io.hopscore.runtime.Kernel;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Runs a stage path by path, as nested loops with no table between them. */
final class Pipeline {
  private static final int MOST_PARTS = 1 << 20;
  private static final int MOST_GROUPING_PARTS = 16;
  // A part's groups are merged on one thread, so it must have many paths for each.
  private static final int PATHS_PER_MERGED_GROUP = 8;

  private final Stage stage;
  private final Map<Integer, Input> inputs;
  private final Execution execution;
  private final KernelBuilder.Built built;
  private final SourceRows source;
  private final double paths;
  private final double work;

  private Pipeline(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    this.stage = stage;
    this.inputs = inputs;
    this.execution = execution;
    built = new KernelBuilder(stage, inputs, execution).pipeline();
    Hop first = stage.hops().get(0);
    source =
        SourceRows.of(
            stage, requireNonNull(inputs.get(first.atom())), built.bindings().indexes().get(0));
    double reached = execution.isDry() || !first.on().isEmpty() ? first.growth() : source.rows();
    double touched = source.rows();
    for (Hop hop : stage.hops().subList(1, stage.hops().size())) {
      reached *= hop.growth();
      touched += reached;
    }
    paths = reached;
    work = touched;
  }

  static Rows open(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    Hop first = stage.hops().get(0);
    List<Expr> columns = stage.output().columns();
    if (stage.hops().size() == 1
        && first.exprs().isEmpty()
        && stage.output().mode() == Output.Mode.ROWS
        && inputs.get(first.atom()) instanceof DerivedInput derived
        && columns.stream().allMatch(Expr.Ref.class::isInstance)) {
      return derived.stream()
          .columns(columns.stream().mapToInt(ref -> ((Expr.Ref) ref).column()).toArray());
    }
    Pipeline pipeline = new Pipeline(stage, inputs, execution);
    return execution.explained(
        stage.output().mode() == Output.Mode.ROWS ? pipeline.new Paths() : pipeline.aggregate(true),
        () -> "Pipeline" + Explanation.describe(stage, inputs),
        pipeline.built.kernel());
  }

  private Rows aggregate(boolean mayDivide) {
    Job job = execution.job();
    double groups = estimatedGroups();
    if (execution.isDry()) {
      return new HeldRows(new Batch(built.bindings().outputs(), job), groups, job);
    }
    double worthwhile =
        Math.min(work / execution.tuning().partEdges(), work / groups / PATHS_PER_MERGED_GROUP);
    int parts =
        mayDivide
            ? (int)
                Math.max(
                    1, Math.min(Math.min(worthwhile, MOST_GROUPING_PARTS), (double) source.units()))
            : 1;
    Rows[] partial = new Rows[parts];
    job.runEach(
        parts,
        () -> {
          SourceRows.Feeder feeder = source.feeder();
          return part -> {
            Kernel kernel = built.newKernel();
            if (stage.output().mode() == Output.Mode.TOTAL) {
              kernel.startTotal();
            }
            feeder.feed(kernel, part, parts);
            partial[part] = new HeldRows(kernel.result(), job);
          };
        });
    return parts == 1 ? partial[0] : merge(new UnionRows(List.of(partial), job));
  }

  /** Merges in the order of the parts, so that a sum is the same however they were scheduled. */
  private Rows merge(Rows partial) {
    List<Expr> keys = new ArrayList<>();
    stage.output().columns().forEach(key -> keys.add(new Expr.Ref(0, keys.size(), key.type())));
    List<Aggregate> aggregates = new ArrayList<>();
    for (Aggregate aggregate : stage.output().aggregates()) {
      aggregates.add(
          aggregate.merging(new Expr.Ref(0, keys.size() + aggregates.size(), aggregate.type())));
    }
    Stage merging =
        new Stage(
            List.of(Hop.all(0, partial.estimate())),
            new Output(stage.output().mode(), keys, aggregates),
            false);
    Input input = new DerivedInput(0, partial, Optional.empty(), execution);
    return new Pipeline(merging, Map.of(0, input), execution).aggregate(false);
  }

  private double estimatedGroups() {
    Set<Expr.Ref> refs = new HashSet<>();
    stage.output().columns().forEach(key -> key.addRefsTo(refs));
    double groups = 1;
    for (Expr.Ref ref : refs) {
      Dictionary dictionary =
          requireNonNull(inputs.get(ref.atom())).form(ref.column()).dictionary();
      groups *= dictionary == null ? paths : dictionary.size();
    }
    return Math.max(1, Math.min(groups, paths));
  }

  /** A row per path. */
  private final class Paths implements Rows {
    private final int parts =
        (int)
            Math.min(
                (double) source.units(),
                source instanceof SourceRows.Streamed
                    ? MOST_PARTS
                    : Math.min(MOST_PARTS, Math.ceil(work / execution.tuning().partEdges())));

    @Override
    public List<Form> forms() {
      return built.bindings().outputs();
    }

    @Override
    public int parts() {
      return parts;
    }

    @Override
    public double estimate() {
      return paths;
    }

    @Override
    public Producer producer() {
      Kernel kernel = built.newKernel();
      SourceRows.Feeder feeder = source.feeder();
      return (part, sink) -> {
        kernel.setSink(sink);
        feeder.feed(kernel, part, parts);
        kernel.flush();
      };
    }
  }
}
