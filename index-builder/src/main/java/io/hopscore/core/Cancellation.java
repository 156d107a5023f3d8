package io.hopscore.core;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import org.jspecify.annotations.Nullable;

/** Stops work by a flag or a deadline. An interrupt would close file channels. */
public final class Cancellation {
  private final long startNanos = System.nanoTime();
  private final ClientWait clientWait = new ClientWait();
  private volatile long limitMillis;
  private volatile @Nullable HopscoreException reason;
  private volatile boolean cancelled;
  private volatile @Nullable Cancellation leader;
  private Runnable waker = () -> {};

  public synchronized void cancel() {
    cancelled = true;
    waker.run();
  }

  /** Cancels, with the failure that the work should end in. The first one holds. */
  public synchronized void cancel(HopscoreException failure) {
    reason = cancelled ? reason : failure;
    cancel();
  }

  /**
   * Sets what frees work that is blocked, and so cannot check. It must not block itself. The one
   * before it will not run once this has returned.
   */
  public synchronized void onCancel(Runnable action) {
    waker = action;
    if (cancelled) {
      action.run();
    }
  }

  /** Has {@link #check} throw whenever another's does, for work that passes from call to call. */
  public void follow(Cancellation other) {
    leader = other;
  }

  /** Sets a time limit, counted from this object's creation. The shortest one holds. */
  public synchronized void limit(long millis) {
    if (millis > 0 && millis < Long.MAX_VALUE && (limitMillis == 0 || millis < limitMillis)) {
      limitMillis = millis;
    }
  }

  /** Ends the time limit, once a change has been made and only its answer is left to send. */
  public synchronized void lift() {
    limitMillis = 0;
  }

  /** A long wait is one of the reasons to cancel. */
  public ClientWait clientWait() {
    return clientWait;
  }

  public boolean isCancelled() {
    return cancelled;
  }

  /** Throws if the work should stop. */
  public void check() {
    check(limitMillis);
    Cancellation followed = leader;
    if (followed != null) {
      followed.check();
    }
  }

  /** Also throws if this time limit has passed, which unlike {@link #limit} it does not keep. */
  public void checkWithin(long millis) {
    check();
    check(millis);
  }

  private void check(long limit) {
    if (cancelled) {
      HopscoreException given = reason;
      throw given == null
          ? new HopscoreException(Code.CANCELLED, "The call was cancelled.")
          : new HopscoreException(given.code(), String.valueOf(given.getMessage()));
    }
    if (limit != 0 && (System.nanoTime() - startNanos) / 1_000_000 >= limit) {
      throw new HopscoreException(
          Code.TIMED_OUT,
          "The query passed its time limit of "
              + limit
              + " ms, which is its own or the server's --timeout.");
    }
  }
}
