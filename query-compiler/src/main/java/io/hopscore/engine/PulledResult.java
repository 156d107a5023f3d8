package io.hopscore.engine;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Monitor;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import java.io.IOException;
import java.time.Duration;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.ipc.message.ArrowRecordBatch;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** A result that one thread pushes and another reads. The first runs at most a batch ahead. */
final class PulledResult extends ArrowReader {
  private static final Duration CANCELLATION_CHECK = Duration.ofMillis(20);

  private final Cancellation cancellation;
  private final Monitor monitor = new Monitor();
  private final Monitor.Guard hasNews = monitor.newGuard(() -> this.batch != null || this.ended);
  private final Monitor.Guard hasRoom = monitor.newGuard(() -> this.batch == null);
  private final Monitor.Guard hasEnded = monitor.newGuard(() -> this.ended);
  private volatile @Nullable Schema schema;
  private @Nullable ArrowRecordBatch batch;
  private @Nullable Throwable failure;
  private boolean ended;
  // Whether a batch was discarded, so that the rest must not pass for the whole.
  private boolean cancelled;

  PulledResult(BufferAllocator allocator, Cancellation cancellation) {
    super(allocator);
    this.cancellation = cancellation;
  }

  static HopscoreException interrupted() {
    return new HopscoreException(HopscoreException.Code.CANCELLED, "The thread was interrupted.");
  }

  /** Runs the work that sends the batches, and passes on its failure. */
  void produce(Runnable work) {
    Throwable thrown = null;
    try {
      work.run();
    } catch (RuntimeException | Error e) {
      thrown = e;
    }
    monitor.enter();
    failure = thrown;
    ended = true;
    monitor.leave();
  }

  /** Runs a statement, and closes it. */
  Schema send(Prepared statement, Task task) {
    try (statement) {
      schema = statement.schema();
      statement.run(allocator, next -> task.awaitClient(() -> offer(next, statement.isUpdate())));
      return statement.schema();
    }
  }

  /** Waits for the first batch or the end, and throws if the statement has failed. */
  PulledResult started() {
    awaitNews();
    monitor.leave();
    return this;
  }

  @Override
  public boolean loadNextBatch() throws IOException {
    prepareLoadNextBatch();
    awaitNews();
    ArrowRecordBatch next = batch;
    batch = null;
    monitor.leave();
    if (next != null) {
      loadRecordBatch(next);
    }
    return next != null;
  }

  @Override
  public long bytesRead() {
    return 0;
  }

  @Override
  protected Schema readSchema() {
    return requireNonNull(schema);
  }

  @Override
  protected void closeReadSource() {
    cancellation.cancel();
    discard(false);
    discard(true);
  }

  /** Frees the batch that has not been read, now or when the statement has ended. */
  private void discard(boolean atEnd) {
    if (atEnd) {
      monitor.enterWhenUninterruptibly(hasEnded);
    } else {
      monitor.enter();
    }
    if (batch != null) {
      batch.close();
      batch = null;
      cancelled = true;
    }
    monitor.leave();
  }

  /** The count of a change that has been made is passed on even after a cancellation. */
  private boolean offer(ArrowRecordBatch next, boolean isCount) {
    while (!monitor.enterWhenUninterruptibly(hasRoom, CANCELLATION_CHECK)) {
      cancellation.check();
    }
    try {
      if (!isCount) {
        cancellation.check();
      }
      batch = next.cloneWithTransfer(allocator);
      return true;
    } finally {
      monitor.leave();
    }
  }

  /** Enters the monitor, unless it throws. */
  private void awaitNews() {
    try {
      monitor.enterWhen(hasNews);
    } catch (InterruptedException e) {
      closeReadSource();
      Thread.currentThread().interrupt();
      throw interrupted();
    }
    Throwable thrown = failure == null && cancelled ? interrupted() : failure;
    if (batch == null && thrown != null) {
      monitor.leave();
      Throwables.throwIfUnchecked(thrown);
    }
  }
}
