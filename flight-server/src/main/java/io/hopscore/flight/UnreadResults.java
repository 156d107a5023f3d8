package io.hopscore.flight;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.grpc.Context;
import io.grpc.ForwardingServerCall;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.hopscore.core.Limit;
import io.hopscore.engine.Engine;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Drops what a call has left to send, if its client has not taken it some time after the call's
 * end. A status waits behind the batches, so ending a call does not free those.
 *
 * <p>If unread results come to fill their memory, those that have waited longest are dropped
 * sooner, and so are statements that wait for their readers.
 */
final class UnreadResults extends ServerStreamTracer.Factory implements ServerInterceptor {
  private static final Context.Key<Stream> STREAM = Context.key("hopscore-stream");
  private static final long SWEEP_MILLIS = 100;
  private static final Duration PATIENCE_WHEN_FULL = Duration.ofSeconds(3);

  private final Map<Stream, Long> endedNanos = new ConcurrentHashMap<>();
  private final ScheduledExecutorService clock =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("hopscore-unread").build());
  private final Future<?> sweeps;

  UnreadResults(Engine engine, TransferMemory memory) {
    sweeps =
        clock.scheduleWithFixedDelay(
            () -> sweep(engine, memory), SWEEP_MILLIS, SWEEP_MILLIS, TimeUnit.MILLISECONDS);
  }

  boolean isEmpty() {
    return endedNanos.isEmpty();
  }

  /** Drops them all, and stops watching. */
  void close() {
    sweeps.cancel(false);
    clock.shutdown();
    drop(0);
  }

  @Override
  public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
    return new Stream();
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    Stream stream = requireNonNull(STREAM.get());
    return next.startCall(
        new ForwardingServerCall.SimpleForwardingServerCall<>(call) {
          @Override
          public void close(Status status, Metadata trailers) {
            // One whose message was refused has its status. A second would break the
            // connection.
            if (stream.end()) {
              super.close(status, trailers);
            }
          }
        },
        headers);
  }

  private void sweep(Engine engine, TransferMemory memory) {
    drop(engine.limits().most(Limit.STALL));
    if (memory.isClogged()) {
      drop(PATIENCE_WHEN_FULL.toMillis());
    }
    if (memory.isClogged() || engine.usage().stalled() >= engine.limits().most(Limit.QUEUED)) {
      engine.cancelMostStalled(
          PATIENCE_WHEN_FULL,
          "The client had stopped reading, and too many results were waiting for their readers."
              + " Read on without long pauses, or raise --memory and --max-queued.");
    }
  }

  private void drop(long patienceMillis) {
    long now = System.nanoTime();
    endedNanos.forEach(
        (stream, since) -> {
          if ((now - since) / 1_000_000 >= patienceMillis) {
            // gRPC resets a stream whose context has timed out, and offers no other way to.
            requireNonNull(stream.context).cancel(new TimeoutException());
          }
        });
  }

  private final class Stream extends ServerStreamTracer {
    private volatile Context.@Nullable CancellableContext context;
    private boolean closed;

    @Override
    public Context filterContext(Context outer) {
      Context.CancellableContext own = outer.withValue(STREAM, this).withCancellation();
      context = own;
      return own;
    }

    @Override
    public synchronized void streamClosed(Status status) {
      closed = true;
      endedNanos.remove(this);
    }

    /** Returns whether it was still open. */
    synchronized boolean end() {
      if (!closed) {
        endedNanos.put(this, System.nanoTime());
      }
      return !closed;
    }
  }
}
