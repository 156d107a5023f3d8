package io.hopscore.engine;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.engine.result.ArrowEncoder;
import io.hopscore.engine.result.Delivery;
import io.hopscore.exec.Rows;
import io.hopscore.exec.explain.Explanation;
import io.hopscore.exec.series.SeriesPoints;
import io.hopscore.memory.Job;
import io.hopscore.proto.Part;
import io.hopscore.sql.Statement;
import io.hopscore.sql.syntax.Planning;
import io.hopscore.store.Catalog;
import io.hopscore.store.Store;
import io.hopscore.store.StoreCheck;
import io.hopscore.store.change.Edit;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.message.ArrowRecordBatch;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** A checked statement and the snapshot that it reads, which it holds until it is closed. */
public final class Prepared implements AutoCloseable {
  private final Engine engine;
  private final Session session;
  private final VisibleTables tables;
  private final Catalog catalog;
  private final Cancellation cancellation;
  private final AtomicBoolean closed = new AtomicBoolean();
  private Request request;
  private Statement statement;
  private boolean isRepeatable;
  private boolean needsWideDecimals;

  Prepared(
      Engine engine,
      Session session,
      Request request,
      VisibleTables tables,
      Cancellation cancellation) {
    this.engine = engine;
    this.session = session;
    this.request = request;
    this.tables = tables;
    this.cancellation = cancellation;
    this.catalog = tables.catalog();
    this.statement = read(catalog);
    if (statement instanceof Statement.Change) {
      session.user().checkWrites();
    }
  }

  /** Whether a statement is run for its effect, and answers only with a count. */
  public static boolean isUpdate(Statement statement) {
    return statement instanceof Statement.Change || statement instanceof Statement.Cancel;
  }

  public boolean isUpdate() {
    return isUpdate(statement);
  }

  /** Gives the parameters other values, for another run over the same tables. */
  public void bind(List<@Nullable Object> parameters) {
    request = new Request(request.sql(), parameters);
    statement = read(catalog);
  }

  /**
   * Shares of the result that any session can read, all from this snapshot, which must be a kept
   * one. A result that cannot be divided is one share.
   */
  public List<Part> divide(int most) {
    int count =
        statement instanceof Statement.Query query
                && isRepeatable
                && query.plan().tables().stream().noneMatch(tables::isTemporary)
            ? Division.of(query, catalog).map(division -> division.parts(most)).orElse(1)
            : 1;
    return IntStream.range(0, count)
        .mapToObj(
            index ->
                Part.newBuilder()
                    .setSnapshot(tables.stored().id())
                    .setIndex(index)
                    .setCount(count)
                    .build())
        .toList();
  }

  public Schema schema() {
    return schema(statement);
  }

  public static Schema schema(Statement statement) {
    if (statement instanceof Statement.Query query) {
      return query.schema();
    } else if (statement instanceof Statement.Explain) {
      return Reports.PLAN;
    } else if (statement instanceof Statement.ShowPoints show) {
      return show.schema();
    } else if (statement instanceof Statement.ShowTables) {
      return Reports.TABLES;
    } else if (statement instanceof Statement.ShowLinks) {
      return Reports.LINKS;
    } else if (statement instanceof Statement.ShowKept) {
      return Reports.KEPT;
    } else if (statement instanceof Statement.ShowQueries) {
      return Reports.QUERIES;
    } else if (statement instanceof Statement.Check) {
      return Reports.FILES;
    } else if (statement instanceof Statement.Export) {
      return ExportStream.SCHEMA;
    }
    return isUpdate(statement) ? Reports.COUNT : Reports.COLUMNS;
  }

  /**
   * Runs the statement, and gives its batches to a sink: one at a time, though not always on this
   * thread. A sink that blocks holds the query back. A batch is freed when the sink returns.
   */
  public void run(BufferAllocator allocator, Consumer<ArrowRecordBatch> sink) {
    run(schema(), allocator, sink);
  }

  /** Runs it into other Arrow types than its own, each a wider form of the same SQL type. */
  public void run(Schema sent, BufferAllocator allocator, Consumer<ArrowRecordBatch> sink) {
    if (closed.get()) {
      throw new IllegalStateException("The statement is closed");
    }
    if (!(statement instanceof Statement.Check || statement instanceof Statement.Export)) {
      cancellation.limit(engine.limits().most(Limit.RUNNING_TIME));
      cancellation.limit(session.timeLimitMillis());
    }
    AtomicBoolean hasSent = new AtomicBoolean();
    Consumer<ArrowRecordBatch> watched = sink.andThen(batch -> hasSent.set(true));
    engine.translatingFaults(
        () -> {
          try {
            send(sent, allocator, watched);
          } catch (ArithmeticException overflow) {
            // Another plan might divide the result into other shares.
            if (hasSent.get() || needsWideDecimals || request.part() != null) {
              throw overflow;
            }
            needsWideDecimals = true;
            statement = read(catalog);
            send(sent, allocator, sink);
          }
        });
  }

  private void send(Schema sent, BufferAllocator allocator, Consumer<ArrowRecordBatch> sink) {
    try (Job job = engine.newQueryJob(cancellation)) {
      if (statement instanceof Statement.Export) {
        ExportStream.send(tables.stored(), allocator, sink, job);
        return;
      } else if (statement instanceof Statement.Change change) {
        Store store = tables.storeOf(change);
        long count =
            engine.edit(
                store, change.names(), job, edit -> apply(change, store, edit, allocator, job));
        cancellation.lift();
        // The change has been made, so a cancellation that comes now must not hide its answer.
        try (Job answer = engine.newQueryJob(new Cancellation())) {
          Delivery.send(
              Reports.count(count, answer), new ArrowEncoder(sent, allocator), sink, answer);
        }
        return;
      }
      Delivery.send(open(job), new ArrowEncoder(sent, allocator), sink, job);
    }
  }

  /** Runs it for its effect, and returns an update's count; or else -1. */
  public long update(BufferAllocator allocator) {
    long[] count = {-1};
    // A count is one column, whose second buffer has its value.
    run(allocator, batch -> count[0] = isUpdate() ? batch.getBuffers().get(1).getLong(0) : -1);
    return count[0];
  }

  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      tables.close();
    }
  }

  private Rows open(Job job) {
    if (statement instanceof Statement.Query query) {
      return open(query, job, null);
    } else if (statement instanceof Statement.Explain explain) {
      Explanation explanation = new Explanation(explain.measures());
      explain.expansions().forEach(explanation::note);
      Rows rows = open(explain.query(), job, explanation);
      job.runEach(explain.measures() ? rows.parts() : 0, () -> rows.into(part -> batch -> {}));
      if (job.spilledBytes() > 0) {
        explanation.note(
            String.format(Locale.ROOT, "Spilled %,d bytes to scratch files.", job.spilledBytes()));
      }
      return Reports.plan(explanation.lines(), job);
    } else if (statement instanceof Statement.ShowPoints show) {
      return SeriesPoints.of(
          open(show.series(), job, null), show.points(), show.segments(), catalog, job);
    } else if (statement instanceof Statement.Describe describe) {
      describe.table().inspectFiles();
      return Reports.columns(describe.table(), job);
    } else if (statement instanceof Statement.DescribeQuery describe) {
      return Reports.columns(describe.schema(), job);
    } else if (statement instanceof Statement.Cancel cancel) {
      return Reports.count(engine.tasks().cancel(session.user(), cancel.target()), job);
    } else if (statement instanceof Statement.ShowQueries) {
      return Reports.queries(engine.tasks().of(session.user()), job);
    } else if (statement instanceof Statement.ShowLinks) {
      return Reports.links(tables.stored(), job);
    } else if (statement instanceof Statement.ShowKept) {
      return Reports.kept(engine.keptRows().list(), catalog, job);
    } else if (statement instanceof Statement.Check) {
      return Reports.files(StoreCheck.of(tables.stored(), job), job);
    }
    return Reports.tables(catalog, job);
  }

  /**
   * A change works on the latest rows, and not on this snapshot's, or it would undo other changes.
   */
  private long apply(
      Statement.Change change, Store store, Edit edit, BufferAllocator allocator, Job job) {
    Catalog latest = tables.catalog(change, store, edit.snapshot());
    boolean planned =
        isRepeatable
            && latest.version().equals(catalog.version())
            && latest.views().equals(catalog.views());
    try {
      return new Changes(engine, edit, latest, allocator, job)
          .apply(planned ? change : (Statement.Change) read(latest), this::read);
    } finally {
      if (store == engine.store()) {
        engine.kept().follow(change);
      }
    }
  }

  private Statement read(Catalog visible) {
    try (Planning planning = engine.newPlanning(cancellation, visible)) {
      planning.setNeedsWideDecimals(needsWideDecimals);
      Statement whole =
          engine.reader().read(request.sql(), request.parameters(), visible, planning);
      isRepeatable = planning.isRepeatable();
      return request.part() == null ? whole : Division.share(whole, request.part(), visible);
    } catch (HopscoreException e) {
      // Binding runs some queries itself, such as the one that finds the columns of a PIVOT.
      if (needsWideDecimals || !(e.getCause() instanceof ArithmeticException)) {
        throw e;
      }
      needsWideDecimals = true;
      return read(visible);
    }
  }

  private Rows open(Statement.Query query, Job job, @Nullable Explanation explanation) {
    return engine.open(query.plan(), query.parameters(), new TablesRead(catalog), job, explanation);
  }
}
