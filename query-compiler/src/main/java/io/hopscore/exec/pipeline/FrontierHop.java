package io.hopscore.exec.pipeline;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import io.hopscore.codegen.KernelSpec.Loop;
import io.hopscore.codegen.KernelSpec.Tally;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.encoding.IdReader;
import io.hopscore.exec.Bound;
import io.hopscore.exec.DerivedInput;
import io.hopscore.exec.Execution;
import io.hopscore.exec.Input;
import io.hopscore.exec.Rows;
import io.hopscore.exec.StoredInput;
import io.hopscore.exec.explain.StageText;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Offsets;
import io.hopscore.plan.logical.Aggregate;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.Vector;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Runs one hop from a frontier, grouped by its target. Long fragments are pushed a window at a
 * time. Short ones go through a {@link Pipeline}, unless the frontier covers much of the table and
 * is the smaller array to jump about in: then the targets pull from it.
 */
final class FrontierHop {
  // Below one edge per this many targets, visiting every window costs more than hashing.
  private static final int SPARSEST_WINDOWS = 48;
  // Finding a window's piece of a fragment costs about as much as this many edges.
  private static final int EDGES_PER_SEEK = 24;
  // Pulling reads every edge of the table, and pays only if it is this much kinder to the cache.
  private static final int SPARSEST_PULL = 3;
  private static final int TARGETS_PER_PULLED_KEY = 2;
  private static final int WINDOWS_FOR_THREADS = 8;
  private static final int BYTE_WINDOWS = 4;
  private static final int MOST_EDGES_PER_BYTE = 4;
  private static final int MEASURED_FRONTIER = 1 << 16;
  private static final int LEAST_SKIPPING_SKEW = 2;
  private static final int MOST_SKIPPING_SKEW = 32;

  private final Stage stage;
  private final Map<Integer, Input> inputs;
  private final Execution execution;
  private final Hop hop;
  private final DerivedInput frontier;
  private final StoredInput table;
  private final int key;
  private final int target;
  private int[] keyIds = {};
  private double edges;
  private int windowIds;

  FrontierHop(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    this.stage = stage;
    this.inputs = inputs;
    this.execution = execution;
    hop = stage.hops().get(1);
    frontier = (DerivedInput) requireNonNull(inputs.get(stage.hops().get(0).atom()));
    table = (StoredInput) requireNonNull(inputs.get(hop.atom()));
    key = hop.keys().get(0).column().column();
    target = ((Expr.Ref) stage.output().columns().get(0)).column();
  }

  Rows open() {
    Stage.Ceiling ceiling = stage.ceilings().get(1 + stage.witness());
    if (ceiling == null || !maySkip()) {
      return openAll();
    }
    KernelBuilder builder = new KernelBuilder(stage, inputs, execution);
    KernelBuilder.Built built = pulling(builder);
    FrontierHop whole = new FrontierHop(stage, inputs, execution.unexplained());
    Rows rows =
        new DeferredRows(
            built.outputs(),
            table.distinct(target),
            Suppliers.memoize(whole::openAll),
            1 + stage.witness(),
            bound -> pullBest(built, requireNonNull(dense(builder)), ceiling, bound));
    return execution.explained(
        rows,
        () ->
            "Spread; for a top-k, pull only the targets that can enter it"
                + StageText.describe(stage, inputs),
        built.kernel().source());
  }

  /**
   * Skipping pays if degrees vary, the hubs do not hold most edges, and most keys are in the
   * frontier.
   */
  private boolean maySkip() {
    double keys = frontier.stream().estimate();
    return allows(Tactic.PULLING)
        && fitsDense()
        && (!allows(Tactic.PIPELINING)
            || (hasShortFragments()
                && table.isIndexed(target)
                && table.skew(target) > LEAST_SKIPPING_SKEW
                && table.skew(target) < MOST_SKIPPING_SKEW
                && keys > MEASURED_FRONTIER
                && keys * SPARSEST_PULL > table.distinct(key)));
  }

  private boolean allows(Tactic tactic) {
    return execution.rules().allows(tactic);
  }

  private boolean hasShortFragments() {
    return table.rows() < EDGES_PER_SEEK * table.distinct(key);
  }

  private Rows openAll() {
    if (allows(Tactic.PIPELINING)
        && hasShortFragments()
        && !mayPull()
        && frontier.stream().estimate() > MEASURED_FRONTIER) {
      // Measuring would change nothing, so a large frontier need never be held.
      return Pipeline.open(stage, inputs, execution);
    }
    if (frontier.isLarge()) {
      return Pipeline.open(stage, inputs, execution);
    }
    measure();
    Tactic way =
        Stream.of(cheapest(), Tactic.PIPELINING, Tactic.PUSHING, Tactic.PULLING)
            .filter(this::allows)
            .findFirst()
            .orElseThrow();
    return way == Tactic.PUSHING
        ? push()
        : way == Tactic.PULLING ? pull() : Pipeline.open(measured(), inputs, execution);
  }

  private void measure() {
    Vector values = frontier.batch().vector(((Expr.Ref) hop.keys().get(0).value()).column());
    keyIds = values.idsIn(table.dictionary(key), frontier.batch().size(), execution.job());
    edges = countEdges();
    double tasks =
        Math.max(1, Math.min(WINDOWS_FOR_THREADS, edges / 2 / execution.tuning().partEdges()));
    int cached = execution.tuning().windowIds() * (countsInBytes() ? BYTE_WINDOWS : 1);
    windowIds = Math.min(cached, (int) Math.ceil(targets() / tasks));
  }

  /** Whether the one aggregate is a count that is likely to stay small. */
  private boolean countsInBytes() {
    List<Aggregate> aggregates = stage.output().aggregates();
    return stage.witness() != Stage.NO_WITNESS
        && aggregates.size() == 1
        && aggregates.get(0).type() == Type.INTEGER
        && edges < MOST_EDGES_PER_BYTE * table.distinct(target);
  }

  /** The stage, with the growth that was counted in place of the estimate. */
  private Stage measured() {
    Hop counted =
        new Hop(
            hop.atom(),
            hop.role(),
            hop.keys(),
            hop.on(),
            hop.filters(),
            true,
            edges / Math.max(1, frontier.rows()));
    return new Stage(
        List.of(stage.hops().get(0), counted),
        stage.output(),
        true,
        stage.witness(),
        stage.ceilings());
  }

  private Tactic cheapest() {
    if (edges * SPARSEST_WINDOWS < targets()) {
      return Tactic.PIPELINING;
    }
    if (frontier.rows() * Math.ceil((double) targets() / windowIds) * EDGES_PER_SEEK <= edges) {
      return Tactic.PUSHING;
    }
    return mayPull() && edges * SPARSEST_PULL >= table.rows() ? Tactic.PULLING : Tactic.PIPELINING;
  }

  private boolean mayPull() {
    return targets() > (long) TARGETS_PER_PULLED_KEY * table.dictionary(key).size() && fitsDense();
  }

  /** Whether there is room for a row of the frontier at every id of its key. */
  private boolean fitsDense() {
    long rowBytes = Batch.bytesPerRow(frontier.stream().forms());
    return execution.room().fits(rowBytes * table.dictionary(key).size());
  }

  private Rows push() {
    Index index = table.table().index(List.of(key, target), execution.job());
    Function<Tally, KernelBuilder.Built> kernels =
        tally -> new KernelBuilder(stage, inputs, execution).window(Loop.PUSH, tally, index);
    Tally usual = KernelBuilder.tally(stage);
    KernelBuilder.Built first = kernels.apply(countsInBytes() ? Tally.BYTES : usual);
    Batch entities = frontier.batch();
    return windows(
        "Push",
        first,
        () -> kernels.apply(usual),
        () -> {
          IdReader[] readers = first.bindings().readers(1, target);
          Offsets[] offsets = first.bindings().offsets(1);
          return (kernel, round, low, high) -> {
            kernel.setInput(entities);
            for (int segment = 0; segment < readers.length; segment++) {
              push(kernel, segment, offsets[segment], readers[segment], low, high);
            }
          };
        });
  }

  private void push(
      Kernel kernel, int segment, Offsets offsets, IdReader targets, int low, int high) {
    for (int entity = 0; entity < keyIds.length; entity++) {
      if (keyIds[entity] != Dictionary.NULL && !offsets.lacks(keyIds[entity])) {
        int start = offsets.start(keyIds[entity]);
        int end = offsets.start(keyIds[entity] + 1);
        int from = low == 0 ? start : targets.lowerBound(start, end, low);
        int to = high == targets() ? end : targets.lowerBound(from, end, high);
        kernel.setEntity(entity);
        kernel.run(segment, from, to);
      }
    }
  }

  private Rows pull() {
    KernelBuilder builder = new KernelBuilder(stage, inputs, execution);
    KernelBuilder.Built built = pulling(builder);
    DenseFrontier dense = dense(builder);
    if (dense == null) {
      return Pipeline.open(measured(), inputs, execution);
    }
    Offsets[] offsets = built.bindings().offsets(1);
    FrontierHopGroups.Filler filler =
        (kernel, round, low, high) -> {
          dense.bind(kernel);
          for (int segment = 0; segment < offsets.length; segment++) {
            kernel.run(segment, offsets[segment].start(low), offsets[segment].start(high));
          }
        };
    return windows("Pull", built, () -> built, () -> filler);
  }

  private Rows pullBest(
      KernelBuilder.Built built, DenseFrontier dense, Stage.Ceiling ceiling, Bound bound) {
    BestScores best =
        new BestScores(
            dense,
            ceiling,
            table.indexBy(key, target),
            table.indexBy(target, key),
            table.dictionary(key).size(),
            targets(),
            execution.job());
    boolean real = stage.output().aggregates().get(stage.witness()).type() == Type.DOUBLE;
    FrontierHopGroups.Filler filler =
        (kernel, round, low, high) -> {
          dense.bind(kernel);
          best.pull(
              kernel,
              round,
              low,
              high,
              real ? DoubleKeys.value(bound.lowest()) : (double) bound.lowest());
        };
    return new FrontierHopGroups(
        built,
        () -> built,
        () -> filler,
        targets(),
        Math.min(targets(), execution.tuning().windowIds()),
        BestScores.ROUNDS,
        table.distinct(target),
        null);
  }

  private KernelBuilder.Built pulling(KernelBuilder builder) {
    return builder.window(Loop.PULL, KernelBuilder.tally(stage), table.indexBy(target, key));
  }

  private Rows windows(
      String way,
      KernelBuilder.Built first,
      Supplier<KernelBuilder.Built> wide,
      Supplier<FrontierHopGroups.Filler> fillers) {
    Rows rows =
        new FrontierHopGroups(
            first,
            wide,
            fillers,
            targets(),
            windowIds,
            1,
            Math.min(edges, table.distinct(target)),
            null);
    return execution.explained(
        rows,
        () -> way + ", " + rows.parts() + " windows" + StageText.describe(stage, inputs),
        first.kernel().source());
  }

  /** The columns of the frontier that a pulling kernel reads. */
  private @Nullable DenseFrontier dense(KernelBuilder builder) {
    int column = ((Expr.Ref) hop.keys().get(0).value()).column();
    return DenseFrontier.of(
        frontier.stream(),
        column,
        table.dictionary(key),
        builder.columnsRead(frontier.atom()),
        execution.job());
  }

  private double countEdges() {
    long count = 0;
    for (Layout segment : table.indexBy(key, target).segments()) {
      Offsets offsets = segment.offsets();
      for (int id : keyIds) {
        count += id == Dictionary.NULL ? 0 : offsets.rows(id);
      }
    }
    return (double) count;
  }

  private int targets() {
    return table.dictionary(target).size();
  }
}
