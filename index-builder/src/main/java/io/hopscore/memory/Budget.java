package io.hopscore.memory;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A bound on working memory: the one of all loads and queries, or a query's share of it. Before a
 * reservation is refused, the cache is asked to shrink, and then operators are asked to spill.
 */
public final class Budget {
  private final long limitBytes;
  private final @Nullable Budget whole;
  private final Supplier<HopscoreException> refusal;
  private final AtomicLong usedBytes = new AtomicLong();
  private final Set<Reclaimable> spillers = ConcurrentHashMap.newKeySet();
  private volatile @Nullable Reclaimable cache;
  final Spares spares;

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
    this.spares = whole == null ? new Spares() : whole.spares;
  }

  /** A budget that draws on this one, and has a limit of its own too. */
  public Budget share(long bytes, Supplier<HopscoreException> itsRefusal) {
    return bytes >= limitBytes ? this : new Budget(bytes, this, itsRefusal);
  }

  /**
   * The share for a cache. A budget has one at most.
   *
   * @param shrink drops an entry, or returns false if it can drop none
   */
  public Budget reclaimableShare(BooleanSupplier shrink) {
    Budget share = new Budget(limitBytes, this, refusal);
    cache = new Cache(share, shrink);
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
    take(bytes);
    try {
      if (whole != null) {
        whole.reserve(bytes);
      }
    } catch (HopscoreException e) {
      usedBytes.addAndGet(-bytes);
      throw e;
    }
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

  private void take(long bytes) {
    // The bytes are added only if they fit, so that a refusal never makes a neighbour fail.
    while (true) {
      long used = usedBytes.get();
      if (bytes <= limitBytes - used) {
        if (usedBytes.compareAndSet(used, used + bytes)) {
          return;
        }
      } else if ((bytes > limitBytes - used + reclaimableBytes() || !reclaimSome())
          // Another thread may have reclaimed the memory in the meantime.
          && usedBytes.get() >= used) {
        throw exhausted();
      }
    }
  }

  private long reclaimableBytes() {
    Reclaimable kept = cache;
    long bytes = kept == null ? 0 : kept.reclaimableBytes();
    for (Reclaimable spiller : spillers) {
      bytes += spiller.reclaimableBytes();
    }
    return bytes;
  }

  /** Asks the cache, or else the operator that holds the most. */
  private boolean reclaimSome() {
    Reclaimable kept = cache;
    if (kept != null && kept.reclaimSome()) {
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
