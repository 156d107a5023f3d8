package io.hopscore.operator;

import static java.util.Objects.requireNonNull;

import io.hopscore.codegen.KernelSpec.Loop;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Offsets;
import io.hopscore.operator.Tuning.Spreading;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Hop;
import io.hopscore.plan.Stage;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.Vector;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs one hop from a frontier, grouped by its target. It counts the frontier's edges, and then
 * pushes long fragments, pulls when the frontier covers much of the table, or else hashes.
 */
final class Spread {
  // Below one edge per this many targets, visiting every window costs more than hashing.
  private static final int SPARSEST_WINDOWS = 32;
  // Finding a window's piece of a fragment costs about as much as this many edges.
  private static final int EDGES_PER_SEEK = 32;
  // Pulling reads every edge of the table, at several times the speed of hashing one.
  private static final int SPARSEST_PULL = 6;
  private static final int WINDOWS_FOR_THREADS = 8;

  private final Stage stage;
  private final Map<Integer, Input> inputs;
  private final Execution execution;
  private final DerivedInput frontier;
  private final StoredInput table;
  private final int key;
  private final int target;
  private final int[] keyIds;
  private final double edges;
  private final int windowIds;

  Spread(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    this.stage = stage;
    this.inputs = inputs;
    this.execution = execution;
    Hop hop = stage.hops().get(1);
    frontier = (DerivedInput) requireNonNull(inputs.get(stage.hops().get(0).atom()));
    table = (StoredInput) requireNonNull(inputs.get(hop.atom()));
    key = hop.keys().get(0).column().column();
    target = ((Expr.Ref) stage.output().columns().get(0)).column();
    Vector values = frontier.batch().vector(((Expr.Ref) hop.keys().get(0).value()).column());
    keyIds = values.idsIn(table.dictionary(key), frontier.batch().size(), execution.job());
    edges = execution.isDry() ? frontier.rows() * hop.growth() : countEdges();
    double tasks =
        Math.max(1, Math.min(WINDOWS_FOR_THREADS, edges / 2 / execution.tuning().partEdges()));
    windowIds = Math.min(execution.tuning().windowIds(), (int) Math.ceil(targets() / tasks));
  }

  Rows open() {
    Spreading way = execution.tuning().spreading();
    way = way == Spreading.BY_COST ? cheapest() : way;
    long[] bits = way == Spreading.PULL ? frontierBits() : null;
    if (way == Spreading.PUSH) {
      return push();
    }
    return bits == null ? Pipeline.open(stage, inputs, execution) : pull(bits);
  }

  private Spreading cheapest() {
    if (edges * SPARSEST_WINDOWS < targets()) {
      return Spreading.PIPELINE;
    }
    if (frontier.rows() * Math.ceil((double) targets() / windowIds) * EDGES_PER_SEEK <= edges) {
      return Spreading.PUSH;
    }
    return edges * SPARSEST_PULL >= table.rows() ? Spreading.PULL : Spreading.PIPELINE;
  }

  private Rows push() {
    Index index = table.table().index(List.of(key, target), execution.job());
    KernelBuilder.Built built =
        new KernelBuilder(stage, inputs, execution).window(Loop.PUSH, index);
    return windows(
        "Push",
        built,
        kernel -> {
          kernel.setInput(frontier.batch());
          IdReader[] readers = built.bindings().readers(1, target);
          Offsets[] offsets = built.bindings().offsets(1);
          return (low, high) -> {
            for (int entity = 0; entity < keyIds.length; entity++) {
              int id = keyIds[entity];
              kernel.setEntity(entity);
              for (int segment = 0; segment < readers.length && id != Dictionary.NULL; segment++) {
                int start = offsets[segment].start(id);
                int end = offsets[segment].start(id + 1);
                int from = low == 0 ? start : readers[segment].lowerBound(start, end, low);
                int to = high == targets() ? end : readers[segment].lowerBound(from, end, high);
                kernel.run(segment, from, to);
              }
            }
          };
        });
  }

  private Rows pull(long[] bits) {
    Index index = table.indexBy(target, key);
    KernelBuilder builder = new KernelBuilder(stage, inputs, execution);
    KernelBuilder.Built built = builder.window(Loop.PULL, index);
    Batch dense = dense(builder.columnsRead(stage.hops().get(0).atom()));
    return windows(
        "Pull",
        built,
        kernel -> {
          kernel.setInput(dense);
          kernel.setFrontier(bits);
          Offsets[] offsets = built.bindings().offsets(1);
          return (low, high) -> {
            for (int segment = 0; segment < offsets.length; segment++) {
              kernel.run(segment, offsets[segment].start(low), offsets[segment].start(high));
            }
          };
        });
  }

  private Rows windows(
      String way, KernelBuilder.Built built, Function<Kernel, Windows.Filler> fillers) {
    Rows rows = new Windows(built, fillers, targets(), windowIds, Math.min(edges, targets()), null);
    return execution.explained(
        rows,
        () -> way + ", " + rows.parts() + " windows" + Explanation.describe(stage, inputs),
        built.kernel());
  }

  /** Some columns of the frontier, with each row at the id of its key. */
  private Batch dense(int[] columns) {
    Batch chosen = frontier.batch().columns(columns);
    if (columns.length == 0) {
      return chosen;
    }
    Batch dense = new Batch(chosen.forms(), execution.job());
    dense.reserve(table.dictionary(key).size());
    int[] positions = new int[frontier.batch().width()];
    for (int i = 0; i < columns.length; i++) {
      dense.vector(i).scatter(chosen.vector(i), keyIds, keyIds.length);
      positions[columns[i]] = i;
    }
    return dense.columns(positions);
  }

  /**
   * A bit for each key in the frontier; or null if one is there twice, so that it cannot be pulled.
   */
  private long @Nullable [] frontierBits() {
    long[] bits = execution.job().newLongs(table.dictionary(key).size() / Long.SIZE + 1);
    for (int id : keyIds) {
      if (id != Dictionary.NULL) {
        if ((bits[id >>> 6] & 1L << id) != 0) {
          return null;
        }
        bits[id >>> 6] |= 1L << id;
      }
    }
    return bits;
  }

  private double countEdges() {
    long count = 0;
    for (Layout segment : table.indexBy(key, target).segments()) {
      Offsets offsets = segment.offsets();
      for (int id : keyIds) {
        count += id == Dictionary.NULL ? 0 : offsets.start(id + 1) - offsets.start(id);
      }
    }
    return (double) count;
  }

  private int targets() {
    return table.dictionary(target).size();
  }
}
