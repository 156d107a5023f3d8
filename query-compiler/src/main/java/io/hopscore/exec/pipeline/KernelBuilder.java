package io.hopscore.exec.pipeline;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.codegen.CompiledKernel;
import io.hopscore.codegen.KernelSpec;
import io.hopscore.codegen.KernelSpec.Loop;
import io.hopscore.codegen.KernelSpec.Walk;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.encoding.IdReader;
import io.hopscore.encoding.PlainReader;
import io.hopscore.exec.BatchIndex;
import io.hopscore.exec.DerivedInput;
import io.hopscore.exec.Execution;
import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Input;
import io.hopscore.exec.Rows;
import io.hopscore.exec.StoredInput;
import io.hopscore.exec.scan.ChunkSource;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Bindings;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Chooses the index of each of a stage's hops, and from that specifies and binds its kernel. */
public final class KernelBuilder {
  private static final int BLOCK_WALK_ROWS = 32;

  /** A compiled kernel with its data. */
  public record Built(
      KernelSpec spec, CompiledKernel kernel, List<VectorType> outputs, Bindings bindings) {
    public Kernel newKernel() {
      return kernel.bind(bindings);
    }

    /** The same kernel, drawing on another job. */
    public Built in(Job job) {
      return new Built(spec, kernel, outputs, bindings.in(job));
    }
  }

  private final Stage stage;
  private final Map<Integer, Input> inputs;
  private final Execution execution;
  private final Set<Expr.Ref> used = new LinkedHashSet<>();
  private final List<KernelSpec.Step> steps = new ArrayList<>();
  private final List<@Nullable Index> indexes = new ArrayList<>();
  private final List<@Nullable Batch> held = new ArrayList<>();
  private final List<Dictionary> dictionaries = new ArrayList<>();
  private double mostPaths = Double.POSITIVE_INFINITY;

  KernelBuilder(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    this.stage = stage;
    this.inputs = inputs;
    this.execution = execution;
    stage.hops().forEach(hop -> hop.keys().forEach(key -> key.value().addRefsTo(used)));
    stage.output().exprs().forEach(expr -> expr.addRefsTo(used));
  }

  /**
   * The kernel of a stage that reads batches of some forms, and nothing else. A dense one adds into
   * {@link DenseWindow}.
   */
  public static Built over(
      List<VectorType> forms, Stage stage, boolean dense, Execution execution) {
    Rows none = new HeldRows(new Batch(forms, execution.job()), execution.job());
    KernelBuilder builder =
        new KernelBuilder(
            stage, Map.of(0, new DerivedInput(0, none, Optional.empty(), execution)), execution);
    builder.addHops();
    return builder.build(
        Loop.PIPELINE, dense ? tally(stage) : KernelSpec.Tally.NONE, stage.output());
  }

  /** The kernel that follows a stage path by path, and hashes any groups. */
  public static Built pipeline(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    KernelBuilder builder = new KernelBuilder(stage, inputs, execution);
    builder.addHops();
    return builder.build(Loop.PIPELINE, KernelSpec.Tally.NONE, stage.output());
  }

  /** How a stage's dense accumulators would record what was reached. */
  static KernelSpec.Tally tally(Stage stage) {
    return stage.witness() == Stage.NO_WITNESS ? KernelSpec.Tally.FLAGS : KernelSpec.Tally.WITNESS;
  }

  /**
   * Prepares for building a pipeline, and returns the index of the source if the kernel reads one.
   */
  @Nullable Index addHops() {
    addSource();
    for (Hop hop : stage.hops().subList(1, stage.hops().size())) {
      if (inputs.get(hop.atom()) instanceof StoredInput stored) {
        addStored(hop, stored);
      } else {
        addDerived(hop, (DerivedInput) input(hop.atom()));
      }
    }
    return indexes.get(0);
  }

  /** A spreading stage's kernel, over an index by its key to push, or by its target to pull. */
  Built window(Loop loop, KernelSpec.Tally tally, Index index) {
    addSource();
    Hop hop = stage.hops().get(1);
    Expr.Ref column = hop.keys().get(0).column();
    used.remove(hop.keys().get(0).value());
    stage.output().exprs().forEach(expr -> expr.addRefsTo(used));
    List<KernelSpec.Key> keys = List.of();
    if (loop == Loop.PULL) {
      used.add(column);
      keys =
          List.of(new KernelSpec.Key(column, column.column(), KernelSpec.UNCODED, IdReader.class));
    }
    add(hop, Walk.BLOCKS, keys, index, null);
    return build(loop, tally, stage.output());
  }

  /** Says that the source has so many rows at most, which may spare the kernel its compilation. */
  void limitSource(double rows) {
    if (execution.rules().allows(Tactic.INTERPRETING)) {
      mostPaths = rows;
      for (Hop hop : stage.hops().subList(1, stage.hops().size())) {
        Input input = input(hop.atom());
        boolean findsOne = hop.keys().stream().anyMatch(key -> input.isKey(key.column().column()));
        mostPaths *= findsOne ? 1 : Math.max(1, input.rows());
      }
    }
  }

  /** The columns of an atom that the kernel reads. It is known once the kernel has been built. */
  int[] columnsRead(int atom) {
    return used.stream().filter(ref -> ref.atom() == atom).mapToInt(Expr.Ref::column).toArray();
  }

  private void addSource() {
    Hop hop = stage.hops().get(0);
    if (ChunkSource.serves(hop, input(hop.atom()))) {
      add(hop.where(List.of()), Walk.ROWS, List.of(), null, null);
    } else if (input(hop.atom()) instanceof StoredInput stored) {
      add(
          hop,
          Walk.BLOCKS,
          List.of(),
          hop.keys().isEmpty() ? stored.table().scan() : indexFor(hop, stored),
          null);
    } else {
      add(hop, Walk.ROWS, List.of(), null, null);
    }
  }

  private void addStored(Hop hop, StoredInput input) {
    Index index = hop.keys().isEmpty() ? input.table().scan() : indexFor(hop, input);
    List<Hop.Key> served = new ArrayList<>();
    List<KernelSpec.Key> keys = new ArrayList<>();
    for (int column : index.order()) {
      Optional<Hop.Key> key =
          hop.keys().stream().filter(each -> each.column().column() == column).findFirst();
      if (key.isEmpty()) {
        break;
      }
      served.add(key.get());
      keys.add(
          new KernelSpec.Key(
              key.get().value(), column, number(input.dictionary(column)), reader(index, column)));
    }
    double rows =
        keys.isEmpty()
            ? input.rows()
            : input.rows() / Math.max(1, input.distinct(keys.get(0).column()));
    Walk walk = keys.size() < 2 && rows >= BLOCK_WALK_ROWS ? Walk.BLOCKS : Walk.ROWS;
    boolean listed =
        walk == Walk.ROWS
            && steps.size() == 1
            && steps.get(0).held()
            && hop.role() == Atom.Role.INNER
            && hop.fansOut()
            && hop.keys().size() == 1;
    walk = listed ? Walk.LISTED : walk;
    add(hop.keeping(served), isDirect(keys, index, input) ? Walk.DIRECT : walk, keys, index, null);
  }

  private void addDerived(Hop hop, DerivedInput input) {
    if (hop.keys().isEmpty()) {
      add(hop, Walk.ROWS, List.of(), null, input.batch());
      return;
    }
    List<Integer> columns = Lists.transform(hop.keys(), key -> key.column().column());
    BatchIndex built = input.derived().index(columns);
    List<KernelSpec.Key> keys = new ArrayList<>();
    for (Hop.Key key : hop.keys()) {
      int dictionary = number(built.dictionaries().get(keys.size()));
      keys.add(new KernelSpec.Key(key.value(), keys.size(), dictionary, PlainReader.class));
    }
    add(hop, Walk.ROWS, keys, built.index(), input.batch());
  }

  private static boolean isDirect(List<KernelSpec.Key> keys, Index index, StoredInput input) {
    return keys.size() == 1
        && (index.segments().size() == 1 || input.isKey(keys.get(0).column()))
        && index.segments().get(0).offsets().oneRowEach();
  }

  private Index indexFor(Hop hop, StoredInput input) {
    Expr.Ref key = hop.keys().get(0).column();
    // A new index is sorted next by the column that the path leaves the table through.
    List<Expr.Ref> exits = new ArrayList<>(Lists.transform(hop.keys(), Hop.Key::column));
    exits.addAll(used);
    exits.removeIf(ref -> ref.atom() != hop.atom() || ref.equals(key));
    boolean sorted = !exits.isEmpty() && !input.isKey(key.column());
    return input.indexBy(key.column(), sorted ? exits.get(0).column() : -1);
  }

  private void add(
      Hop hop, Walk walk, List<KernelSpec.Key> keys, @Nullable Index index, @Nullable Batch batch) {
    hop.on().forEach(expr -> expr.addRefsTo(used));
    hop.filters().forEach(expr -> expr.addRefsTo(used));
    Input input = input(hop.atom());
    boolean segmented = index != null && index.segments().size() > 1;
    steps.add(
        new KernelSpec.Step(
            hop.atom(),
            input.name(),
            hop.role(),
            !input.isStored() || index == null,
            walk,
            segmented,
            index != null && index.hasDeletions(),
            keys,
            hop.on(),
            hop.filters()));
    indexes.add(index);
    held.add(batch);
  }

  /** The output must read no column that the stage's own does not. */
  Built build(Loop loop, KernelSpec.Tally tally, Output output) {
    Map<Expr.Ref, KernelSpec.Read> columns = new HashMap<>();
    for (int i = 0; i < steps.size(); i++) {
      Input input = input(steps.get(i).atom());
      for (Expr.Ref ref : used) {
        if (ref.atom() == steps.get(i).atom()) {
          VectorType form = input.form(ref.column());
          Class<?> reader =
              steps.get(i).held()
                  ? Batch.class
                  : reader(requireNonNull(indexes.get(i)), ref.column());
          columns.put(
              ref,
              new KernelSpec.Read(
                  input.columnName(ref.column()),
                  number(form.dictionary()),
                  form.nullable(),
                  reader));
        }
      }
    }
    List<Class<?>> classes = new ArrayList<>();
    dictionaries.forEach(dictionary -> classes.add(dictionary.getClass()));
    KernelSpec spec = new KernelSpec(loop, tally, stage.witness(), steps, columns, classes, output);
    CompiledKernel kernel = execution.kernels().get(spec);
    List<VectorType> outputs = kernel.outputs(dictionaries);
    List<VectorType> written =
        outputs.subList(tally == KernelSpec.Tally.NONE ? 0 : 1, outputs.size());
    return new Built(
        spec,
        kernel,
        outputs,
        new Bindings(
            indexes,
            held,
            dictionaries,
            kernel.degrees().stream().map(execution::degrees).toList(),
            execution.parameters(),
            written,
            stage.estimatedPaths(),
            mostPaths,
            execution.rules().allows(Tactic.DENSE_GROUPS),
            execution.job()));
  }

  private int number(@Nullable Dictionary dictionary) {
    if (dictionary != null && !dictionaries.contains(dictionary)) {
      dictionaries.add(dictionary);
    }
    return dictionary == null ? KernelSpec.UNCODED : dictionaries.indexOf(dictionary);
  }

  private static Class<?> reader(Index index, int column) {
    Class<?> first = index.segments().get(0).readerClass(column);
    for (Layout segment : index.segments()) {
      if (segment.readerClass(column) != first) {
        return IdReader.class;
      }
    }
    return first;
  }

  private Input input(int atom) {
    return requireNonNull(inputs.get(atom));
  }
}
