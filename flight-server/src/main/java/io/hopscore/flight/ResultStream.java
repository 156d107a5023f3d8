package io.hopscore.flight;

import com.google.common.util.concurrent.Uninterruptibles;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.Prepared;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import org.apache.arrow.flight.OutboundStreamListener;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.VectorLoader;
import org.apache.arrow.vector.VectorSchemaRoot;

/** Sends a result no faster than the client takes it. Flight's own {@code putNext} never waits. */
final class ResultStream {
  private static final Duration CANCELLATION_CHECK = Duration.ofMillis(50);

  private final OutboundStreamListener listener;
  private final BufferAllocator allocator;
  private final Cancellation cancellation;
  private final Semaphore ready = new Semaphore(0);
  private boolean started;

  ResultStream(
      OutboundStreamListener listener, BufferAllocator allocator, Cancellation cancellation) {
    this.listener = listener;
    this.allocator = allocator;
    this.cancellation = cancellation;
  }

  /** Says that the client may have room again. */
  void wake() {
    ready.release();
  }

  /**
   * Runs a statement to its end. It must not be called on the thread that delivers the call's
   * events.
   */
  void send(Prepared statement) {
    try (VectorSchemaRoot root = VectorSchemaRoot.create(statement.schema(), allocator)) {
      VectorLoader loader = new VectorLoader(root);
      statement.run(
          cancellation,
          allocator,
          batch -> {
            start(root);
            awaitRoom();
            loader.load(batch);
            listener.putNext();
          });
      start(root);
    }
  }

  /** The schema waits for the first batch, so that both leave in one write. */
  private void start(VectorSchemaRoot root) {
    if (!started) {
      started = true;
      // Each batch has buffers of its own, so the transport may hold on to them.
      listener.setUseZeroCopy(true);
      listener.start(root);
    }
  }

  private void awaitRoom() {
    cancellation.check();
    while (!listener.isReady()) {
      if (Uninterruptibles.tryAcquireUninterruptibly(ready, CANCELLATION_CHECK)) {
        ready.drainPermits();
      }
      cancellation.check();
    }
  }
}
