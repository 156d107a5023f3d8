package io.hopscore.memory;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A bound on working memory: the one of all loads and queries, or a query's share of it. Before a
 * reservation is refused, caches are asked to shrink, and then operators are asked to spill.
 */
public final class Budget {
  private static final int SPARES_SHARE = 64;

  private final long limitBytes;
  private final @Nullable Budget whole;
  private final Supplier<HopscoreException> refusal;
  private final AtomicLong usedBytes = new AtomicLong();
  private final Set<Reclaimable> spillers = ConcurrentHashMap.newKeySet();
  private final List<Reclaimable> caches = new CopyOnWriteArrayList<>();
  final Spares spares;
  final Contention contention;

  private record Cache(Budget share, BooleanSupplier shrink) implements Reclaimable {
    @Override
    public long reclaimableBytes() {
      return share.usedBytes();
    }

    @Override
    public boolean reclaimSome() {
      return shrink.getAsBoolean();
    }
  }

  public Budget(long limitBytes) {
    this(
        limitBytes,
        null,
        () ->
            new HopscoreException(
                Code.RESOURCE_EXHAUSTED,
                "This needs more than is free of the %d MB of working memory that --memory allows. Raise --memory."
                    .formatted(limitBytes >> 20)));
  }

  private Budget(long limitBytes, @Nullable Budget whole, Supplier<HopscoreException> refusal) {
    this.limitBytes = limitBytes;
    this.whole = whole;
    this.refusal = refusal;
    this.spares = whole == null ? new Spares(limitBytes / SPARES_SHARE) : whole.spares;
    this.contention = whole == null ? new Contention() : whole.contention;
  }

  /** A budget that draws on this one, and has a limit of its own too. */
  public Budget share(long bytes, Supplier<HopscoreException> itsRefusal) {
    return bytes >= limitBytes ? this : new Budget(bytes, this, itsRefusal);
  }

  /**
   * The share for a cache. Those that were made first are the first to shrink.
   *
   * @param shrink drops an entry, or returns false if it can drop none
   */
  public Budget reclaimableShare(BooleanSupplier shrink) {
    Budget share = new Budget(limitBytes, this, refusal);
    caches.add(new Cache(share, shrink));
    return share;
  }

  public long usedBytes() {
    return usedBytes.get();
  }

  public long limitBytes() {
    return limitBytes;
  }

  /** Memory that would be given back on demand counts as free. */
  public long freeBytes() {
    long used = Math.max(0, usedBytes.get() - reclaimableBytes());
    return Math.min(limitBytes - used, whole == null ? limitBytes : whole.freeBytes());
  }

  /** Takes bytes from the budget, or throws if that would pass a limit. */
  public void reserve(long bytes) {
    Budget refuser = refuser(bytes, true);
    if (refuser != null) {
      throw refuser.exhausted();
    }
  }

  public boolean tryReserve(long bytes) {
    return refuser(bytes, true) == null;
  }

  /** The same, but only from memory that nothing has to give back. */
  public boolean tryReserveUnused(long bytes) {
    return refuser(bytes, false) == null;
  }

  public void release(long bytes) {
    usedBytes.addAndGet(-bytes);
    if (whole != null) {
      whole.release(bytes);
    }
  }

  public HopscoreException exhausted() {
    return refusal.get();
  }

  void addSpiller(Reclaimable spiller) {
    for (Budget each = this; each != null; each = each.whole) {
      each.spillers.add(spiller);
    }
  }

  void removeSpiller(Reclaimable spiller) {
    for (Budget each = this; each != null; each = each.whole) {
      each.spillers.remove(spiller);
    }
  }

  /** Takes the bytes and returns null, or else returns the budget that lacks them. */
  private @Nullable Budget refuser(long bytes, boolean reclaims) {
    if (!take(bytes, reclaims)) {
      return this;
    }
    Budget refuser = this;
    try {
      refuser = whole == null ? null : whole.refuser(bytes, reclaims);
      return refuser;
    } finally {
      usedBytes.addAndGet(refuser == null ? 0 : -bytes);
    }
  }

  private boolean take(long bytes, boolean reclaims) {
    // The bytes are added only if they fit, so that a refusal never makes a neighbour fail.
    while (true) {
      long used = usedBytes.get();
      if (bytes <= limitBytes - used) {
        if (usedBytes.compareAndSet(used, used + bytes)) {
          return true;
        }
      } else if ((!reclaims || bytes > limitBytes - used + reclaimableBytes() || !reclaimSome())
          // Another thread may have reclaimed the memory in the meantime.
          && usedBytes.get() >= used) {
        return false;
      }
    }
  }

  private long reclaimableBytes() {
    long bytes = 0;
    for (Reclaimable cache : caches) {
      bytes += cache.reclaimableBytes();
    }
    for (Reclaimable spiller : spillers) {
      bytes += spiller.reclaimableBytes();
    }
    return bytes;
  }

  /** Asks the caches, or else the operator that holds the most. */
  private boolean reclaimSome() {
    if (caches.stream().anyMatch(Reclaimable::reclaimSome)) {
      return true;
    }
    Reclaimable largest = null;
    long most = 0;
    for (Reclaimable spiller : spillers) {
      long bytes = spiller.reclaimableBytes();
      if (bytes > most) {
        largest = spiller;
        most = bytes;
      }
    }
    // If it has just been emptied, the next turn picks another.
    return largest != null && (largest.reclaimSome() || largest.reclaimableBytes() == 0);
  }
}
