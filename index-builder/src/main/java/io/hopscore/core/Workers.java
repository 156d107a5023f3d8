package io.hopscore.core;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import java.util.function.Supplier;

/** Runs numbered tasks on the calling thread and a bounded number of helpers. */
public final class Workers implements AutoCloseable {
  private static final long SPIN_NANOS = 200_000;

  private final int threads;
  private final ExecutorService helpers =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("hopscore-worker-%d").build());

  public Workers(int threads) {
    this.threads = threads;
  }

  public int threads() {
    return threads;
  }

  /**
   * Runs tasks 0 to {@code tasks - 1}, starting them in order. Each thread that takes part gets its
   * own consumer. No task is still running when this returns or throws.
   */
  public void run(int tasks, Supplier<IntConsumer> perThread) {
    Round round = new Round(tasks, perThread);
    int wanted = Math.max(0, Math.min(threads, tasks) - 1);
    AtomicInteger unstarted = new AtomicInteger(wanted);
    Semaphore finished = new Semaphore(0);
    for (int i = 0; i < wanted; i++) {
      helpers.execute(
          () -> {
            if (unstarted.getAndDecrement() > 0) {
              round.work();
              finished.release();
            }
          });
    }
    round.work();
    // A helper that has not woken up yet is not waited for.
    int started = wanted - Math.max(0, unstarted.getAndSet(0));
    // The last task is usually about to end, and sleeping until then would take longer.
    for (long end = System.nanoTime() + SPIN_NANOS;
        finished.availablePermits() < started && System.nanoTime() - end < 0; ) {
      Thread.onSpinWait();
    }
    finished.acquireUninterruptibly(started);
    Throwable failure = round.failure.get();
    if (failure != null) {
      Throwables.throwIfUnchecked(failure);
      throw new IllegalStateException(failure);
    }
  }

  @Override
  public void close() {
    helpers.shutdown();
    Uninterruptibles.awaitTerminationUninterruptibly(helpers);
  }

  private static final class Round {
    private final int tasks;
    private final Supplier<IntConsumer> perThread;
    private final AtomicInteger next = new AtomicInteger();
    private final AtomicReference<Throwable> failure = new AtomicReference<>();

    Round(int tasks, Supplier<IntConsumer> perThread) {
      this.tasks = tasks;
      this.perThread = perThread;
    }

    void work() {
      try {
        IntConsumer consumer = null;
        int task;
        while (failure.get() == null && (task = next.getAndIncrement()) < tasks) {
          if (consumer == null) {
            consumer = perThread.get();
          }
          consumer.accept(task);
        }
      } catch (Throwable e) {
        failure.compareAndSet(null, e);
      }
    }
  }
}
