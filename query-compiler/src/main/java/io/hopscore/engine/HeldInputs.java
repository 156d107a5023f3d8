package io.hopscore.engine;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

/**
 * The tables that a session has sent ahead of the statements that will read them. Those of one
 * statement share a handle, which the client chooses. They hold memory, so they are dropped if the
 * client leaves them waiting for longer than a call may stall.
 */
public final class HeldInputs {
  /** The tables of one statement, which go when this is closed. */
  public static final class Inputs implements AutoCloseable {
    private final List<Upload> uploads = new ArrayList<>();
    // A call's own is cancelled when the call ends, and these outlive several calls.
    private final Cancellation cancellation = new Cancellation();
    private CompletableFuture<Void> expiry = new CompletableFuture<>();

    private Inputs() {}

    public List<Upload> uploads() {
      return uploads;
    }

    @Override
    public void close() {
      uploads.forEach(Upload::close);
    }
  }

  private final Limits limits;
  private final Map<String, Inputs> waiting = new HashMap<>();
  private boolean closed;

  HeldInputs(Limits limits) {
    this.limits = limits;
  }

  /**
   * Adds a table to those of a handle. If that fails, they are all dropped.
   *
   * @param receiver takes in the rows, under the cancellation that it is given
   */
  public void add(String handle, Cancellation call, Function<Cancellation, Upload> receiver) {
    Inputs inputs = remove(handle);
    try {
      inputs.cancellation.follow(call);
      inputs.uploads.add(receiver.apply(inputs.cancellation));
      hold(handle, inputs);
    } catch (RuntimeException | Error e) {
      inputs.close();
      throw e;
    }
  }

  /** Hands the tables of a handle to their statement. An empty handle has none. */
  public Inputs take(String handle, Cancellation statement) {
    Inputs inputs = handle.isEmpty() ? new Inputs() : remove(handle);
    if (!handle.isEmpty() && inputs.uploads.isEmpty()) {
      throw new HopscoreException(
          HopscoreException.Code.NOT_FOUND,
          "The tables that were sent for this statement are gone, since they waited too long or the connection was lost. Send them again.");
    }
    inputs.cancellation.follow(statement);
    return inputs;
  }

  public void drop(String handle) {
    remove(handle).close();
  }

  synchronized void close() {
    closed = true;
    List.copyOf(waiting.keySet()).forEach(this::drop);
  }

  private synchronized Inputs remove(String handle) {
    Inputs inputs = waiting.remove(handle);
    if (inputs == null) {
      return new Inputs();
    }
    inputs.expiry.cancel(false);
    return inputs;
  }

  private synchronized void hold(String handle, Inputs inputs) {
    if (closed) {
      throw new HopscoreException(HopscoreException.Code.UNAVAILABLE, "The session is closed.");
    } else if (handle.isEmpty() || waiting.containsKey(handle)) {
      throw HopscoreException.invalid(
          "The inputs of a statement need a handle, and are sent one after another.");
    }
    limits.check(
        Limit.HANDLES,
        inputs.uploads.size() + waiting.values().stream().mapToLong(i -> i.uploads.size()).sum());
    waiting.put(handle, inputs);
    inputs.expiry =
        new CompletableFuture<Void>()
            .completeOnTimeout(null, limits.most(Limit.STALL), TimeUnit.MILLISECONDS);
    var unused = inputs.expiry.thenRunAsync(() -> drop(handle));
  }
}
