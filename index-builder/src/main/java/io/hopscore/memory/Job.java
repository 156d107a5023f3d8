package io.hopscore.memory;

import io.hopscore.core.Cancellation;
import io.hopscore.core.Workers;
import java.lang.reflect.Array;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;
import java.util.function.Supplier;

/**
 * What one load or query may use: memory, scratch space and threads. Closing it gives all back.
 * Several threads may use it at once.
 */
public final class Job implements AutoCloseable {
  private final Budget budget;
  private final Workers workers;
  private final Scratch scratch;
  private final Cancellation cancellation;
  private final boolean parallel;
  private final boolean modest;
  // The same for a job and all its steps.
  private final AtomicLong spilledBytes;
  private final AtomicLong reservedBytes = new AtomicLong();
  private final ConcurrentLinkedDeque<Runnable> cleanups = new ConcurrentLinkedDeque<>();

  public Job(Budget budget, Workers workers, Scratch scratch, Cancellation cancellation) {
    this(budget, workers, scratch, cancellation, true, false, new AtomicLong());
  }

  private Job(
      Budget budget,
      Workers workers,
      Scratch scratch,
      Cancellation cancellation,
      boolean parallel,
      boolean modest,
      AtomicLong spilledBytes) {
    this.spilledBytes = spilledBytes;
    this.budget = budget;
    this.workers = workers;
    this.scratch = scratch;
    this.cancellation = cancellation;
    this.parallel = parallel;
    this.modest = modest;
  }

  /** A job for one step, whose memory is given back before this job ends. */
  public Job step() {
    return new Job(budget, workers, scratch, cancellation, parallel, modest, spilledBytes);
  }

  /** A {@link #step} that ends with this job, unless it is closed sooner. */
  public Job child() {
    Job child = step();
    onClose(child::close);
    return child;
  }

  /** A {@link #step} that stays on its thread, for work that is already spread over threads. */
  public Job serialStep() {
    return new Job(budget, workers, scratch, cancellation, false, modest, spilledBytes);
  }

  /** A {@link #serialStep} that leaves most of the free memory to the work that users wait for. */
  public Job backgroundStep() {
    return new Job(budget, workers, scratch, cancellation, false, true, spilledBytes);
  }

  /** Accounts for memory that the caller is about to allocate. */
  public void reserve(long bytes) {
    budget.reserve(bytes);
    reservedBytes.addAndGet(bytes);
  }

  public void release(long bytes) {
    reservedBytes.addAndGet(-bytes);
    budget.release(bytes);
  }

  public long reservedBytes() {
    return reservedBytes.get();
  }

  public long freeBytes() {
    return budget.freeBytes() / (modest ? 4 : 1);
  }

  /** The most memory that it could have, if nothing else were running. */
  public long limitBytes() {
    return budget.limitBytes();
  }

  /** Lets the budget take memory back from an operator, until it is removed again. */
  public void addSpiller(Reclaimable spiller) {
    budget.addSpiller(spiller);
  }

  public void removeSpiller(Reclaimable spiller) {
    budget.removeSpiller(spiller);
  }

  public void countSpilled(long bytes) {
    spilledBytes.addAndGet(bytes);
  }

  /** What the whole statement's operators have written to scratch files. */
  public long spilledBytes() {
    return spilledBytes.get();
  }

  public int[] newInts(int count) {
    reserve(4L * count);
    return new int[count];
  }

  public long[] newLongs(int count) {
    reserve(8L * count);
    return new long[count];
  }

  public double[] newDoubles(int count) {
    reserve(8L * count);
    return new double[count];
  }

  /**
   * An array with any content, which other jobs get when this one ends. The caller accounts for it.
   */
  public <T> T borrow(Class<T> type, int length) {
    T spare = Spares.keeps(length) ? budget.spares.take(type, length) : null;
    T array = spare != null ? spare : type.cast(Array.newInstance(type.getComponentType(), length));
    if (Spares.keeps(length)) {
      onClose(() -> budget.spares.give(array));
    }
    return array;
  }

  /** Scratch space that lives until this job ends. */
  public Sink newSink() {
    Sink sink = new Sink(this);
    onClose(sink::discard);
    return sink;
  }

  /** The caller must close it. */
  public ScratchFile newScratchFile() {
    return new ScratchFile(scratch);
  }

  public void onClose(Runnable cleanup) {
    cleanups.push(cleanup);
  }

  public int threads() {
    return parallel ? workers.threads() : 1;
  }

  /** Runs tasks as {@link Workers#run} does, and checks for cancellation before each. */
  public void runEach(int tasks, Supplier<IntConsumer> perThread) {
    Supplier<IntConsumer> checked =
        () -> {
          IntConsumer consumer = perThread.get();
          return task -> {
            cancellation.check();
            consumer.accept(task);
          };
        };
    if (parallel && tasks > 1) {
      workers.run(tasks, checked);
    } else if (tasks > 0) {
      IntConsumer consumer = checked.get();
      for (int task = 0; task < tasks; task++) {
        consumer.accept(task);
      }
    }
  }

  /** Runs tasks that keep no state per thread. */
  public void run(int tasks, IntConsumer task) {
    runEach(tasks, () -> task);
  }

  /** Checks at every few thousandth step of a loop. */
  public void checkCancelled(int step) {
    if ((step & 0xFFF) == 0xFFF) {
      cancellation.check();
    }
  }

  public void checkCancelled() {
    cancellation.check();
  }

  @Override
  public void close() {
    for (Runnable cleanup = cleanups.poll(); cleanup != null; cleanup = cleanups.poll()) {
      cleanup.run();
    }
    budget.release(reservedBytes.getAndSet(0));
  }
}
