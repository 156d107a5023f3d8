package io.hopscore.engine;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.core.Workers;
import io.hopscore.memory.Budget;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Decides when each statement starts, and knows those that have not ended.
 *
 * <p>Only a few young tasks run at once, so a burst of short ones neither fights for the cores nor
 * adds up in memory. A task that has run for a while, or whose client keeps it waiting, stops
 * counting among those, so that no short task is stuck behind it.
 */
final class Tasks implements AutoCloseable {
  private static final long TICK_MILLIS = 20;
  private static final long YOUTH_NANOS = 250_000_000;
  private static final long STALLED_MILLIS = 50;
  private static final int SHORT_TEXT = 1 << 14;

  private final Limits limits;
  private final Budget budget;
  private final Workers workers;
  private final AtomicLong ids = new AtomicLong();
  private final Set<Task> started = new LinkedHashSet<>();
  private final Set<Task> queue = new LinkedHashSet<>();
  private final List<Consumer<Outcome>> observers = new CopyOnWriteArrayList<>();
  private final ScheduledExecutorService clock =
      Executors.newSingleThreadScheduledExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("hopscore-clock").build());
  private final Future<?> ticks;
  private boolean closed;

  Tasks(Limits limits, Budget budget, Workers workers) {
    this.limits = limits;
    this.budget = budget;
    this.workers = workers;
    this.ticks =
        clock.scheduleWithFixedDelay(
            this::tick, TICK_MILLIS, TICK_MILLIS, java.util.concurrent.TimeUnit.MILLISECONDS);
  }

  void observe(Consumer<Outcome> observer) {
    observers.add(observer);
  }

  /** Does some work when its turn has come. One that is {@code urgent} has its turn at once. */
  <T> T run(
      User user,
      String text,
      String tag,
      boolean urgent,
      Cancellation cancellation,
      Function<Task, T> work) {
    Task task = new Task(ids.incrementAndGet(), user, text, tag, cancellation);
    Throwable failure = null;
    long textBytes = 0;
    try {
      if (text.length() > SHORT_TEXT) {
        limits.check(Limit.QUERY_LENGTH, text.length());
        // A queue of long statements, each held as a ticket and as a text, could fill the heap.
        budget.reserve(2L * text.length());
        textBytes = 2L * text.length();
      }
      enter(task, urgent);
      Uninterruptibles.awaitUninterruptibly(task.started);
      if (task.state == Task.State.QUEUED) {
        cancellation.checkWithin(limits.most(Limit.RUNNING_TIME));
      }
      return work.apply(task);
    } catch (RuntimeException | Error e) {
      failure = e;
      throw e;
    } finally {
      budget.release(textBytes);
      leave(task);
      report(task, failure);
    }
  }

  /** Those that a user may see and cancel, the oldest first. */
  synchronized List<Task> of(User user) {
    return Stream.concat(started.stream(), queue.stream())
        .filter(task -> user.mayWrite() || task.user.equals(user))
        .toList();
  }

  /** Cancels the task of an id, or a user's own tasks with a tag, and returns their number. */
  long cancel(User user, Object target) {
    List<Task> found =
        of(user).stream()
            .filter(
                task ->
                    target.equals(task.id)
                        || (!task.tag.isEmpty()
                            && target.equals(task.tag)
                            && task.user.equals(user)))
            .toList();
    found.forEach(
        task ->
            task.cancellation.cancel(
                new HopscoreException(
                    HopscoreException.Code.CANCELLED,
                    "The query was cancelled by " + user.name() + ".")));
    return found.size();
  }

  void cancelAll(String reason) {
    of(User.OWNER)
        .forEach(
            task ->
                task.cancellation.cancel(
                    new HopscoreException(HopscoreException.Code.CANCELLED, reason)));
  }

  void cancelMostStalled(Duration least, String reason) {
    of(User.OWNER).stream()
        .filter(task -> !task.cancellation.isCancelled() && task.waitMillis() >= least.toMillis())
        .max(Comparator.comparingLong(Task::waitMillis))
        .ifPresent(
            task ->
                task.cancellation.cancel(
                    new HopscoreException(HopscoreException.Code.RESOURCE_EXHAUSTED, reason)));
  }

  synchronized long count(Task.State state) {
    return state == Task.State.QUEUED
        ? queue.size()
        : started.stream().filter(task -> task.state == state).count();
  }

  /** Cancels all, and waits until they have ended. */
  @Override
  public void close() {
    synchronized (this) {
      closed = true;
    }
    while (!of(User.OWNER).isEmpty()) {
      cancelAll("The store is being closed.");
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(1));
    }
    ticks.cancel(false);
    clock.shutdown();
  }

  private synchronized void enter(Task task, boolean urgent) {
    if (closed) {
      throw new HopscoreException(HopscoreException.Code.UNAVAILABLE, "The store is closed.");
    } else if (urgent) {
      start(task, System.nanoTime());
      return;
    }
    queue.add(task);
    dispatch();
    if (task.state == Task.State.QUEUED || started.size() > limits.most(Limit.RUNNING)) {
      limits.check(Limit.QUEUED, queue.size() + count(Task.State.STALLED));
    }
  }

  private synchronized void leave(Task task) {
    queue.remove(task);
    started.remove(task);
    dispatch();
  }

  private void tick() {
    try {
      review();
    } catch (OutOfMemoryError e) {
      // A tick that threw would be the last.
      LoggerFactory.getLogger(Tasks.class).debug("A tick was skipped", e);
    }
  }

  private void review() {
    List<Task> abandoned = new ArrayList<>();
    synchronized (this) {
      for (Task task : started) {
        long waitMillis = task.waitMillis();
        task.state = waitMillis > STALLED_MILLIS ? Task.State.STALLED : Task.State.RUNNING;
        if (waitMillis > limits.most(Limit.STALL)) {
          abandoned.add(task);
        }
      }
      dispatch();
      queue.forEach(this::wakeIfOver);
    }
    abandoned.forEach(task -> task.cancellation.cancel(limits.passed(Limit.STALL)));
  }

  /** The clock watches the queue, since many threads that each woke to look would cost a core. */
  private void wakeIfOver(Task task) {
    try {
      task.cancellation.checkWithin(limits.most(Limit.RUNNING_TIME));
    } catch (HopscoreException e) {
      task.started.countDown();
    }
  }

  private void dispatch() {
    long now = System.nanoTime();
    int running = 0;
    int young = 0;
    for (Task task : started) {
      running += task.state == Task.State.RUNNING ? 1 : 0;
      young += task.state == Task.State.RUNNING && now - task.startNanos < YOUTH_NANOS ? 1 : 0;
    }
    int mostYoung = budget.freeBytes() < budget.limitBytes() / 2 ? 1 : 2 * workers.threads();
    for (Iterator<Task> next = queue.iterator();
        next.hasNext() && young < mostYoung && running < limits.most(Limit.RUNNING);
        young++, running++) {
      start(next.next(), now);
      next.remove();
    }
    workers.setCallers(running);
  }

  private void start(Task task, long nowNanos) {
    started.add(task);
    task.state = Task.State.RUNNING;
    task.startNanos = nowNanos;
    task.started.countDown();
  }

  private static String status(Task task, @Nullable Throwable failure) {
    if (failure instanceof HopscoreException known) {
      return known.code().name();
    } else if (failure instanceof OutOfMemoryError
        || failure instanceof org.apache.arrow.memory.OutOfMemoryException) {
      return HopscoreException.Code.RESOURCE_EXHAUSTED.name();
    } else if (failure == null) {
      return "OK";
    }
    return (task.cancellation.isCancelled()
            ? HopscoreException.Code.CANCELLED
            : HopscoreException.Code.INTERNAL)
        .name();
  }

  private void report(Task task, @Nullable Throwable failure) {
    long now = System.nanoTime();
    Outcome outcome =
        new Outcome(
            task.id,
            task.user,
            task.text,
            Duration.ofNanos(now - task.arrivalNanos),
            Duration.ofNanos(
                (task.state == Task.State.QUEUED ? now : task.startNanos) - task.arrivalNanos),
            status(task, failure));
    observers.forEach(observer -> observer.accept(outcome));
  }
}
