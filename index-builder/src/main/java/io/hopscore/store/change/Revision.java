package io.hopscore.store.change;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.PrefixedTexts;
import io.hopscore.dictionary.StoredTexts;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.encoding.Encoding;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Piece;
import io.hopscore.fragment.Removal;
import io.hopscore.memory.Job;
import io.hopscore.series.Forest;
import io.hopscore.store.Store;
import io.hopscore.store.file.LayerWriter;
import io.hopscore.store.file.ManifestRules;
import io.hopscore.store.table.Census;
import io.hopscore.store.table.Column;
import io.hopscore.store.table.Definition;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.Indexes;
import io.hopscore.store.table.Layer;
import io.hopscore.store.table.SeriesDefinition;
import io.hopscore.store.table.StoredTable;
import io.hopscore.store.table.StoredTable.State;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import io.hopscore.store.table.Triples;
import io.hopscore.store.table.UploadLog;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Writes the layers of new versions of tables. Loading, changing and merging all come down to one
 * step: rows from anywhere are renumbered, and laid out as a layer on top of others or of none.
 * Closing it deletes the layers that were not handed over to a manifest.
 */
public final class Revision implements AutoCloseable {
  private final Store store;
  private final Job job;
  private final List<Layer> written = new ArrayList<>();

  public Revision(Store store, Job job) {
    this.store = store;
    this.job = job;
  }

  /** A table of these rows alone, with indexes in some further orders. */
  State create(String name, TableData data, List<List<Integer>> further, UploadLog uploads) {
    Definition definition = data.definition();
    IdRows rows = definition.graph() ? distinct(data.rows(), List.of()) : data.rows();
    List<Dictionary> runs = Lists.transform(definition.owners(), rows.dictionaries()::get);
    Layer base =
        write(
            null,
            definition,
            new Renumbering.Added(runs, rows),
            data.forests(),
            List.of(),
            definition.orders(further));
    return new State(name, definition, Census.of(rows, job), rows.rows(), base, uploads);
  }

  /**
   * A table without some rows, and then with others.
   *
   * @param removed exactly the rows that go, in the table's ids
   * @param added with the table's columns, and its definition from now on
   */
  State change(StoredTable table, List<Piece> removed, TableData added) {
    IdRows gone = table.rowsOf(removed);
    Definition definition = added.definition();
    if (!definition.types().equals(table.definition().types())
        || store.layering().rewrites(table.layers().get(0), added.weight(), gone.rows())) {
      return table.copying(
          0,
          () -> {
            List<Piece> kept =
                gone.rows() == table.rows()
                    ? List.of()
                    : Removal.apply(table.scan(), removed).pieces();
            return rewrite(
                table, definition, List.of(table.rowsOf(kept), added.rows()), added.forests());
          });
    }
    if (table.layers().size() >= ManifestRules.MOST_LAYERS) {
      throw new HopscoreException(
          HopscoreException.Code.RESOURCE_EXHAUSTED,
          "The table %s has %d layers, which is the limit, since their merges fail. COMPACT TABLE %1$s merges them, or says why not."
              .formatted(table.name(), table.layers().size()));
    }
    Layer below = table.state().top();
    Renumbering.Added fresh =
        table.lookingUp(() -> renumbering(definition, below).add(List.of(added.rows())));
    if (definition.graph()) {
      fresh =
          new Renumbering.Added(
              fresh.runs(),
              distinct(fresh.rows(), Removal.apply(table.scan(), removed).segments()));
    }
    long rows = table.rows() - gone.rows() + fresh.rows().rows();
    List<Census> censuses = new ArrayList<>();
    for (Column column : table.columns()) {
      int at = censuses.size();
      censuses.add(
          column
              .census()
              .after(
                  at,
                  gone,
                  fresh.rows(),
                  rows,
                  column.dictionary().size(),
                  mayHave(table, at),
                  job));
    }
    Layer top = write(below, definition, fresh, added.forests(), removed, table.wantedOrders());
    return new State(table.name(), definition, censuses, rows, top, table.state().uploads());
  }

  /**
   * A table with new values in some columns of every row. Its chunks keep their rows, so the other
   * columns are only copied.
   */
  State replace(StoredTable table, ReplacedColumns change) {
    return table.copying(
        0,
        () -> {
          Definition definition = change.definition();
          IdRows rows = change.rows();
          Layer base =
              write(
                  null,
                  definition,
                  new Renumbering.Added(rows.dictionaries(), rows),
                  List.of(),
                  List.of(),
                  definition.orders(table.wantedOrders()),
                  step ->
                      Indexes.chunksWith(
                          table.scan(), rows, change.columns(), definition.encodings(), step));
          List<Census> censuses = new ArrayList<>(table.state().censuses());
          change.columns().forEach(column -> censuses.set(column, Census.of(rows, column, job)));
          return new State(
              table.name(), definition, censuses, rows.rows(), base, table.state().uploads());
        });
  }

  /** The rows of a table in other columns, which are found by name. A new one has its default. */
  State withColumns(StoredTable table, Definition definition) {
    return table.copying(
        0,
        () -> {
          TableData all = new TableData(table.definition(), table.rowsOf(table.scan().pieces()));
          return rewrite(
              table, definition, List.of(DefaultValues.completed(all, definition, job)), List.of());
        });
  }

  State clear(StoredTable table) {
    return rewrite(table, table.definition(), List.of(), List.of());
  }

  /** A table with its layers from {@code first} up merged into one. */
  public State merge(StoredTable table, int first) {
    if (first == 0) {
      return table.copying(
          0,
          () ->
              rewrite(
                  table,
                  table.definition(),
                  List.of(table.rowsOf(table.scan().pieces())),
                  List.of()));
    }
    State state = table.state();
    Layer top = table.copying(first, () -> restack(table, first, table.layers().get(first - 1)));
    return new State(
        state.name(), state.definition(), state.censuses(), state.rows(), top, state.uploads());
  }

  /** The current table, with a merged one in place of its lowest layers. */
  State catchUp(State merged, int layers, StoredTable current) {
    State state = current.state();
    boolean same = current.layers().size() == layers;
    List<Census> censuses = new ArrayList<>();
    for (Census now : state.censuses()) {
      Census then = merged.censuses().get(censuses.size());
      censuses.add(
          same ? then : new Census(now.nulls(), now.unique(), now.distinct(), then.skew()));
    }
    Layer top =
        same ? merged.top() : current.copying(layers, () -> restack(current, layers, merged.top()));
    return new State(
        state.name(), state.definition(), censuses, state.rows(), top, state.uploads());
  }

  /** Says that a manifest may name the layers, so their files must stay. */
  public void keep() {
    written.clear();
  }

  @Override
  public void close() {
    written.forEach(store::discard);
  }

  private State rewrite(
      StoredTable table, Definition definition, List<IdRows> sources, List<Forest> added) {
    IdRows rows = renumbering(definition, null).add(sources).rows();
    List<Forest> forests = new ArrayList<>(rows.rows() == 0 ? List.of() : table.forests());
    forests.addAll(added);
    return create(
        table.name(),
        new TableData(
            definition, rows, merged(forests, () -> SeriesRows.numbers(rows), definition)),
        definition.movedOrders(table.wantedOrders(), table.definition()),
        table.state().uploads());
  }

  /** One layer on {@code below} that does what a table's layers from {@code first} up do. */
  private Layer restack(StoredTable table, int first, Layer below) {
    List<Piece> removed = new ArrayList<>();
    table.layers().stream().skip(first).forEach(layer -> removed.addAll(layer.removed()));
    Renumbering renumbering = renumbering(table.definition(), below);
    return write(
        below,
        table.definition(),
        renumbering.add(List.of(table.rowsOf(addedFrom(table, first)))),
        merged(
            Layer.forests(table.layers().subList(first, table.layers().size())),
            () -> number -> true,
            table.definition()),
        renumbering.known(table.rowsOf(removed)),
        below.stack().get(0).orders());
  }

  private List<Forest> merged(
      List<Forest> forests, Supplier<IntPredicate> kept, Definition definition) {
    SeriesDefinition series = definition.series();
    return series == null || forests.isEmpty()
        ? List.of()
        : List.of(Forest.merge(forests, kept.get(), series.options(), job));
  }

  /** The rows that stay of those that some layers added. The layers below them are not read. */
  private static List<Piece> addedFrom(StoredTable table, int first) {
    List<Integer> order = table.orders().get(0);
    List<Layout> segments = new ArrayList<>();
    for (Layer layer : table.layers().subList(first, table.layers().size())) {
      if (!segments.isEmpty()) {
        segments =
            new ArrayList<>(Removal.apply(new Index(order, segments), layer.removed()).segments());
      }
      segments.addAll(layer.own(order).segments());
    }
    return new Index(order, segments).pieces();
  }

  private Layer write(
      @Nullable Layer below,
      Definition definition,
      Renumbering.Added added,
      List<Forest> forests,
      List<Piece> removed,
      List<List<Integer>> orders) {
    return write(
        below,
        definition,
        added,
        forests,
        removed,
        orders,
        step ->
            Indexes.chunks(
                added.rows(),
                encodings(below, definition, List.of()),
                definition.cluster(),
                store.layering().chunkRows(),
                step));
  }

  private static List<Optional<Encoding>> encodings(
      @Nullable Layer below, Definition definition, List<Integer> order) {
    return below == null ? definition.encodings() : below.stack().get(0).encodings(order);
  }

  /** {@code chunks} lays the rows out, if one of the orders is empty. */
  private Layer write(
      @Nullable Layer below,
      Definition definition,
      Renumbering.Added added,
      List<Forest> forests,
      List<Piece> removed,
      List<List<Integer>> orders,
      Function<Job, Index> chunks) {
    List<Dictionary> dictionaries = added.rows().dictionaries();
    try (Job step = job.step();
        LayerWriter files = new LayerWriter(store.directory())) {
      for (Dictionary run : added.runs()) {
        files.add(
            !(run instanceof TextDictionary texts)
                ? run
                : definition.graph() ? PrefixedTexts.of(texts, step) : StoredTexts.of(texts, step));
      }
      List<Index> indexes = new ArrayList<>();
      for (int i = 0; i < orders.size() && (below == null || added.rows().rows() > 0); i++) {
        List<Integer> order = orders.get(i);
        List<Piece> source =
            i == 0
                ? added.rows().pieces()
                : indexes.get(orders.indexOf(Indexes.source(order, orders.subList(0, i)))).pieces();
        indexes.add(
            order.isEmpty()
                ? chunks.apply(step)
                : Indexes.build(
                    source, dictionaries, encodings(below, definition, order), order, step));
        files.add(indexes.get(i));
      }
      forests.forEach(files::add);
      files.addRemoved(
          Indexes.build(
              removed.stream().filter(piece -> piece.rows() > 0).toList(),
              dictionaries,
              Collections.nCopies(definition.width(), Optional.of(Encoding.BIT_PACKED)),
              List.of(),
              step));
      Layer layer = new Layer(below, files.finish(), store.directory());
      written.add(layer);
      return layer;
    }
  }

  private IdRows distinct(IdRows triples, List<Layout> known) {
    return Triples.distinct(triples, known, store.layering().segmentRows(), job);
  }

  private Renumbering renumbering(Definition definition, @Nullable Layer below) {
    return new Renumbering(definition, below, store.layering().segmentRows(), job);
  }

  private static IntPredicate mayHave(Table table, int column) {
    return id -> {
      Index index = table.find(List.of(column));
      return index == null || index.fragmentRows(id) > 0;
    };
  }
}
