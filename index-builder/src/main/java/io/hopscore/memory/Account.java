package io.hopscore.memory;

import io.hopscore.core.Cancellation;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** What a {@link Job} and all its steps have together. */
final class Account {
  private static final long NEVER = Long.MIN_VALUE;

  final Cancellation cancellation;
  final AtomicLong reservedBytes = new AtomicLong();
  final AtomicLong spilledBytes = new AtomicLong();

  /** Whether it waits for memory that other statements hold, and does not fail at once. */
  volatile boolean isPatient;

  private volatile long stalledSinceNanos = NEVER;

  Account(Cancellation cancellation) {
    this.cancellation = cancellation;
  }

  void setStalled(boolean isStalled) {
    stalledSinceNanos = isStalled ? System.nanoTime() : NEVER;
  }

  /** How long its client has kept it waiting, if it is waiting now. */
  Duration stalledFor() {
    long since = stalledSinceNanos;
    return since == NEVER ? Duration.ZERO : Duration.ofNanos(System.nanoTime() - since);
  }
}
