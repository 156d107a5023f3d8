package io.hopscore.store;

import com.google.common.collect.Lists;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.HopscoreException.Code;
import io.hopscore.fragment.Index;
import io.hopscore.memory.Job;
import io.hopscore.proto.Stored;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * A directory of tables. Each change writes new files and then swaps the manifest, so it is all or
 * nothing, and it is on disk when its method returns.
 */
public final class Store implements AutoCloseable {
  private final StoreDirectory directory;
  private final Object commits = new Object();
  // Tables that the durable manifest has let go of. Their files go with their last reader.
  private final Set<StoredTable> dropped = new HashSet<>();
  private volatile Snapshot current;
  private volatile boolean closed;

  private Store(StoreDirectory directory, Stored.Manifest manifest) {
    this.directory = directory;
    List<StoredTable> tables = new ArrayList<>();
    manifest.getTablesList().forEach(table -> tables.add(new StoredTable(this, table)));
    tables.forEach(table -> table.holders++);
    this.current =
        new Snapshot(
            this,
            0,
            tables,
            Lists.transform(
                manifest.getViewsList(),
                view ->
                    new View(view.getName(), List.copyOf(view.getColumnsList()), view.getSql())));
  }

  /** Opens a store, creating it if need be, and clears what a crash left. */
  public static Store open(Path path, Job job) {
    StoreDirectory directory = StoreDirectory.lock(path);
    try {
      Optional<Stored.Manifest> found = directory.readManifest();
      Stored.Manifest manifest = found.orElse(Stored.Manifest.getDefaultInstance());
      if (found.isEmpty()) {
        directory.replaceManifest(manifest, job);
      }
      directory.sync();
      directory.deleteAllBut(
          manifest.getTablesList().stream()
              .flatMap(table -> TableCodec.files(table).stream())
              .map(Stored.File::getName)
              .collect(Collectors.toSet()));
      return new Store(directory, manifest);
    } catch (RuntimeException e) {
      directory.close();
      throw e;
    }
  }

  public static boolean exists(Path path) {
    return StoreDirectory.isStore(path);
  }

  /** The current tables. The caller must close the snapshot. */
  public Snapshot snapshot() {
    while (!closed) {
      Snapshot snapshot = current;
      if (snapshot.tryRetain()) {
        return snapshot;
      }
    }
    throw closedError();
  }

  /**
   * Throws unless a table of this name could be created now; or, if it {@code replaces}, replaced.
   */
  public void checkFree(String name, boolean replaces) {
    if (name.isBlank() || name.chars().anyMatch(Character::isISOControl)) {
      throw HopscoreException.invalid("A name cannot be blank or hold control characters.");
    }
    Optional<Table> table = current.table(name).filter(found -> !replaces);
    View view = current.views().get(name);
    if (table.isPresent() || view != null) {
      throw new HopscoreException(
          Code.ALREADY_EXISTS,
          (view != null ? "The view " + view.name() : "The table " + table.get().name())
              + " already exists.");
    }
  }

  public void create(
      String name, TableData data, Constraints constraints, boolean replaces, Job job) {
    try (NewFiles files = new NewFiles()) {
      StoredTable table =
          new StoredTable(this, TableCodec.write(name, data, constraints, directory, files::add));
      synchronized (commits) {
        checkFree(name, replaces);
        job.checkCancelled();
        List<StoredTable> tables = tablesBut(name);
        tables.add(table);
        commit(tables, current.views().values(), files::keep, job);
      }
    }
  }

  /** Returns the table, unless there was none. Queries that are reading it go on doing so. */
  public Optional<Table> drop(String name, Job job) {
    synchronized (commits) {
      Optional<Table> table = current.table(name);
      if (table.isPresent()) {
        commit(tablesBut(name), current.views().values(), () -> {}, job);
      }
      return table;
    }
  }

  public void create(View view, boolean replaces, Job job) {
    synchronized (commits) {
      if (!replaces || !current.views().containsKey(view.name())) {
        checkFree(view.name(), false);
      }
      List<View> views = viewsBut(view.name());
      views.add(view);
      commit(List.copyOf(current.stored()), views, () -> {}, job);
    }
  }

  /** Returns whether there was such a view. */
  public boolean dropView(String name, Job job) {
    synchronized (commits) {
      boolean found = current.views().containsKey(name);
      if (found) {
        commit(List.copyOf(current.stored()), viewsBut(name), () -> {}, job);
      }
      return found;
    }
  }

  /** Files stay mapped until the snapshots that are still open have been closed. */
  @Override
  public void close() {
    synchronized (commits) {
      if (!closed) {
        closed = true;
        current.close();
        directory.close();
      }
    }
  }

  StoreDirectory directory() {
    return directory;
  }

  void addIndex(StoredTable table, Index index, Job job) {
    try (NewFiles files = new NewFiles()) {
      Stored.Table.Builder builder = table.stored().toBuilder();
      TableCodec.addIndex(builder, index, directory, files::add);
      Stored.Table grown = builder.build();
      synchronized (commits) {
        writeManifest(
            current.stored().stream().map(each -> each == table ? grown : each.stored()).toList(),
            current.views().values(),
            job);
        files.keep();
        table.restate(grown);
        directory.sync();
      }
    }
  }

  synchronized void release(Snapshot snapshot) {
    for (StoredTable table : snapshot.stored()) {
      if (--table.holders == 0) {
        table.unmap();
        if (dropped.remove(table)) {
          TableCodec.files(table.stored()).forEach(file -> directory.delete(file.getName()));
        }
      }
    }
  }

  private List<StoredTable> tablesBut(String name) {
    return current.stored().stream()
        .filter(table -> !table.name().equalsIgnoreCase(name))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private List<View> viewsBut(String name) {
    return current.views().values().stream()
        .filter(view -> !view.name().equalsIgnoreCase(name))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  /** Makes these the store's tables and views. {@code named} runs once the manifest names them. */
  private void commit(List<StoredTable> tables, Collection<View> views, Runnable named, Job job) {
    writeManifest(Lists.transform(tables, StoredTable::stored), views, job);
    named.run();
    try (Snapshot before = current) {
      synchronized (this) {
        tables.forEach(table -> table.holders++);
      }
      current = new Snapshot(this, before.version() + 1, tables, views);
      directory.sync();
      synchronized (this) {
        before.stored().stream().filter(table -> !tables.contains(table)).forEach(dropped::add);
      }
    }
  }

  private void writeManifest(List<Stored.Table> tables, Collection<View> views, Job job) {
    if (closed) {
      throw closedError();
    }
    Stored.Manifest.Builder manifest = Stored.Manifest.newBuilder().addAllTables(tables);
    views.forEach(
        view ->
            manifest
                .addViewsBuilder()
                .setName(view.name())
                .addAllColumns(view.columns())
                .setSql(view.sql()));
    directory.replaceManifest(manifest.build(), job);
  }

  private static HopscoreException closedError() {
    return new HopscoreException(Code.UNAVAILABLE, "The store is closed.");
  }

  /** Deletes the files of a change that does not reach the manifest. */
  private final class NewFiles implements AutoCloseable {
    private final List<String> names = new ArrayList<>();

    void add(Stored.File file) {
      names.add(file.getName());
    }

    void keep() {
      names.clear();
    }

    @Override
    public void close() {
      names.forEach(directory::delete);
    }
  }
}
