package io.hopscore.ingest.inference;

import com.google.common.collect.Lists;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hopscore.ingest.text.Fields;
import io.hopscore.ingest.text.Pass;
import io.hopscore.ingest.text.ReadAhead;
import io.hopscore.ingest.text.TextFile;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Reads the values of text files whose columns are known. A batch may span files. While a full
 * batch is in use, the next is read on another thread.
 */
final class TextBatches extends ArrowReader {
  private static final int BATCH_ROWS = 1 << 15;
  private static final long BATCH_WEIGHT = 8 << 20;

  private final List<TextColumn> columns;
  private final Iterator<TextFile> unread;
  private final Pass pass;
  private final List<VectorFiller> fillers;
  // For each field of the current file, its column.
  private int[] positions = {};
  private @Nullable ReadAhead current;
  private final VectorSchemaRoot ahead;
  private final ExecutorService thread =
      Executors.newSingleThreadExecutor(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("hopscore-values").build());
  private @Nullable Future<Boolean> coming;

  TextBatches(
      List<TextFile> files, List<TextColumn> columns, Pass pass, BufferAllocator allocator) {
    super(allocator);
    this.columns = columns;
    this.pass = pass;
    fillers = columns.stream().map(VectorFiller::new).toList();
    unread = files.iterator();
    ahead = VectorSchemaRoot.create(readSchema(), allocator);
  }

  @Override
  public boolean loadNextBatch() throws IOException {
    boolean full = coming == null ? fill() : ReadAhead.await(coming);
    VectorSchemaRoot root = getVectorSchemaRoot();
    for (int column = 0; column < columns.size(); column++) {
      ahead.getVector(column).makeTransferPair(root.getVector(column)).transfer();
    }
    root.setRowCount(ahead.getRowCount());
    coming = full ? thread.submit(this::fill) : null;
    return root.getRowCount() > 0;
  }

  @Override
  public long bytesRead() {
    return -1;
  }

  @Override
  protected void closeReadSource() throws IOException {
    thread.shutdown();
    Uninterruptibles.awaitTerminationUninterruptibly(thread);
    try (ahead) {
      closeFile();
    }
  }

  @Override
  protected Schema readSchema() {
    return new Schema(columns.stream().map(TextColumn::field).toList());
  }

  /** Reads the next batch, and returns whether it is full. */
  private boolean fill() throws IOException {
    ahead.allocateNew();
    int count = 0;
    long weight = 0;
    int width = fillers.stream().mapToInt(VectorFiller::width).sum();
    for (Fields rows; count < BATCH_ROWS && weight < BATCH_WEIGHT && (rows = next()) != null; ) {
      for (int field = 0; field < positions.length; field++) {
        weight +=
            fillers
                .get(positions[field])
                .fill(rows, field, ahead.getVector(positions[field]), count);
      }
      count += rows.rows();
      weight += rows.weight() + (long) rows.rows() * width;
    }
    ahead.setRowCount(count);
    return count >= BATCH_ROWS || weight >= BATCH_WEIGHT;
  }

  private void closeFile() throws IOException {
    if (current != null) {
      current.close();
    }
    current = null;
  }

  private @Nullable Fields next() throws IOException {
    Fields rows = current == null ? null : current.next();
    while (rows == null) {
      closeFile();
      if (!unread.hasNext()) {
        return null;
      }
      TextFile file = unread.next();
      positions = file.positionsIn(Lists.transform(columns, column -> column.field().getName()));
      current = new ReadAhead(file.open(pass.enter(file.path())));
      rows = current.next();
    }
    return rows;
  }
}
