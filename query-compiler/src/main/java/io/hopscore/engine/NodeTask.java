package io.hopscore.engine;

import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import com.google.common.collect.Iterators;
import io.hopscore.api.Load;
import io.hopscore.core.Cancellation;
import io.hopscore.distributed.Outbox;
import io.hopscore.distributed.Parcels;
import io.hopscore.distributed.SplitQuery;
import io.hopscore.engine.result.ArrowEncoder;
import io.hopscore.exec.Rows;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Parameters;
import io.hopscore.store.Catalog;
import io.hopscore.store.Snapshot;
import io.hopscore.store.Store;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.VectorLoader;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.message.ArrowRecordBatch;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * One task of a {@link Step}, for one thread. It is given the rows that it needs, and then computes
 * its own as they are asked for.
 */
public final class NodeTask implements AutoCloseable {
  private final Engine engine;
  private final Job job;
  private final Map<Integer, List<byte[]>> received = new HashMap<>();
  private Catalog catalog;

  NodeTask(Engine engine, List<Store> stores, Cancellation cancellation) {
    this.engine = engine;
    this.job = engine.newJob(cancellation);
    Catalog all = held(stores.isEmpty() ? engine.store() : stores.get(0));
    for (Store store : Iterables.skip(stores, 1)) {
      all = all.with(held(store).tables());
    }
    this.catalog = all;
  }

  /** Takes the rows of the table of sources. */
  public void input(Schema schema, Iterator<VectorSchemaRoot> batches) {
    Upload upload =
        new Upload(
            engine,
            null,
            new Upload.Target(ClusterNode.INPUT, Load.Mode.CREATE),
            schema,
            Changes.NO_DICTIONARIES,
            job);
    batches.forEachRemaining(batch -> upload.add(batch, Changes.NO_DICTIONARIES));
    catalog = catalog.with(List.of(upload.asTable()));
  }

  /** Takes a parcel that an earlier step has sent. */
  public void receive(int step, byte[] parcel) {
    job.reserve(parcel.length);
    received.computeIfAbsent(step, first -> new ArrayList<>()).add(parcel);
  }

  /** Runs a step that is not the last, as the task of this number. */
  public Iterator<Outbox.Parcel> parcels(SplitQuery query, int step, int task) {
    Rows rows = open(query, step);
    Deque<Outbox.Parcel> ready = new ArrayDeque<>();
    Outbox outbox = new Outbox(query.steps().get(step), task, rows.forms(), ready::add, job);
    return pulled(rows, outbox::add, outbox::finish, ready);
  }

  /** Runs the last step. Each batch takes the place of the one before. */
  public Iterator<VectorSchemaRoot> results(SplitQuery query) {
    BufferAllocator allocator = new RootAllocator();
    job.onClose(allocator::close);
    VectorSchemaRoot root = VectorSchemaRoot.create(query.schema(), allocator);
    job.onClose(root::close);
    ArrowEncoder encoder = new ArrowEncoder(root.getSchema(), allocator);
    Deque<ArrowRecordBatch> ready = new ArrayDeque<>();
    job.onClose(() -> ready.forEach(ArrowRecordBatch::close));
    Consumer<Batch> sink =
        batch -> encoder.encode(batch, message -> ready.add(message.cloneWithTransfer(allocator)));
    return Iterators.transform(
        pulled(open(query, query.steps().size() - 1), sink, () -> {}, ready),
        message -> {
          try (message) {
            new VectorLoader(root).load(message);
          }
          return root;
        });
  }

  @Override
  public void close() {
    job.close();
  }

  Catalog catalog() {
    return catalog;
  }

  private Snapshot held(Store store) {
    Snapshot snapshot = store.snapshot();
    job.onClose(snapshot::close);
    return snapshot;
  }

  private Rows open(SplitQuery query, int step) {
    List<@Nullable Object> values = new ArrayList<>(query.parameters());
    values.addAll(Collections.nCopies(step, 0L));
    Rows[] rows = new Rows[1];
    engine.translatingFaults(
        () -> {
          for (int input : query.inputsOf(step)) {
            values.set(
                query.parameters().size() + input,
                Parcels.read(
                    Objects.requireNonNullElse(received.remove(input), List.of()),
                    query.steps().get(input).plan().types(),
                    job));
          }
          rows[0] =
              engine.open(
                  query.steps().get(step).plan(), new Parameters(values), catalog, job, null);
        });
    return rows[0];
  }

  /** What a sink puts in a queue, with the next part computed only when the queue is empty. */
  private <T> Iterator<T> pulled(Rows rows, Consumer<Batch> sink, Runnable finish, Deque<T> ready) {
    Supplier<Rows.Producer> producer = Suppliers.memoize(rows::producer);
    return new Iterator<>() {
      private int part;

      @Override
      public boolean hasNext() {
        for (; ready.isEmpty() && part <= rows.parts(); part++) {
          job.checkCancelled();
          engine.translatingFaults(
              part == rows.parts() ? finish : () -> producer.get().run(part, sink));
        }
        return !ready.isEmpty();
      }

      @Override
      public T next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return ready.remove();
      }
    };
  }
}
