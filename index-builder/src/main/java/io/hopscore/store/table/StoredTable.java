package io.hopscore.store.table;

import com.google.common.base.Suppliers;
import com.google.common.collect.Lists;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hopscore.api.HopscoreException;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.fragment.Index;
import io.hopscore.memory.Job;
import io.hopscore.proto.Stored;
import io.hopscore.series.Forest;
import io.hopscore.series.Series;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import io.hopscore.store.file.LayerWriter;
import io.hopscore.store.file.StoreFile;
import io.hopscore.store.file.TableCodec;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * One version of a table in a store. It shares its lower layers with the versions before it. Its
 * files are opened on first use, so that a damaged one spoils no other table. Use it only while
 * holding its {@link Snapshot}.
 */
public final class StoredTable extends Table {
  /** All that a manifest says of a table. */
  public record State(
      String name,
      Definition definition,
      List<Census> censuses,
      long rows,
      Layer top,
      UploadLog uploads) {
    public State named(String other) {
      return new State(other, definition, censuses, rows, top, uploads);
    }

    public State with(Definition other) {
      return new State(name, other, censuses, rows, top, uploads);
    }

    public State with(UploadLog others) {
      return new State(name, definition, censuses, rows, top, others);
    }
  }

  private static final Duration CANCELLATION_CHECK = Duration.ofMillis(20);

  private final Store store;
  private final State state;
  private final Supplier<List<Column>> columns;
  private final Supplier<Map<Integer, Series>> series = Suppliers.memoize(this::openSeries);

  private volatile Stored.@Nullable Table entry;

  public StoredTable(Store store, State state) {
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
  public boolean isCurrent() {
    return store.isCurrent(this);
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
    checkSound(Layer::dictionaryFiles);
    return columns.get();
  }

  @Override
  public List<Census> exactCensuses(Job job) {
    return layers().size() == 1 ? state.censuses : Census.of(rowsOf(scan().pieces()), job);
  }

  @Override
  public Map<Integer, Series> series() {
    checkSound(Layer::forestFiles);
    return series.get();
  }

  @Override
  public List<Forest> forests() {
    checkSound(Layer::forestFiles);
    return Layer.forests(layers());
  }

  @Override
  public void inspectFiles() {
    layers().forEach(layer -> layer.openedFiles().forEach(StoreFile::inspect));
  }

  @Override
  public void verifyFiles() {
    layers().forEach(layer -> layer.openedFiles().forEach(StoreFile::verifyAgain));
  }

  /**
   * Does work that copies the layers from {@code first} up into new files. A new file gets a new
   * checksum, which would hide any damage, so the old ones are verified afterwards. They are
   * verified before too, since the decoders trust what they read.
   */
  public <T> T copying(int first, Supplier<T> work) {
    List<StoreFile> read =
        Stream.concat(
                layers().stream().flatMap(Layer::dictionaryFiles),
                layers().stream()
                    .skip(first)
                    .flatMap(
                        layer ->
                            Stream.concat(layer.rowFiles(orders().get(0)), layer.forestFiles())))
            .distinct()
            .toList();
    return verifying(read, work);
  }

  /** Does work that looks values up in the dictionaries, and stores their ids. */
  public <T> T lookingUp(Supplier<T> work) {
    return verifying(layers().stream().flatMap(Layer::dictionaryFiles).distinct().toList(), work);
  }

  /** What the manifest says of it. Every commit needs that of every table, so it is kept. */
  public Stored.Table entry() {
    Stored.Table known = entry;
    // A layer changes when it gains an index.
    if (known == null || !known.getLayersList().equals(Lists.transform(layers(), Layer::stored))) {
      known = TableCodec.write(state);
      entry = known;
    }
    return known;
  }

  public State state() {
    return state;
  }

  /** From the base up. */
  public List<Layer> layers() {
    return state.top.stack();
  }

  /** The orders that the base has. A layer that came while one was being built may lack it. */
  public List<List<Integer>> wantedOrders() {
    return layers().get(0).orders();
  }

  @Override
  public List<List<Integer>> orders() {
    return state.top.completeOrders();
  }

  @Override
  Index open(List<Integer> order) {
    checkSound(layer -> layer.rowFiles(order));
    return state.top.index(order);
  }

  @Override
  void add(List<Integer> start, Job job) {
    Layer base = layers().get(0);
    while (!Uninterruptibles.tryLockUninterruptibly(base.building, CANCELLATION_CHECK)) {
      job.checkCancelled();
    }
    try {
      List<Integer> order = Objects.requireNonNullElse(starting(start, base.usableOrders()), start);
      for (Layer layer : layers()) {
        if (!layer.has(order)) {
          addIndex(layer, order, job);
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

  /** An index that cannot be written is kept in memory, so that a full disk stops no query. */
  private void addIndex(Layer layer, List<Integer> order, Job job) {
    Layer base = layers().get(0);
    List<Integer> source = Indexes.source(order, layer.orders());
    Job step = job.step();
    boolean kept = false;
    try {
      Index index =
          verifying(
              layer.rowFiles(source).toList(),
              () ->
                  Indexes.build(
                      layer.own(source).pieces(),
                      dictionaries(layer),
                      layer.equals(base) ? definition().encodings() : base.encodings(order),
                      order,
                      step));
      // In a manifest, a layer has no index that its base lacks.
      boolean mayBeSaved = layer.equals(base) || base.orders().contains(order);
      if (!mayBeSaved || !save(index, layer)) {
        layer.addUnsaved(index, step);
        kept = true;
      }
    } finally {
      if (!kept) {
        step.close();
      }
    }
  }

  private boolean save(Index index, Layer layer) {
    try (LayerWriter files = new LayerWriter(store.directory())) {
      files.add(index);
      layer.add(files.finish().getIndexes(0));
      return true;
    } catch (HopscoreException e) {
      LoggerFactory.getLogger(StoredTable.class)
          .warn("An index of {} is kept in memory: {}", name(), e.getMessage());
      return false;
    }
  }

  private static <T> T verifying(List<StoreFile> files, Supplier<T> work) {
    files.forEach(StoreFile::verifyAgain);
    T result = work.get();
    files.forEach(StoreFile::verifyAgain);
    return result;
  }

  /** What has been opened is remembered, so each use asks whether its files have failed since. */
  private void checkSound(Function<Layer, Stream<StoreFile>> files) {
    if (store.directory().hasDamage()) {
      layers().stream().flatMap(files).forEach(StoreFile::checkSound);
    }
  }
}
