package io.hopscore.store;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import io.hopscore.core.Cancellation;
import io.hopscore.memory.Job;
import io.hopscore.proto.Stored;
import io.hopscore.store.change.Compactor;
import io.hopscore.store.change.Edit;
import io.hopscore.store.change.Layering;
import io.hopscore.store.change.Revision;
import io.hopscore.store.file.LayerReader;
import io.hopscore.store.file.ManifestRules;
import io.hopscore.store.file.StoreDirectory;
import io.hopscore.store.file.TableCodec;
import io.hopscore.store.table.Layer;
import io.hopscore.store.table.StoredTable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.slf4j.LoggerFactory;

/**
 * A directory of tables. Each change writes new files and then swaps the manifest, so it is all or
 * nothing, and it is on disk when its method returns. Tables are changed through an {@link Edit}.
 */
public final class Store implements AutoCloseable {
  private final StoreDirectory directory;
  private final Layering layering;
  private final Compactor compactor;
  private final NameLocks locks = new NameLocks();
  private final Object commits = new Object();
  // Layers that the durable manifest has let go of. Their files go with their last reader.
  private final Set<Layer> dropped = new HashSet<>();
  private volatile Snapshot current;
  private volatile boolean closed;

  private Store(
      StoreDirectory directory,
      Stored.Manifest manifest,
      Layering layering,
      Function<Cancellation, Job> jobs) {
    this.directory = directory;
    this.layering = layering;
    this.compactor = new Compactor(this, jobs);
    this.current =
        new Snapshot(
            this,
            null,
            Lists.transform(
                manifest.getTablesList(),
                table -> new StoredTable(this, TableCodec.read(table, directory))),
            Lists.transform(manifest.getViewsList(), TableCodec::read),
            Links.read(manifest.getLinksList()));
    retain(current.layers());
  }

  /** Opens a store, creating it if need be, and clears what a crash left. */
  public static Store open(Path path, Layering layering, Function<Cancellation, Job> jobs) {
    StoreDirectory directory = StoreDirectory.lock(path);
    try (Job job = jobs.apply(new Cancellation())) {
      Optional<Stored.Manifest> found = directory.readManifest();
      Stored.Manifest manifest = found.orElse(Stored.Manifest.getDefaultInstance());
      if (found.isEmpty()) {
        directory.replaceManifest(manifest, false, () -> {}, job);
      }
      directory.sync();
      directory.deleteAllBut(
          files(manifest).stream().map(Stored.File::getName).collect(Collectors.toSet()));
      directory.reserveFor(manifest);
      Store store = new Store(directory, manifest, layering, jobs);
      if (layering.inBackground()) {
        manifest.getTablesList().forEach(table -> store.compactor.consider(table.getName()));
      }
      return store;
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

  /** Waits until nobody else is changing the tables of these names. The caller must close it. */
  public Edit edit(List<String> names, Job job) {
    names.forEach(name -> compactor.relieve(name, job));
    return lock(names, job);
  }

  public void create(View view, boolean replaces, Job job) {
    synchronized (commits) {
      View old = current.views().get(view.name());
      if (!replaces || old == null || old.isMacro() != view.isMacro()) {
        current.checkFree(view.name(), false);
      }
      List<View> views = viewsBut(view.name());
      views.add(view);
      commit(current.stored(), views, current.links(), () -> {}, job);
    }
  }

  /** Returns whether there was such a view. */
  public boolean dropView(String name, Job job) {
    synchronized (commits) {
      boolean found = current.views().containsKey(name);
      if (found) {
        commit(current.stored(), viewsBut(name), current.links(), () -> {}, job);
      }
      return found;
    }
  }

  /** Does the merges that changes have made due, or waits for them. */
  public void settle() {
    compactor.settle();
  }

  /** Gives up the merges under way. Files stay mapped until their snapshots have been closed. */
  @Override
  public void close() {
    compactor.close();
    synchronized (commits) {
      if (!closed) {
        closed = true;
        current.close();
        directory.close();
      }
    }
  }

  public static List<Stored.File> files(Stored.Manifest manifest) {
    return manifest.getTablesList().stream()
        .flatMap(table -> table.getLayersList().stream())
        .flatMap(layer -> LayerReader.files(layer).stream())
        .toList();
  }

  public boolean isCurrent(StoredTable table) {
    return !closed && table.equals(current.stored(table.name()));
  }

  public StoreDirectory directory() {
    return directory;
  }

  public Layering layering() {
    return layering;
  }

  public Edit lock(List<String> names, Job job) {
    locks.lock(names, job);
    try {
      return new Edit(this, names, job);
    } catch (RuntimeException e) {
      locks.unlock(names);
      throw e;
    }
  }

  public void unlock(List<String> names) {
    locks.unlock(names);
  }

  /**
   * Puts tables in place of those of some names, which the caller has locked.
   *
   * @param relinking is given the latest links, since other tables' may have changed meanwhile
   */
  public void commit(
      List<String> names,
      List<StoredTable.State> states,
      UnaryOperator<Links> relinking,
      Revision revision,
      Job job) {
    states.forEach(state -> ManifestRules.OWN.check(TableCodec.write(state)));
    synchronized (commits) {
      job.checkCancelled();
      List<StoredTable> tables = new ArrayList<>(current.stored());
      tables.removeIf(table -> names.stream().anyMatch(table.name()::equalsIgnoreCase));
      for (StoredTable.State state : states) {
        current.checkFree(state.name(), true);
        tables.add(new StoredTable(this, state));
      }
      commit(
          tables, current.views().values(), relinking.apply(current.links()), revision::keep, job);
    }
    states.forEach(state -> compactor.consider(state.name()));
  }

  /** Makes the indexes that layers have gained outlive this process. A query does not need that. */
  public void recordIndexes(Job job) {
    try {
      synchronized (commits) {
        commit(current.stored(), current.views().values(), current.links(), () -> {}, job);
      }
    } catch (HopscoreException e) {
      LoggerFactory.getLogger(Store.class).warn("An index is not recorded: {}", e.getMessage());
    }
  }

  synchronized void release(List<Layer> layers) {
    for (Layer layer : layers) {
      if (--layer.holders == 0) {
        if (dropped.remove(layer)) {
          discard(layer);
        } else {
          layer.unmap();
        }
      }
    }
  }

  /** Deletes a layer that no manifest names and nobody reads. */
  public void discard(Layer layer) {
    layer.unmap();
    LayerReader.files(layer.stored()).forEach(file -> directory.delete(file.getName()));
  }

  synchronized void retain(List<Layer> layers) {
    layers.forEach(layer -> layer.holders++);
  }

  private List<View> viewsBut(String name) {
    return current.views().values().stream()
        .filter(view -> !view.name().equalsIgnoreCase(name))
        .collect(Collectors.toCollection(ArrayList::new));
  }

  /**
   * Makes these the store's tables, views and links. {@code named} runs once a manifest may name
   * them.
   */
  private void commit(
      Collection<StoredTable> tables,
      Collection<View> views,
      Links links,
      Runnable named,
      Job job) {
    if (closed) {
      throw closedError();
    }
    Snapshot next = new Snapshot(this, current, tables, views, links);
    Stored.Manifest manifest = next.manifest();
    boolean drops = tables.size() + views.size() < current.stored().size() + current.views().size();
    directory.replaceManifest(manifest, drops, named, job);
    retain(next.layers());
    Snapshot before = current;
    try {
      directory.sync();
      Set<Layer> gone = new HashSet<>(before.layers());
      next.layers().forEach(gone::remove);
      synchronized (this) {
        dropped.addAll(gone);
      }
    } catch (HopscoreException e) {
      throw new HopscoreException(
          e.code(), e.getMessage() + ". The change is visible, but a crash may undo it.", e);
    } finally {
      current = next;
      before.close();
      directory.reserveFor(manifest);
    }
  }

  private static HopscoreException closedError() {
    return new HopscoreException(Code.UNAVAILABLE, "The store is closed.");
  }
}
