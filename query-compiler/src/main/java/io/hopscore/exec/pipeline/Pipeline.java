package io.hopscore.exec.pipeline;

import static java.util.Objects.requireNonNull;

import io.hopscore.codegen.CompiledKernel;
import io.hopscore.codegen.KernelSpec.Loop;
import io.hopscore.codegen.KernelSpec.Tally;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.exec.DerivedInput;
import io.hopscore.exec.Execution;
import io.hopscore.exec.Input;
import io.hopscore.exec.Rows;
import io.hopscore.exec.StoredInput;
import io.hopscore.exec.explain.StageText;
import io.hopscore.exec.scan.ChunkColumns;
import io.hopscore.exec.scan.ChunkGroups;
import io.hopscore.exec.scan.ChunkSource;
import io.hopscore.fragment.Index;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * Runs a stage path by path, as nested loops with no table between them. An aggregate is computed
 * for fixed ranges of the source, which are merged in order, so a sum never depends on the
 * scheduling.
 */
public final class Pipeline {

  private static final int MOST_GROUPING_PARTS = 16;
  // Merging a part's groups must not cost more than following its paths.
  private static final int PATHS_PER_MERGED_GROUP = 4;
  // Below one path per this many ids, scanning dense accumulators costs more than hashing.
  private static final int SPARSEST_DENSE = 24;
  private static final int CACHED_WINDOWS = 6;

  private final Stage stage;
  private final Map<Integer, Input> inputs;
  private final Execution execution;
  private final Job job;
  private final KernelBuilder builder;
  private final SourceRows source;
  private final double paths;
  private final double work;

  private Pipeline(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    this.stage = stage;
    this.inputs = inputs;
    this.execution = execution;
    this.job = execution.job();
    builder = new KernelBuilder(stage, inputs, execution);
    Hop first = stage.hops().get(0);
    Index index = builder.addHops();
    Input input = input(first.atom());
    source =
        ChunkSource.serves(first, input)
            ? new ChunkSource(
                ChunkSource.scan(first, (StoredInput) input, execution),
                () -> builder.columnsRead(first.atom()))
            : SourceRows.of(stage, input, index);
    builder.limitSource(source.mostRows());
    double reached = source.rows() * first.selectivity();
    double touched = source.rows();
    for (Hop hop : stage.hops().subList(1, stage.hops().size())) {
      reached *= hop.growth();
      touched += reached;
    }
    paths = reached;
    work = touched;
  }

  public static Rows open(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    Hop first = stage.hops().get(0);
    List<Expr> columns = stage.output().columns();
    Input input = requireNonNull(inputs.get(first.atom()));
    if (stage.listsColumns() && input instanceof DerivedInput derived) {
      return derived.stream()
          .columns(columns.stream().mapToInt(ref -> ((Expr.Ref) ref).column()).toArray());
    }
    if (ChunkColumns.serves(stage, input)) {
      return ChunkColumns.open(stage, inputs, execution);
    }
    if (ChunkGroups.serves(stage, input)) {
      return ChunkGroups.open(stage, inputs, execution);
    }
    int large = LargeJoin.largeHop(stage, inputs);
    return large < 0
        ? new Pipeline(stage, inputs, execution).open(false, 0)
        : LargeJoin.open(stage, large, inputs, execution);
  }

  /** Runs a stage that merges partial results, in their order. */
  public static Rows merge(Rows partial, Stage merging, Execution execution) {
    return merge(partial, merging, 0, execution);
  }

  /** The same, for partial results that have been divided into buckets {@code level} times. */
  static Rows merge(Rows partial, Stage merging, int level, Execution execution) {
    DerivedInput input = new DerivedInput(0, partial, Optional.empty(), execution);
    return new Pipeline(merging, Map.of(0, input), execution.unexplained()).open(true, level);
  }

  /** Whether so many sets of accumulators fit, each with a group for every id of the one key. */
  public static boolean fitsDense(List<VectorType> groups, int sets, Execution execution) {
    long ids = requireNonNull(groups.get(0).dictionary()).size();
    return execution.room().fits(ids * sets * Batch.bytesPerRow(groups) / 2);
  }

  /** Partial results arrive in order, so merging them is neither divided nor binned. */
  private Rows open(boolean merging, int level) {
    if (stage.output().mode() == Output.Mode.ROWS) {
      KernelBuilder.Built built = builder.build(Loop.PIPELINE, Tally.NONE, stage.output());
      return explained(
          new Paths(stage, built, source, paths, Math.ceil(work / execution.tuning().partEdges())),
          "",
          built);
    }
    if (!merging && source.clusteredColumn(stage) >= 0) {
      KernelBuilder.Built built = builder.build(Loop.PIPELINE, Tally.NONE, stage.output());
      return explained(
          new ClusteredGroups(built, source, source.clusteredColumn(stage), groups()),
          ", into hashed groups, source by source",
          built);
    }
    int ids = denseIds();
    // Many hashed groups are merged on all threads, but a few on one.
    double paysPerMerge =
        ids == 0 && groups() > execution.tuning().partEdges()
            ? MOST_GROUPING_PARTS
            : work / groups() / PATHS_PER_MERGED_GROUP;
    double worthwhile = Math.min(work / execution.tuning().partEdges(), paysPerMerge);
    int most = (int) Math.min(Math.min(worthwhile, MOST_GROUPING_PARTS), (double) source.units());
    // An odd number would leave cores idle for the last part.
    int parts = merging ? 1 : Integer.highestOneBit(Math.max(1, most));
    if (ids == 0) {
      return hashed(parts, level);
    }
    while (parts > 1 && !fitsDense(denseForms(), parts, execution)) {
      parts /= 2;
    }
    int windowIds = execution.tuning().windowIds();
    DenseGroups rows =
        !merging && ids > (long) CACHED_WINDOWS * windowIds && paths >= ids
            ? binned(ids, parts)
            : new DenseGroups(
                builder.build(Loop.PIPELINE, KernelBuilder.tally(stage), stage.output()),
                null,
                source,
                ids,
                windowIds,
                parts,
                groups(),
                null);
    KernelBuilder.Built binner = rows.binner();
    String kind = (binner == null ? "," : ", through bins,") + " into dense accumulators";
    return explained(
        parts > 1 ? mergedByWindow(rows) : rows, kind, binner == null ? rows.adder() : binner);
  }

  private Rows hashed(int parts, int level) {
    KernelBuilder.Built built = builder.build(Loop.PIPELINE, Tally.NONE, stage.output());
    Rows groups = new HashAggregation(stage, built, source, groups(), level, execution).open(parts);
    return explained(
        groups, stage.output().mode() == Output.Mode.GROUPS ? ", into hashed groups" : "", built);
  }

  private DenseGroups binned(int ids, int parts) {
    List<Expr> columns =
        stage.output().exprs().stream().filter(expr -> !expr.equals(Exprs.ONE)).distinct().toList();
    KernelBuilder.Built binner = builder.build(Loop.BINS, Tally.NONE, Output.rows(columns));
    UnaryOperator<Expr> inBin =
        expr -> expr.equals(Exprs.ONE) ? expr : new Expr.Ref(0, columns.indexOf(expr), expr.type());
    Output output =
        Output.groups(
            List.of(inBin.apply(columns.get(0))),
            stage.output().aggregates().stream()
                .map(each -> new Aggregate(each.kind(), inBin.apply(each.argument())))
                .toList());

    return new DenseGroups(
        KernelBuilder.over(binner.outputs(), stage.with(0, output), true, execution),
        binner,
        source,
        ids,
        execution.tuning().windowIds(),
        parts,
        groups(),
        null);
  }

  private Rows explained(Rows rows, String kind, KernelBuilder.Built built) {
    return execution.explained(
        rows,
        () ->
            "Pipeline"
                + kind
                + StageText.describe(stage, inputs)
                + (source instanceof ChunkSource chunks ? "\n    " + chunks.scan().shares() : ""),
        built.kernel().source());
  }

  /** The number of ids of the one grouping key, if accumulators for all of them pay; or else 0. */
  private int denseIds() {
    List<Expr> keys = stage.output().columns();
    if (stage.output().mode() != Output.Mode.GROUPS
        || keys.size() != 1
        || CompiledKernel.isWide(stage.output())
        || !(keys.get(0) instanceof Expr.Ref key)
        || !execution.rules().allows(Tactic.DENSE_GROUPS)) {
      return 0;
    }
    Dictionary dictionary = input(key.atom()).form(key.column()).dictionary();
    return dictionary != null
            && paths * SPARSEST_DENSE >= dictionary.size()
            && fitsDense(denseForms(), 1, execution)
        ? dictionary.size()
        : 0;
  }

  /** About the forms of the groups, where the one key is a column. */
  private List<VectorType> denseForms() {
    List<VectorType> forms = new ArrayList<>(VectorType.ofValues(stage.output().types()));
    Expr.Ref key = (Expr.Ref) stage.output().columns().get(0);
    forms.set(0, input(key.atom()).form(key.column()));
    return forms;
  }

  private Rows mergedByWindow(DenseGroups parts) {
    List<Batch> partials = parts.collectParts(job);
    Stage merging = stage.merging(partials.stream().mapToInt(Batch::size).sum());
    return new MergedDenseGroups(
        KernelBuilder.over(parts.forms(), merging, true, execution),
        partials,
        parts.ids(),
        parts.windowIds(),
        null);
  }

  private double groups() {
    Set<Expr.Ref> refs = new HashSet<>();
    stage.output().columns().forEach(key -> key.addRefsTo(refs));
    double groups = 1;
    for (Expr.Ref ref : refs) {
      Input input = input(ref.atom());
      Dictionary dictionary = input.form(ref.column()).dictionary();
      groups *=
          input.isStored()
              ? input.distinct(ref.column())
              : dictionary == null ? paths : dictionary.size();
    }
    return Math.max(1, Math.min(groups, paths));
  }

  private Input input(int atom) {
    return requireNonNull(inputs.get(atom));
  }
}
