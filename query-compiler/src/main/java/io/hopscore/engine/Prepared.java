package io.hopscore.engine;

import io.hopscore.core.Cancellation;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.HopscoreException.Code;
import io.hopscore.memory.Job;
import io.hopscore.operator.Explanation;
import io.hopscore.operator.Rows;
import io.hopscore.sql.Statement;
import io.hopscore.store.Catalog;
import io.hopscore.store.Snapshot;
import java.time.DateTimeException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.message.ArrowRecordBatch;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** A checked statement and the snapshot that it reads, which it holds until it is closed. */
public final class Prepared implements AutoCloseable {
  private final Engine engine;
  private final Snapshot snapshot;
  private final Catalog catalog;
  private final Statement statement;
  private final AtomicBoolean closed = new AtomicBoolean();

  Prepared(Engine engine, Snapshot snapshot, Catalog catalog, Statement statement) {
    this.catalog = catalog;
    this.engine = engine;
    this.snapshot = snapshot;
    this.statement = statement;
  }

  public Schema schema() {
    if (statement instanceof Statement.Query query) {
      return query.schema();
    } else if (statement instanceof Statement.Explain) {
      return Reports.PLAN;
    } else if (statement instanceof Statement.ShowTables) {
      return Reports.TABLES;
    }
    return statement instanceof Statement.Change ? Reports.COUNT : Reports.COLUMNS;
  }

  /**
   * Runs the statement, and gives its batches to a sink: one at a time, though not always on this
   * thread. A sink that blocks holds the query back. A batch is freed when the sink returns.
   */
  public void run(
      Cancellation cancellation, BufferAllocator allocator, Consumer<ArrowRecordBatch> sink) {
    if (closed.get()) {
      throw new IllegalStateException("The statement is closed");
    }
    cancellation.limit(engine.options().timeout());
    try (Job job = engine.newJob(cancellation)) {
      Delivery.send(open(job, allocator), new ArrowEncoder(schema(), allocator), sink, job);
    } catch (ArithmeticException e) {
      throw new HopscoreException(
          Code.INVALID_ARGUMENT,
          "Integer overflow: a value does not fit 64 bits. Cast it to DOUBLE.",
          e);
    } catch (DateTimeException e) {
      throw new HopscoreException(
          Code.INVALID_ARGUMENT, "A date is out of range: " + e.getMessage(), e);
    } catch (StackOverflowError e) {
      throw new HopscoreException(Code.INVALID_ARGUMENT, "The query is nested too deeply.", e);
    } catch (OutOfMemoryError | org.apache.arrow.memory.OutOfMemoryException e) {
      throw engine.budget().exhausted();
    }
  }

  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      snapshot.close();
    }
  }

  private Rows open(Job job, BufferAllocator allocator) {
    if (statement instanceof Statement.Query query) {
      return open(query, job, null);
    } else if (statement instanceof Statement.Explain explain) {
      Explanation explanation = new Explanation(explain.measures());
      Rows rows = open(explain.query(), job, explanation);
      job.runEach(explain.measures() ? rows.parts() : 0, () -> rows.into(part -> batch -> {}));
      return Reports.plan(explanation.lines(), job);
    } else if (statement instanceof Statement.Describe describe) {
      return Reports.columns(describe.table(), job);
    } else if (statement instanceof Statement.DescribeQuery describe) {
      return Reports.columns(describe.schema(), job);
    } else if (statement instanceof Statement.Change change) {
      return Reports.count(new Changes(engine, catalog, allocator, job).apply(change), job);
    }
    return Reports.tables(catalog, job);
  }

  private Rows open(Statement.Query query, Job job, @Nullable Explanation explanation) {
    return engine.open(query.plan(), query.parameters(), catalog, job, explanation);
  }
}
