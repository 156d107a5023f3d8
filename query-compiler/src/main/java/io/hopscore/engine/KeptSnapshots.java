package io.hopscore.engine;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import com.github.benmanes.caffeine.cache.Scheduler;
import com.google.common.collect.Comparators;
import io.hopscore.api.HopscoreException;
import io.hopscore.sql.Statement;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import io.hopscore.store.change.Edit;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * The snapshots that several requests share, from whatever connection and however late: the parts
 * of a divided query, or the queries behind one view of the web page. A table that is dropped
 * leaves them all, so that no ticket can read it and its files are freed.
 */
final class KeptSnapshots implements AutoCloseable {
  static final Duration PART_LIFE = Duration.ofHours(1);
  // A page that is only being looked at should not hold on to the files of replaced tables for
  // long.
  static final Duration PAGE_LIFE = Duration.ofMinutes(5);
  private static final int MOST = 1000;

  private final Store store;
  private final Cache<String, Kept> kept =
      Caffeine.newBuilder()
          .expireAfter(Expiry.<String, Kept>accessing((id, each) -> each.idleLife))
          .scheduler(Scheduler.systemScheduler())
          .executor(Runnable::run)
          .<String, Kept>removalListener((id, gone, cause) -> requireNonNull(gone).close())
          .build();

  KeptSnapshots(Store store) {
    this.store = store;
  }

  /**
   * The snapshot with this id, or the store's latest if the id is empty. It is kept from now on,
   * until nobody has asked for it for {@code idleLife}. The caller must close it.
   */
  synchronized Snapshot find(String id, Duration idleLife) {
    try (Snapshot latest = store.snapshot()) {
      String wanted = id.isEmpty() ? latest.id() : id;
      Kept found = kept.getIfPresent(wanted);
      if (found == null && wanted.equals(latest.id())) {
        found = new Kept(latest);
        makeRoom();
      }
      if (found == null || !found.snapshot.tryRetain()) {
        throw new HopscoreException(
            HopscoreException.Code.NOT_FOUND,
            "The snapshot of this read has gone: it was idle for too long, %d others have been read since, or the server has restarted. Start the read again."
                .formatted(MOST));
      }
      found.idleLife = Comparators.max(found.idleLife, idleLife);
      kept.put(wanted, found);
      return found.snapshot;
    }
  }

  /**
   * Takes note of a change to the store, while its names are still locked. A change that has failed
   * counts too, since one that fails in its last sync is visible.
   */
  synchronized void follow(Statement.Change change) {
    if (change instanceof Statement.Rename rename) {
      kept.asMap().values().forEach(each -> each.rename(rename.renamings()));
    } else if (change instanceof Statement.Drop drop && !drop.isView()) {
      try (Snapshot latest = store.snapshot()) {
        if (latest.table(drop.name()).isEmpty()) {
          kept.asMap().values().forEach(each -> each.drop(drop.name()));
        }
      }
    }
  }

  @Override
  public void close() {
    kept.invalidateAll();
  }

  /** Caffeine's own limit goes by how often each is used, and so would evict the newest. */
  private void makeRoom() {
    if (kept.estimatedSize() >= MOST) {
      kept.invalidateAll(kept.policy().expireVariably().orElseThrow().oldest(1).keySet());
    }
  }

  private static final class Kept {
    // For each table of the snapshot, its name and those that it may have been given since.
    private final Map<String, Set<String>> names = new HashMap<>();
    private volatile Snapshot snapshot;
    private volatile Duration idleLife = Duration.ZERO;
    private boolean closed;

    Kept(Snapshot latest) {
      this.snapshot = latest.keeping(name -> true);
      latest
          .tables()
          .forEach(
              table ->
                  names
                      .computeIfAbsent(
                          table.name(), name -> new TreeSet<>(String.CASE_INSENSITIVE_ORDER))
                      .add(table.name()));
    }

    void rename(List<Edit.Renaming> renamings) {
      for (Edit.Renaming renaming : renamings) {
        names.values().stream()
            .filter(known -> known.contains(renaming.from()))
            .forEach(known -> known.add(renaming.to()));
      }
    }

    synchronized void drop(String table) {
      if (!closed && names.values().removeIf(known -> known.contains(table))) {
        Snapshot before = snapshot;
        snapshot = before.keeping(names::containsKey);
        before.close();
      }
    }

    synchronized void close() {
      closed = true;
      snapshot.close();
    }
  }
}
