package io.hopscore.memory;

import io.hopscore.core.HopscoreException;
import io.hopscore.core.HopscoreException.Code;
import java.util.concurrent.atomic.AtomicLong;

/** The one bound on the working memory of all loads and queries. */
public final class Budget {
  private final long limitBytes;
  private final AtomicLong usedBytes = new AtomicLong();
  final Spares spares = new Spares();

  public Budget(long limitBytes) {
    this.limitBytes = limitBytes;
  }

  public long limitBytes() {
    return limitBytes;
  }

  public long freeBytes() {
    return limitBytes - usedBytes.get();
  }

  /** Takes bytes from the budget, unless that would pass its limit. */
  public boolean tryReserve(long bytes) {
    if (usedBytes.addAndGet(bytes) > limitBytes) {
      usedBytes.addAndGet(-bytes);
      return false;
    }
    return true;
  }

  public void release(long bytes) {
    usedBytes.addAndGet(-bytes);
  }

  public HopscoreException exhausted() {
    return new HopscoreException(
        Code.RESOURCE_EXHAUSTED,
        "This needs more than the %d MB of working memory that --memory allows. Raise --memory."
            .formatted(limitBytes >> 20));
  }
}
