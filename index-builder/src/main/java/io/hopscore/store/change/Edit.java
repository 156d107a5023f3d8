package io.hopscore.store.change;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load.Mode;
import io.hopscore.fragment.Piece;
import io.hopscore.memory.Job;
import io.hopscore.store.Link;
import io.hopscore.store.Links;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import io.hopscore.store.table.Constraints;
import io.hopscore.store.table.Definition;
import io.hopscore.store.table.Layer;
import io.hopscore.store.table.SeriesDefinition;
import io.hopscore.store.table.StoredTable;
import io.hopscore.store.table.StoredTable.State;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import io.hopscore.store.table.UploadLog;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/**
 * The sole right to change the tables of some names, for one change. Its snapshot has their latest
 * rows. Each change is all or nothing, and is on disk and visible when its method returns.
 */
public final class Edit implements AutoCloseable {
  /** One table's change of name. */
  public record Renaming(String from, String to) {}

  private final Store store;
  private final List<String> names;
  private final Snapshot snapshot;
  private final Revision revision;
  private final Job job;
  private List<Link> declared = List.of();

  public Edit(Store store, List<String> names, Job job) {
    this.store = store;
    this.names = names;
    this.job = job;
    this.snapshot = store.snapshot();
    this.revision = new Revision(store, job);
  }

  public Snapshot snapshot() {
    return snapshot;
  }

  /** Gives the links of the table or the column that this edit is about to create or replace. */
  public Edit declaring(List<Link> links) {
    declared = links;
    return this;
  }

  /** Creates a table, and keeps nothing of one that it {@code replaces}. */
  public void create(String name, TableData data, boolean replaces) {
    snapshot.checkFree(name, replaces);
    commit(
        checked(revision.create(name, data, List.of(), UploadLog.EMPTY)),
        links -> links.keeping(link -> !link.table().equalsIgnoreCase(name)).with(declared));
  }

  /** Creates a table of series from rows of points. */
  public void create(String name, SeriesDefinition series, TableData points, boolean replaces) {
    create(name, SeriesRows.create(points.definition().schema(), series, points, job), replaces);
  }

  /**
   * Applies an upload, unless it has an id and was applied before. A missing table is created,
   * except by an upsert.
   */
  public void upload(String name, Mode mode, TableData data, @Nullable String id) {
    StoredTable old = snapshot.stored(name);
    UploadLog uploads = old == null ? UploadLog.EMPTY : old.state().uploads();
    if (id != null) {
      long fingerprint = UploadLog.fingerprint(data);
      if (old != null && uploads.isRetry(id, fingerprint, old.name())) {
        // The first try may have failed in its last sync, so the manifest is written again.
        commit(old.state());
        return;
      }
      uploads = uploads.with(id, fingerprint);
    }
    snapshot.checkFree(name, mode != Mode.CREATE);
    if (old == null && mode == Mode.UPSERT) {
      throw Upsert.unknown(name);
    }
    State changed =
        old == null
            ? checked(revision.create(name, data, List.of(), uploads))
            : switch (mode) {
              case APPEND -> changed(old, List.of(), data);
              case UPSERT -> upserted(old, data);
              case CREATE, REPLACE -> replaced(old, data);
            };
    boolean isNew = old == null || mode == Mode.REPLACE;
    commit(changed.with(uploads), links -> isNew ? links.with(declared) : links);
  }

  /**
   * Removes rows from a table, and then adds others.
   *
   * @param removed in the table's ids. If it has a row, it has every row that equals that one.
   */
  public void change(String name, List<Piece> removed, TableData added) {
    commit(changed(table(name), removed, added));
  }

  /** Whether {@link #replaceColumns} can change these columns of a table. */
  public boolean canReplaceColumns(String name, List<Integer> columns) {
    return ReplacedColumns.isPossible(table(name), columns, store.layering().segmentRows());
  }

  /** Gives some columns new values in every row. They come in the order of the table's chunks. */
  public void replaceColumns(String name, List<Integer> columns, TableData values) {
    StoredTable table = table(name);
    commit(checked(revision.replace(table, ReplacedColumns.of(table, columns, values, job))));
  }

  /** Rewrites a table with a further column. In {@code constraints}, that is the column 0. */
  public void addColumn(String name, Field column, Constraints constraints) {
    StoredTable table = table(name);
    commit(
        checked(revision.withColumns(table, table.definition().withColumn(column, constraints))),
        links -> links.with(declared));
  }

  /** Rewrites a table without a column, which must be in no unique key. */
  public void dropColumn(String name, int column) {
    StoredTable table = table(name);
    commit(revision.withColumns(table, table.definition().withoutColumn(column)));
  }

  /** Only the manifest changes. */
  public void renameColumn(String name, int column, String to) {
    StoredTable table = table(name);
    commit(
        table.state().with(table.definition().withName(column, to)),
        links -> links.withColumnRenamed(name, table.definition().name(column), to));
  }

  /** Adds a link, in place of any that its column has. */
  public void link(Link link) {
    commit(table(link.table()).state(), links -> links.with(List.of(link)));
  }

  /** Removes the link from a column, which must have one. */
  public void unlink(String name, String column) {
    if (!snapshot.links().has(name, column)) {
      throw new HopscoreException(
          HopscoreException.Code.NOT_FOUND,
          "The column %s of %s has no link.".formatted(column, name));
    }
    commit(table(name).state(), links -> links.without(name, column));
  }

  /** Writes the manifest again, for a change that is visible but may have failed in its sync. */
  public void confirm(String name) {
    commit(table(name).state());
  }

  /** Leaves a table with no rows, and otherwise as it is. */
  public void clear(String name) {
    commit(revision.clear(table(name)));
  }

  /**
   * Rewrites a table from its first index. That frees the space of deleted rows, and mends any
   * other index that is damaged.
   */
  public void compact(String name) {
    commit(revision.merge(table(name), 0));
  }

  /** Returns the table, unless there was none. Queries that are reading it go on doing so. */
  public Optional<Table> drop(String name) {
    Optional<Table> table = snapshot.table(name);
    table.ifPresent(found -> store.commit(List.of(name), List.of(), links -> links, revision, job));
    return table;
  }

  /** Renames tables all at once or, if one is renamed twice, one after another. */
  public void rename(List<Renaming> renamings) {
    Map<String, State> tables = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (String name : names) {
      Optional.ofNullable(snapshot.stored(name))
          .ifPresent(found -> tables.put(name, found.state()));
    }
    boolean atOnce =
        tables.keySet().stream()
                .filter(name -> renamings.stream().anyMatch(it -> it.from.equalsIgnoreCase(name)))
                .count()
            == renamings.size();
    for (List<Renaming> step : Lists.partition(renamings, atOnce ? renamings.size() : 1)) {
      List<State> moved = new ArrayList<>();
      for (Renaming renaming : step) {
        State state = tables.remove(renaming.from);
        if (state == null) {
          throw Snapshot.unknown(renaming.from);
        }
        moved.add(state.named(renaming.to));
      }
      moved.forEach(state -> place(state, tables));
    }
    // A table is known by its top layer, which a renaming leaves as it is.
    Map<Layer, String> placed = new HashMap<>();
    tables.values().forEach(state -> placed.put(state.top(), state.name()));
    Map<String, String> newNames = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    for (String name : names) {
      Optional.ofNullable(snapshot.stored(name))
          .ifPresent(found -> newNames.put(name, placed.get(found.state().top())));
    }
    store.commit(
        names,
        List.copyOf(tables.values()),
        links -> links.withTablesRenamed(newNames),
        revision,
        job);
  }

  @Override
  public void close() {
    revision.close();
    snapshot.close();
    store.unlock(names);
  }

  /** Puts a table that was merged from an earlier version in place of the current one. */
  void publish(State merged, List<Layer> layers, Revision owner) {
    StoredTable current = snapshot.stored(merged.name());
    if (current != null && current.layers().contains(layers.get(layers.size() - 1))) {
      State state = owner.catchUp(merged, layers.size(), current);
      store.commit(List.of(state.name()), List.of(state), links -> links, owner, job);
    }
  }

  private void place(State state, Map<String, State> tables) {
    snapshot.checkFree(state.name(), true);
    if (tables.putIfAbsent(state.name(), state) != null) {
      throw new HopscoreException(
          HopscoreException.Code.ALREADY_EXISTS,
          "The table %s already exists. To swap it out, rename it too: RENAME TABLE %1$s TO %1$s_old, ..."
              .formatted(state.name()));
    }
  }

  private State changed(StoredTable table, List<Piece> removed, TableData added) {
    if (added.rows().rows() > 0) {
      Widening.checkKind(table, added.definition().graph());
    }
    return applied(table, removed, fitted(table, added));
  }

  private State upserted(StoredTable table, TableData rows) {
    Upsert.Change change = new Upsert(table, rows, store.layering().segmentRows(), job).change();
    return applied(table, change.removed(), change.added());
  }

  private State applied(StoredTable table, List<Piece> removed, TableData fitted) {
    return fitted.weight() == 0 && removed.stream().allMatch(piece -> piece.rows() == 0)
        ? table.state()
        : checked(revision.change(table, removed, fitted));
  }

  private TableData fitted(StoredTable table, TableData added) {
    if (table.definition().series() == null) {
      return Widening.of(table, added, job);
    }
    return added.rows().rows() > 0
        ? SeriesRows.append(table, added, job)
        : new TableData(table.definition(), table.rowsOf(List.of()));
  }

  /** No file of the old table is read, so a damaged one can be replaced. */
  private State replaced(StoredTable old, TableData rows) {
    SeriesDefinition series = old.definition().series();
    TableData data =
        series == null
            ? rows
            : SeriesRows.create(
                old.definition().input(),
                SeriesDefinition.of(
                    old.definition().input(), series.options(), series.timeline().step()),
                rows,
                job);
    Definition definition =
        DefaultValues.converted(
            data.definition().replacing(old.definition(), old.name()), old.definition());
    List<List<Integer>> orders = definition.movedOrders(old.wantedOrders(), old.definition());
    return checked(
        revision.create(
            old.name(),
            new TableData(definition, data.rows(), data.forests()),
            orders,
            UploadLog.EMPTY));
  }

  private State checked(State state) {
    state.definition().constraints().check(new StoredTable(store, state));
    return state;
  }

  private void commit(State state) {
    commit(state, links -> links);
  }

  private void commit(State state, UnaryOperator<Links> relinking) {
    store.commit(List.of(state.name()), List.of(state), relinking, revision, job);
  }

  private StoredTable table(String name) {
    StoredTable table = snapshot.stored(name);
    if (table == null) {
      throw Snapshot.unknown(name);
    }
    return table;
  }
}
