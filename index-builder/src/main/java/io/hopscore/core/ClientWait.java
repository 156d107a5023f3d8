package io.hopscore.core;

import java.util.concurrent.atomic.AtomicLong;

/** How long a statement has been waiting for its client to read or write. */
public final class ClientWait {
  private static final long NEVER = Long.MIN_VALUE;

  private final AtomicLong sinceNanos = new AtomicLong(NEVER);

  public void begin() {
    sinceNanos.set(System.nanoTime());
  }

  public void end() {
    sinceNanos.set(NEVER);
  }

  /** Counts any wait from now, since the client is not to blame for it so far. */
  public void excuse() {
    sinceNanos.updateAndGet(since -> since == NEVER ? NEVER : System.nanoTime());
  }

  /** Zero unless it is waiting now. */
  public long millis() {
    long since = sinceNanos.get();
    return since == NEVER ? 0 : (System.nanoTime() - since) / 1_000_000;
  }
}
