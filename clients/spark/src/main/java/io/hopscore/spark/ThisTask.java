package io.hopscore.spark;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.hopscore.core.Cancellation;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.spark.TaskContext;
import org.apache.spark.util.TaskCompletionListener;

/** Ties what a task uses to the Spark task that is running on this thread. */
final class ThisTask {
  private static final long KILL_CHECK_MILLIS = 50;
  private static final ScheduledExecutorService WATCH =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("hopscore-kills").build());

  private ThisTask() {}

  /** Closes something when the task ends in any way, and before all that was given earlier. */
  static <T extends AutoCloseable> T closing(T resource) {
    TaskCompletionListener close =
        ended -> {
          try {
            resource.close();
          } catch (Exception e) {
            Throwables.throwIfUnchecked(e);
            throw new IllegalStateException(e);
          }
        };
    TaskContext.get().addTaskCompletionListener(close);
    return resource;
  }

  static BufferAllocator allocator() {
    return closing(new RootAllocator());
  }

  /** It is cancelled when the task is killed, which Spark tells only by a flag. */
  static Cancellation cancellation() {
    TaskContext task = TaskContext.get();
    Cancellation cancellation = new Cancellation();
    ScheduledFuture<?> watch =
        WATCH.scheduleWithFixedDelay(
            () -> {
              if (task.isInterrupted()) {
                cancellation.cancel();
              }
            },
            KILL_CHECK_MILLIS,
            KILL_CHECK_MILLIS,
            TimeUnit.MILLISECONDS);
    closing(() -> watch.cancel(false));
    return cancellation;
  }
}
