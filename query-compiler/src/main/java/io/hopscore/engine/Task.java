package io.hopscore.engine;

import io.hopscore.core.Cancellation;
import java.util.concurrent.CountDownLatch;
import java.util.function.BooleanSupplier;

/** A statement or an upload, from its arrival to its end. */
public final class Task {
  /** Where it is in {@link Tasks}. */
  enum State {
    QUEUED,
    RUNNING,
    /** Its client has kept it waiting, so its turn has gone to another. */
    STALLED
  }

  private static final int LONGEST_TEXT = 2_000;

  final long id;
  final User user;

  final Cancellation cancellation;
  final long arrivalNanos = System.nanoTime();
  final CountDownLatch started = new CountDownLatch(1);
  volatile State state = State.QUEUED;
  volatile String text;
  volatile String tag;
  long startNanos;

  Task(long id, User user, String text, String tag, Cancellation cancellation) {
    this.id = id;
    this.user = user;
    this.text = shortened(text);
    this.tag = shortened(tag);
    this.cancellation = cancellation;
  }

  /** Says what it is, if that was not known at its arrival. */
  public void describe(String statement, String itsTag) {
    text = shortened(statement);
    tag = shortened(itsTag);
  }

  /** Waits for the client to read or write. A cancellation must be able to end the wait. */
  public boolean awaitClient(BooleanSupplier wait) {
    cancellation.clientWait().begin();
    try {
      return wait.getAsBoolean();
    } finally {
      cancellation.clientWait().end();
    }
  }

  /** How long the client has kept it waiting, if it is waiting now. */
  long waitMillis() {
    return cancellation.clientWait().millis();
  }

  private static String shortened(String text) {
    if (text.length() <= LONGEST_TEXT) {
      return text;
    }
    return text.substring(
            0, LONGEST_TEXT - (Character.isLowSurrogate(text.charAt(LONGEST_TEXT)) ? 1 : 0))
        + "...";
  }
}
