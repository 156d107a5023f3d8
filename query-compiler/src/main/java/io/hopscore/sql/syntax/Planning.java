package io.hopscore.sql.syntax;

import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.memory.Budget;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;

/** The bounds and the time of one statement's planning. Closing it gives back its memory. */
public final class Planning implements AutoCloseable {
  private final Limits limits;
  private final Cancellation cancellation;
  private final Budget budget;
  private final long startNanos = System.nanoTime();
  private long reservedBytes;
  private @Nullable Instant now;

  public Planning(Limits limits, Cancellation cancellation, Budget budget) {
    this.limits = limits;
    this.cancellation = cancellation;
    this.budget = budget;
  }

  @Override
  public void close() {
    if (reservedBytes > 0) {
      budget.release(reservedBytes);
      reservedBytes = 0;
    }
  }

  /** Whether the statement holds the time, and so would be another if it were read again. */
  public boolean hasReadClock() {
    return now != null;
  }

  /** The time that all of the statement sees, its views included. */
  public Instant now() {
    if (now == null) {
      now = Instant.now().truncatedTo(ChronoUnit.MICROS);
    }
    return now;
  }

  public Limits limits() {
    return limits;
  }

  /** Throws if the planning should stop. */
  public void check() {
    cancellation.checkWithin(limits.most(Limit.RUNNING_TIME));
    limits.check(Limit.PLANNING, (System.nanoTime() - startNanos) / 1_000_000);
  }

  /** Checks, and accounts for what a long statement takes. */
  public void reserve(long bytes) {
    check();
    budget.reserve(bytes);
    reservedBytes += bytes;
  }
}
