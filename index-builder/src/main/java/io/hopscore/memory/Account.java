package io.hopscore.memory;

import io.hopscore.core.Cancellation;
import java.util.concurrent.atomic.AtomicLong;

/** What a {@link Job} and all its steps have together. */
final class Account {

  final Cancellation cancellation;
  final AtomicLong reservedBytes = new AtomicLong();
  final AtomicLong spilledBytes = new AtomicLong();

  /** Whether it waits for memory that other statements hold, and does not fail at once. */
  volatile boolean isPatient;

  Account(Cancellation cancellation) {
    this.cancellation = cancellation;
  }
}
