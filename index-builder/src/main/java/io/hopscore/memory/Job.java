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
  private static final int LEAST_BATCH_BYTES = 1 << 16;
  private static final int BATCHES_IN_FREE_MEMORY = 256;

  private final Budget budget;
  private final Workers workers;
  private final Scratch scratch;
  private final boolean parallel;
  private final boolean modest;
  private final Account account;
  private final AtomicLong reservedBytes = new AtomicLong();
  private final ConcurrentLinkedDeque<Runnable> cleanups = new ConcurrentLinkedDeque<>();

  public Job(Budget budget, Workers workers, Scratch scratch, Cancellation cancellation) {
    this(budget, workers, scratch, true, false, new Account(cancellation));
  }

  private Job(
      Budget budget,
      Workers workers,
      Scratch scratch,
      boolean parallel,
      boolean modest,
      Account account) {
    this.account = account;
    this.budget = budget;
    this.workers = workers;
    this.scratch = scratch;
    this.parallel = parallel;
    this.modest = modest;
  }

  /** Makes this the job of a client's statement, which shares memory as {@link Contention} says. */
  public Job forClient() {
    account.isPatient = true;
    budget.contention.add(account);
    onClose(() -> budget.contention.remove(account));
    return this;
  }

  /** A job for one step, whose memory is given back before this job ends. */
  public Job step() {
    return new Job(budget, workers, scratch, parallel, modest, account);
  }

  /** A {@link #step} that ends with this job, unless it is closed sooner. */
  public Job child() {
    Job child = step();
    onClose(child::close);
    return child;
  }

  /** A {@link #step} that stays on its thread, for work that is already spread over threads. */
  public Job serialStep() {
    return new Job(budget, workers, scratch, false, modest, account);
  }

  /** A {@link #serialStep} that leaves most of the free memory to the work that users wait for. */
  public Job backgroundStep() {
    return new Job(budget, workers, scratch, false, true, account);
  }

  /** Accounts for memory that the caller is about to allocate. */
  public void reserve(long bytes) {
    if (!account.isPatient) {
      budget.reserve(bytes);
    } else if (!budget.tryReserve(bytes)) {
      budget.contention.await(account, budget, bytes);
    }
    account.reservedBytes.addAndGet(bytes);
    reservedBytes.addAndGet(bytes);
  }

  public void release(long bytes) {
    reservedBytes.addAndGet(-bytes);
    account.reservedBytes.addAndGet(-bytes);
    budget.release(bytes);
  }

  public long reservedBytes() {
    return reservedBytes.get();
  }

  public long freeBytes() {
    return budget.freeBytes() / (modest ? 4 : 1);
  }

  /**
   * The memory that a batch on its way between operators should take at most. It shrinks with the
   * free memory, so that many results can wait for their readers at once.
   */
  public long batchBytes() {
    return Math.max(LEAST_BATCH_BYTES, freeBytes() / BATCHES_IN_FREE_MEMORY);
  }

  /** The most memory that it could have, if nothing else were running. */
  public long limitBytes() {
    return budget.limitBytes() / (modest ? 4 : 1);
  }

  /** Lets the budget take memory back from an operator, until it is removed again. */
  public void addSpiller(Reclaimable spiller) {
    budget.addSpiller(spiller);
  }

  public void removeSpiller(Reclaimable spiller) {
    budget.removeSpiller(spiller);
  }

  public void countSpilled(long bytes) {
    account.spilledBytes.addAndGet(bytes);
  }

  /** What the whole statement's operators have written to scratch files. */
  public long spilledBytes() {
    return account.spilledBytes.get();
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
            account.cancellation.check();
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
      account.cancellation.check();
    }
  }

  public void checkCancelled() {
    account.cancellation.check();
  }

  @Override
  public void close() {
    for (Runnable cleanup = cleanups.poll(); cleanup != null; cleanup = cleanups.poll()) {
      cleanup.run();
    }
    long bytes = reservedBytes.getAndSet(0);
    account.reservedBytes.addAndGet(-bytes);
    budget.release(bytes);
  }
}
