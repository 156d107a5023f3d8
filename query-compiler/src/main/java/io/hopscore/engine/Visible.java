package io.hopscore.engine;

import io.hopscore.sql.Statement;
import io.hopscore.store.Catalog;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import io.hopscore.store.Table;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The tables that one statement sees, which stay as they are until it is closed. Its input hides
 * temporary tables, and those hide stored ones.
 */
final class Visible implements AutoCloseable {
  private final Store store;
  private final TemporaryTables session;
  private final Snapshot stored;
  private final @Nullable Snapshot temporary;
  private final List<Table> input;

  Visible(Store store, Supplier<Snapshot> snapshot, TemporaryTables session, List<Table> input) {
    this.store = store;
    this.session = session;
    this.input = input;
    session.retain();
    try {
      this.stored = snapshot.get();
    } catch (RuntimeException e) {
      session.release();
      throw e;
    }
    this.temporary = session.snapshot();
  }

  Snapshot stored() {
    return stored;
  }

  Catalog catalog() {
    return over(stored, temporary);
  }

  /** The catalog, with a later snapshot of one of the two stores. */
  Catalog catalog(Store changed, Snapshot latest) {
    return changed == store ? over(latest, temporary) : over(stored, latest);
  }

  boolean isTemporary(String table) {
    return temporary != null && temporary.table(table).isPresent();
  }

  /** The store that a change is to. */
  Store storeOf(Statement.Change change) {
    String name = change.names().get(0);
    if (change instanceof Statement.CreateTable create) {
      return storeOf(name, create.temporary());
    }
    if (change instanceof Statement.CreateSeries create) {
      return storeOf(name, create.temporary());
    }
    boolean ofView =
        change instanceof Statement.CreateView
            || (change instanceof Statement.Drop drop && drop.isView());
    return storeOf(name, !ofView && isTemporary(name));
  }

  Store storeOf(String table, boolean isTemporary) {
    return isTemporary ? session.storeFor(table) : store;
  }

  @Override
  public void close() {
    stored.close();
    if (temporary != null) {
      temporary.close();
    }
    session.release();
  }

  private Catalog over(Snapshot base, @Nullable Snapshot own) {
    return (own == null ? base : base.with(own.tables())).with(input);
  }
}
