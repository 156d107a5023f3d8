package io.hopscore.engine;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.base.Preconditions;
import io.hopscore.api.HopscoreException;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import java.time.Duration;

/**
 * The snapshots that the parts of divided queries read, from whatever connection and however late.
 */
final class KeptSnapshots implements AutoCloseable {
  private static final Duration IDLE_LIFE = Duration.ofHours(1);
  private static final int MOST = 1000;
  private final Store store;
  private final Cache<String, Snapshot> kept =
      Caffeine.newBuilder()
          .maximumSize(MOST)
          .expireAfterAccess(IDLE_LIFE)
          .scheduler(com.github.benmanes.caffeine.cache.Scheduler.systemScheduler())
          .executor(Runnable::run)
          .<String, Snapshot>removalListener(
              (id, snapshot, cause) -> requireNonNull(snapshot).close())
          .build();

  KeptSnapshots(Store store) {
    this.store = store;
  }

  /** The caller must be holding the snapshot. */
  void keep(Snapshot snapshot) {
    kept.asMap()
        .compute(
            snapshot.id(),
            (id, known) -> {
              Preconditions.checkState(known != null || snapshot.tryRetain());
              return known == null ? snapshot : known;
            });
  }

  /** One that has been kept, or that is still the store's latest. The caller must close it. */
  Snapshot find(String id) {
    Snapshot found = kept.getIfPresent(id);
    if (found != null && found.tryRetain()) {
      return found;
    }
    Snapshot latest = store.snapshot();
    if (latest.id().equals(id)) {
      keep(latest);
      return latest;
    }
    latest.close();
    throw new HopscoreException(
        HopscoreException.Code.NOT_FOUND,
        "The snapshot of this read has gone, since it was idle for an hour or the server has restarted. Start the read again.");
  }

  @Override
  public void close() {
    kept.invalidateAll();
  }
}
