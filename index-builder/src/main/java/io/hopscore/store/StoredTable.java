package io.hopscore.store;

import com.google.common.base.Suppliers;
import com.google.common.collect.Lists;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.fragment.Index;
import io.hopscore.memory.Job;
import io.hopscore.series.Forest;
import io.hopscore.series.Series;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

/**
 * One version of a table in a store. It shares its lower layers with the versions before it. Its
 * files are opened on first use, so that a damaged one spoils no other table. Use it only while
 * holding its {@link Snapshot}.
 */
final class StoredTable extends Table {
  /** All that a manifest says of a table. */
  record State(
      String name,
      Definition definition,
      List<Census> censuses,
      long rows,
      Layer top,
      UploadLog uploads) {
    State named(String other) {
      return new State(other, definition, censuses, rows, top, uploads);
    }

    State with(UploadLog others) {
      return new State(name, definition, censuses, rows, top, others);
    }
  }

  private static final Duration CANCELLATION_CHECK = Duration.ofMillis(20);

  private final Store store;
  private final State state;
  private final Supplier<List<Column>> columns;
  private final Supplier<Map<Integer, Series>> series = Suppliers.memoize(this::openSeries);

  StoredTable(Store store, State state) {
    this.store = store;
    this.state = state;
    this.columns =
        Suppliers.memoize(
            () -> Column.of(state.definition.types(), dictionaries(state.top), state.censuses));
  }

  @Override
  public String name() {
    return state.name;
  }

  @Override
  public Definition definition() {
    return state.definition;
  }

  @Override
  public long rows() {
    return state.rows;
  }

  @Override
  public long bytes() {
    return layers().stream().mapToLong(Layer::bytes).sum();
  }

  @Override
  public List<Column> columns() {
    return columns.get();
  }

  @Override
  public List<Census> exactCensuses(Job job) {
    return layers().size() == 1 ? state.censuses : Census.of(rowsOf(scan().pieces()), job);
  }

  @Override
  public Map<Integer, Series> series() {
    return series.get();
  }

  @Override
  public List<Forest> forests() {
    return Layer.forests(layers());
  }

  State state() {
    return state;
  }

  /** From the base up. */
  List<Layer> layers() {
    return state.top.stack();
  }

  /** The orders that the base has. A layer that came while one was being built may lack it. */
  List<List<Integer>> wantedOrders() {
    return layers().get(0).orders();
  }

  @Override
  List<List<Integer>> orders() {
    return state.top.completeOrders();
  }

  @Override
  Index open(List<Integer> order) {
    return state.top.index(order);
  }

  @Override
  void add(List<Integer> start, Job job) {
    Layer base = layers().get(0);
    while (!Uninterruptibles.tryLockUninterruptibly(base.building, CANCELLATION_CHECK)) {
      job.checkCancelled();
    }
    try {
      List<Integer> order = Objects.requireNonNullElse(starting(start, base.orders()), start);
      for (Layer layer : layers()) {
        if (!layer.has(order)) {
          try (Job step = job.step();
              LayerWriter files = new LayerWriter(store.directory())) {
            files.add(
                Indexes.build(
                    layer.own(Indexes.source(order, layer.orders())).pieces(),
                    dictionaries(layer),
                    layer.equals(base) ? definition().encodings() : base.encodings(order),
                    order,
                    step));
            layer.add(files.finish().getIndexes(0));
          }
        }
      }
    } finally {
      base.building.unlock();
    }
    store.recordIndexes(job);
  }

  /** Each column's dictionary, as far as a layer has it. */
  List<Dictionary> dictionaries(Layer layer) {
    return Lists.transform(definition().dictionaries(), layer.dictionaries()::get);
  }

  private Map<Integer, Series> openSeries() {
    SeriesDefinition stated = definition().series();
    return stated == null ? Map.of() : Series.of(forests(), stated.options());
  }
}
