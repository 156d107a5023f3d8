package io.hopscore.engine;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.hopscore.api.Hopscore;
import io.hopscore.api.HopscoreException;
import io.hopscore.codegen.KernelCache;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.core.Workers;
import io.hopscore.exec.Execution;
import io.hopscore.exec.KeptRows;
import io.hopscore.exec.PlanCache;
import io.hopscore.exec.Rows;
import io.hopscore.exec.explain.Explanation;
import io.hopscore.exec.hop.AccumulatorPool;
import io.hopscore.exec.multiway.StoredMasks;
import io.hopscore.exec.scan.ChunkCaches;
import io.hopscore.exec.series.Profiles;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Job;
import io.hopscore.memory.Scratch;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Parameters;
import io.hopscore.sql.SqlReader;
import io.hopscore.sql.syntax.Planning;
import io.hopscore.store.Catalog;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import io.hopscore.store.change.Edit;
import io.hopscore.store.table.RepeatedKey;
import io.hopscore.store.table.Table;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.jspecify.annotations.Nullable;

/**
 * hopscore in this process. The Flight server and the command line are adapters over it, so limits,
 * cancellation and errors exist once. Any number of threads may use it.
 *
 * <pre>
 * upload   Arrow batches -&gt; dictionaries -&gt; layouts -&gt; files -&gt; manifest
 * prepare  text -&gt; shape -&gt; (parser and binder, on a miss) -&gt; plan
 * run      plan + data -&gt; hops -&gt; stages -&gt; (Janino, on a miss) -&gt; kernels -&gt; Arrow batches
 * </pre>
 *
 * Whatever is not a bug is thrown as a {@link HopscoreException}. Programs use {@link #open}; the
 * rest is for the adapters, and may change.
 */
public final class Engine implements AutoCloseable {
  private static final int CACHED_KERNELS = 1000;
  private static final int MEMORY_PER_MASK_BYTE = 32;

  /**
   * What is going on now: the statements in each state, the working memory and the scratch files.
   */
  public record Usage(
      long running, long queued, long stalled, long usedBytes, long limitBytes, long scratchBytes) {
    public boolean isIdle() {
      return running + queued + stalled == 0;
    }
  }

  private final Path directory;
  private final boolean isScratch;
  private final Options options;
  private final Budget budget;
  private final Scratch scratchFiles;
  private final Workers workers;
  private final Store store;
  private final KeptSnapshots kept;
  private final Tasks tasks;
  private final PlanCache plans;
  private final KeptRows keptRows;
  private final AccumulatorPool accumulators = new AccumulatorPool();
  private final StoredMasks masks;
  private final ChunkCaches chunks;
  private final Profiles profiles;
  private final ExecutorService readers =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("hopscore-query-%d").build());
  private final SqlReader reader = new SqlReader();
  private final KernelCache kernels = new KernelCache(CACHED_KERNELS);

  /** Opens the store in a directory, which is created if need be. */
  public Engine(Path directory, Options options) {
    this(directory, options, false);
  }

  private Engine(Path directory, Options options, boolean isScratch) {
    this.isScratch = isScratch;
    this.directory = directory;
    this.options = options;
    this.budget = new Budget(options.memoryBytes());
    this.scratchFiles = new Scratch(directory, options.limits());
    this.masks = new StoredMasks(options.memoryBytes() / MEMORY_PER_MASK_BYTE);
    this.chunks = new ChunkCaches(budget);
    this.profiles =
        new Profiles(options.rules().allows(Tactic.CHUNK_CACHING) ? options.memoryBytes() / 64 : 0);
    this.workers = new Workers(options.threads());
    this.plans = new PlanCache();
    this.keptRows =
        new KeptRows(
            budget,
            share -> new Job(share, workers, scratchFiles, new Cancellation()).serialStep());
    this.store = Store.open(directory, options.layering(), this::newJob);
    this.kept = new KeptSnapshots(store);
    TemporaryTables.clear(directory);
    this.tasks = new Tasks(options.limits(), budget, workers);
  }

  /**
   * Opens the store in a directory, which is created if need be. It may use all the cores, and
   * three fifths of the heap.
   *
   * @param allocator for the batches of results
   */
  public static Hopscore open(Path directory, BufferAllocator allocator) {
    return new Engine(directory, Options.defaults()).embedded(allocator);
  }

  /** Opens a store that uses no more than so many threads, and so much heap for its work. */
  public static Hopscore open(
      Path directory, BufferAllocator allocator, int threads, long memoryBytes) {
    if (threads < 1 || memoryBytes < 1) {
      throw HopscoreException.invalid("The threads and the memory must be at least 1.");
    }
    return new Engine(directory, Options.defaults().withThreads(threads).withMemory(memoryBytes))
        .embedded(allocator);
  }

  /**
   * Another engine, with a store and some memory of its own. Closing it deletes the store, as does
   * the next start after a crash.
   */
  public Engine scratch(long memoryBytes) {
    return new Engine(
        TemporaryTables.newDirectory(directory),
        Options.defaults().withThreads(options.threads()).withMemory(memoryBytes),
        true);
  }

  /** This engine for one program, which closes it by closing the result. */
  public Hopscore embedded(BufferAllocator allocator) {
    return new Embedded(this, allocator);
  }

  /** The caller must close it, if it may have made temporary tables. */
  public Session session(User user) {
    return new Session(this, user);
  }

  /** Has an observer told of each statement and upload that ends, on its thread. */
  public void observe(Consumer<Outcome> observer) {
    tasks.observe(observer);
  }

  public Usage usage() {
    return new Usage(
        tasks.count(Task.State.RUNNING),
        tasks.count(Task.State.QUEUED),
        tasks.count(Task.State.STALLED),
        budget.limitBytes() - budget.freeBytes(),
        budget.limitBytes(),
        scratchFiles.usedBytes());
  }

  /** Cancels every statement, with this message. */
  public void cancelAll(String reason) {
    tasks.cancelAll(reason);
  }

  /**
   * Cancels the statement whose client has kept it waiting longest, if that is so long at least.
   */
  public void cancelMostStalled(Duration least, String reason) {
    tasks.cancelMostStalled(least, reason);
  }

  public Limits limits() {
    return options.limits();
  }

  /** Does the compaction that changes have made due, or waits for it. */
  public void settle() {
    store.settle();
  }

  /** Cancels the statements that are running, and waits for them. */
  /** False once the store's directory has been deleted or moved. */
  public boolean isInPlace() {
    return store.directory().isInPlace();
  }

  @Override
  public void close() {
    readers.shutdown();
    tasks.close();
    kept.close();
    keptRows.close();
    store.close();
    workers.close();
    if (isScratch) {
      TemporaryTables.delete(directory);
    }
  }

  /** Makes one change to the tables of some names, and returns its count. */
  long edit(Store target, List<String> names, Job job, ToLongFunction<Edit> change) {
    try (Edit edit = target.edit(names, job)) {
      try {
        return change.applyAsLong(edit);
      } catch (RepeatedKey key) {
        throw KeyText.of(key, this, edit.snapshot(), job);
      }
    } finally {
      keptRows.dropStale();
    }
  }

  Rows open(
      Plan plan,
      Parameters parameters,
      Catalog catalog,
      Job job,
      @Nullable Explanation explanation) {
    return Execution.start(
        plan,
        parameters,
        new Execution.Setting(
            catalog,
            plans,
            keptRows,
            accumulators,
            kernels,
            masks,
            chunks,
            profiles,
            options.tuning(),
            options.rules()),
        job,
        explanation);
  }

  /** Does some work on a query, and puts what the JVM throws in the user's words. */
  void translatingFaults(Runnable work) {
    try {
      work.run();
    } catch (ArithmeticException e) {
      throw new HopscoreException(
          HopscoreException.Code.INVALID_ARGUMENT,
          "Integer overflow: the result of integer arithmetic, a sum or a count does not fit 64 bits. For larger numbers, compute with DOUBLE, or with a wide decimal such as DECIMAL(38, 2).",
          e);
    } catch (DateTimeException e) {
      throw new HopscoreException(
          HopscoreException.Code.INVALID_ARGUMENT, "A date is out of range: " + e.getMessage(), e);
    } catch (InternalError e) {
      // This is how the JVM reports a page of a mapped file that is gone.
      try (Snapshot snapshot = store.snapshot()) {
        snapshot.tables().forEach(Table::inspectFiles);
      }
      throw new HopscoreException(
          HopscoreException.Code.UNAVAILABLE,
          "A file of the store was cut short while it was being read, or the disk failed. CHECK STORE names it.",
          e);
    } catch (StackOverflowError e) {
      throw new HopscoreException(
          HopscoreException.Code.INVALID_ARGUMENT, "The query is nested too deeply.", e);
    } catch (org.apache.arrow.memory.OutOfMemoryException e) {
      throw new HopscoreException(
          HopscoreException.Code.RESOURCE_EXHAUSTED,
          "There is no room for the Arrow batches of this result. Raise --memory.",
          e);
    } catch (OutOfMemoryError e) {
      throw budget.exhausted();
    }
  }

  /** Opens a further store, which merges no layers by itself. */
  Store openBeside(Path other) {
    return Store.open(other, options.layering().withoutBackground(), this::newJob);
  }

  void inBackground(Runnable statement) {
    try {
      readers.execute(statement);
    } catch (java.util.concurrent.RejectedExecutionException e) {
      throw new HopscoreException(HopscoreException.Code.UNAVAILABLE, "The store is closed.", e);
    }
  }

  Job newJob(Cancellation cancellation) {
    return new Job(budget, workers, scratchFiles, cancellation);
  }

  /** A job that may take only a statement's share of the memory. */
  Job newQueryJob(Cancellation cancellation) {
    return new Job(share(), workers, scratchFiles, cancellation).forClient();
  }

  Planning newPlanning(Cancellation cancellation) {
    return new Planning(limits(), cancellation, share());
  }

  /** A planning that may read some tables' rows. */
  Planning newPlanning(Cancellation cancellation, Catalog catalog) {
    return new Planning(
        limits(),
        cancellation,
        share(),
        (plan, parameters) -> {
          List<@Nullable String> texts = new ArrayList<>();
          translatingFaults(
              () -> {
                try (Job job = newQueryJob(cancellation)) {
                  Batch rows =
                      open(plan, parameters, new TablesRead(catalog), job, null).collect(job);
                  IntStream.range(0, rows.size())
                      .forEach(row -> texts.add((String) rows.vector(0).get(row)));
                }
              });
          return texts;
        });
  }

  private Budget share() {
    return budget.share(
        limits().most(Limit.QUERY_MEMORY), () -> limits().passed(Limit.QUERY_MEMORY));
  }

  Path directory() {
    return directory;
  }

  Tasks tasks() {
    return tasks;
  }

  Options options() {
    return options;
  }

  Store store() {
    return store;
  }

  KeptSnapshots kept() {
    return kept;
  }

  KeptRows keptRows() {
    return keptRows;
  }

  Budget budget() {
    return budget;
  }

  SqlReader reader() {
    return reader;
  }

  KernelCache kernels() {
    return kernels;
  }
}
