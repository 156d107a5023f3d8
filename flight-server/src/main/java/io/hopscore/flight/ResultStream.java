package io.hopscore.flight;

import com.google.common.collect.Lists;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.Prepared;
import io.hopscore.engine.Task;
import io.hopscore.flight.sql.Listing;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.apache.arrow.flight.OutboundStreamListener;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.VectorLoader;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.message.ArrowRecordBatch;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Sends a result no faster than the client takes it. Flight's own {@code putNext} never waits. */
final class ResultStream {
  private static final Duration CANCELLATION_CHECK = Duration.ofMillis(20);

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
   * Runs a statement to its end, and again for each further set of values. It must not be called on
   * the thread that delivers the call's events.
   *
   * @param sent the statement's schema, in the types that the client reads
   */
  void send(Prepared statement, Schema sent, List<List<@Nullable Object>> further, Task task) {
    List<ArrowType> types = types(statement);
    try (VectorSchemaRoot root = VectorSchemaRoot.create(sent, allocator)) {
      VectorLoader loader = new VectorLoader(root);
      Consumer<ArrowRecordBatch> sink =
          batch -> {
            start(root);
            task.awaitClient(() -> awaitRoom(statement.isUpdate()));
            loader.load(batch);
            listener.putNext();
            root.clear();
          };
      statement.run(sent, allocator, sink);
      for (List<@Nullable Object> values : further) {
        statement.bind(values);
        if (!types(statement).equals(types)) {
          throw HopscoreException.invalid(
              "The sets of parameters give results of different types. Cast the parameters.");
        }
        statement.run(sent, allocator, sink);
      }
      start(root);
    }
  }

  void send(Listing listing) {
    listing.write(
        allocator,
        root -> {
          start(root);
          listener.putNext();
        });
  }

  private static List<ArrowType> types(Prepared statement) {
    return Lists.transform(statement.schema().getFields(), Field::getType);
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

  /** The count of a change that has been made is sent even after a cancellation. */
  private boolean awaitRoom(boolean isCount) {
    while (true) {
      if (!isCount) {
        cancellation.check();
      }
      if (listener.isReady() || (isCount && cancellation.isCancelled())) {
        return true;
      }
      if (Uninterruptibles.tryAcquireUninterruptibly(ready, CANCELLATION_CHECK)) {
        ready.drainPermits();
      }
    }
  }
}
