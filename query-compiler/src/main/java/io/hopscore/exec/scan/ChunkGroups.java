package io.hopscore.exec.scan;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.chunk.Chunks;
import io.hopscore.codegen.CompiledKernel;
import io.hopscore.core.Type;
import io.hopscore.exec.Execution;
import io.hopscore.exec.Input;
import io.hopscore.exec.Rows;
import io.hopscore.exec.StoredInput;
import io.hopscore.exec.explain.StageText;
import io.hopscore.exec.pipeline.DenseWindow;
import io.hopscore.exec.pipeline.KernelBuilder;
import io.hopscore.exec.pipeline.PartialGroups;
import io.hopscore.exec.pipeline.Pipeline;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.VectorType;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The groups of each chunk of a table, which together are an aggregate's partial results. They are
 * one part, whose chunks are computed on all threads and passed on in order.
 */
public final class ChunkGroups implements Rows {
  private static final int MOST_CHUNKS_PER_ROUND = 256;
  // The chunks come on one thread, which a table of more groups would hold up.
  private static final int MOST_GROUPS_MERGED_AS_THEY_COME = 1 << 18;
  private static final int BYTES_PER_VALUE = 16;

  private final ChunkScan scan;
  private final ChunkAggregator.Grouping grouping;
  private final KernelBuilder.@Nullable Built adder;
  private final List<VectorType> forms;
  private final double estimate;
  private final Job job;

  ChunkGroups(Stage stage, StoredInput input, Execution execution) {
    Output output = stage.output();
    scan = ChunkSource.scan(stage.hops().get(0), input, execution);
    job = execution.job();
    FieldCompiler fields = scan.fields();
    List<Expr> arguments = Lists.transform(output.aggregates(), Aggregate::argument);
    List<Expr.Ref> read = Formula.columns(arguments);
    grouping =
        new ChunkAggregator.Grouping(
            fields.of(output.columns()),
            read.stream().map(ref -> fields.stored(ref.column())).toList(),
            output.aggregates().stream().map(Aggregate::kind).toList(),
            arguments.stream().map(argument -> fields.formula(argument, read)).toList(),
            addends(output.aggregates(), fields));
    adder =
        output.aggregates().stream().allMatch(Aggregate.ROWS::equals)
            ? null
            : adder(output, read, ChunkAggregator.inputForms(grouping, fields), execution);
    List<VectorType> all = new ArrayList<>(fields.forms(grouping.key()));
    all.addAll(
        adder == null
            ? Collections.nCopies(arguments.size(), new VectorType(Type.INTEGER, null, false))
            : adder.outputs().subList(1, adder.outputs().size()));
    forms = List.copyOf(all);
    double groups = 1;
    for (Expr.Ref column : Formula.columns(output.columns())) {
      groups *= input.distinct(column.column());
    }
    estimate =
        Math.max(1, Math.min(groups, (double) scan.rows() * stage.hops().get(0).selectivity()));
  }

  /** Whether a stage only aggregates the chunks of one table. */
  public static boolean serves(Stage stage, Input source) {
    return stage.hops().size() == 1
        && stage.output().mode() != Output.Mode.ROWS
        && ChunkSource.serves(stage.hops().get(0), source)
        && !CompiledKernel.isWide(stage.output())
        && stage.output().exprs().stream().allMatch(Formula::isPure);
  }

  /** The groups of all of the chunks. */
  public static Rows open(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    StoredInput input = (StoredInput) requireNonNull(inputs.get(stage.hops().get(0).atom()));
    ChunkGroups partial = new ChunkGroups(stage, input, execution);
    Stage merging = stage.merging(partial.estimate);
    Execution quiet = execution.unexplained();
    Rows rows;
    if (partial.grouping.key() instanceof Field.Stored column
        && partial.adder == null
        && execution.rules().allows(Tactic.DENSE_GROUPS)
        && CountedChunks.fits(partial.scan, partial.job)) {
      rows = CountedChunks.open(partial.scan, column, partial.forms, partial.estimate, partial.job);
    } else if (partial.grouping.key() instanceof Field.Stored
        && Pipeline.fitsDense(partial.forms, 1, execution)
        && execution.rules().allows(Tactic.DENSE_GROUPS)) {
      rows = MergedChunks.open(partial, merging, quiet);
    } else if (partial.estimate > MOST_GROUPS_MERGED_AS_THEY_COME) {
      rows = PartialGroups.merge(partial, stage, quiet);
    } else {
      rows = Pipeline.merge(partial, merging, quiet);
    }
    return partial.explained(rows, ", and merge", stage, inputs, execution);
  }

  /**
   * The groups of each chunk, if a plan only groups one table's chunks by several columns. Merging
   * those would hold every combination.
   */
  public static Optional<Rows> unmerged(Plan plan, Execution execution) {
    if (!(plan instanceof Plan.Select select
            && select.atoms().size() == 1
            && select.atoms().get(0).role() == Atom.Role.INNER
            && select.atoms().get(0).source() instanceof Plan.Scan scan)
        || select.types().size() < 2
        || execution.parameters().hasNulls()) {
      return Optional.empty();
    }
    StoredInput input = new StoredInput(execution.table(scan.table()), 0, execution);
    Stage stage =
        new Stage(List.of(Hop.all(0, input.rows()).where(select.filters())), select.output());
    if (!serves(stage, input)) {
      return Optional.empty();
    }
    ChunkGroups partial = new ChunkGroups(stage, input, execution);
    return Optional.of(partial.explained(partial, "", stage, Map.of(0, input), execution));
  }

  @Override
  public List<VectorType> forms() {
    return forms;
  }

  @Override
  public int parts() {
    return 1;
  }

  @Override
  public double estimate() {
    return estimate;
  }

  @Override
  public Producer producer() {
    return (part, sink) -> forEach(sink);
  }

  /** Unlike those of other rows, these batches stay valid. */
  @Override
  public void forEach(Consumer<Batch> sink) {
    long chunkBytes = (long) Chunks.MOST_ROWS * BYTES_PER_VALUE * Math.max(1, forms.size());
    int perRound =
        (int)
            Math.max(
                job.threads(), Math.min(MOST_CHUNKS_PER_ROUND, job.freeBytes() / 8 / chunkBytes));
    Queue<ChunkAggregator> idle = new ConcurrentLinkedQueue<>();
    for (int first = 0; first < scan.chunks(); first += perRound) {
      int start = first;
      @Nullable Batch[] groups = new Batch[Math.min(perRound, scan.chunks() - first)];
      job.run(
          groups.length,
          task -> {
            ChunkAggregator aggregator =
                Objects.requireNonNullElseGet(idle.poll(), this::aggregator);
            groups[task] = aggregator.groups(start + task);
            idle.add(aggregator);
          });
      Stream.of(groups).filter(Objects::nonNull).forEach(batch -> sink.accept(batch.as(forms)));
    }
  }

  private Rows explained(
      Rows rows, String then, Stage stage, Map<Integer, Input> inputs, Execution execution) {
    return execution.explained(
        rows,
        () ->
            "Group each chunk"
                + then
                + StageText.describe(stage, inputs)
                + "\n    "
                + scan.shares(),
        adder == null ? null : adder.kernel().source());
  }

  private ChunkAggregator aggregator() {
    return new ChunkAggregator(scan, grouping, forms, adder == null ? null : new Adding(adder));
  }

  private static @Nullable List<Field> addends(List<Aggregate> aggregates, FieldCompiler fields) {
    List<Field> addends = new ArrayList<>();
    for (Aggregate aggregate : aggregates) {
      List<Expr> argument = List.of(aggregate.argument());
      if (aggregate.equals(Aggregate.ROWS)) {
        addends.add(Field.NONE);
      } else if (aggregate.kind() == Aggregate.Kind.MIN
          || aggregate.kind() == Aggregate.Kind.MAX
          || Formula.columns(argument).size() != 1) {
        return null;
      } else {
        addends.add(fields.of(argument));
      }
    }
    return addends;
  }

  /** A kernel that aggregates some columns by a further one of elements. */
  private static KernelBuilder.Built adder(
      Output output, List<Expr.Ref> read, List<VectorType> forms, Execution execution) {
    List<Aggregate> aggregates =
        output
            .replace(
                leaf ->
                    leaf instanceof Expr.Ref
                        ? new Expr.Ref(0, read.indexOf(leaf), leaf.type())
                        : leaf)
            .aggregates();
    return KernelBuilder.over(
        forms,
        Stage.over(
            1, Output.groups(List.of(new Expr.Ref(0, read.size(), Type.INTEGER)), aggregates)),
        true,
        execution);
  }

  /** Accumulators that grow with the chunk dictionaries. */
  private static final class Adding implements ChunkAggregator.Adder {
    private final KernelBuilder.Built built;
    private @Nullable DenseWindow accumulators;
    private int room;

    Adding(KernelBuilder.Built built) {
      this.built = built;
    }

    @Override
    public void add(Batch rows, int entries, Consumer<Batch> sink) {
      if (accumulators == null || room < entries) {
        room = HashCommon.nextPowerOfTwo(entries);
        accumulators = new DenseWindow(built, room);
      }
      Kernel kernel = accumulators.begin(0, entries);
      kernel.setInput(rows);
      kernel.run(0, 0, rows.size());
      accumulators.drain(null, sink);
    }
  }
}
