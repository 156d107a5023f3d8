package io.hopscore.spark;

import static java.util.Objects.requireNonNull;

import io.hopscore.client.Parts;
import java.io.IOException;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.connector.read.InputPartition;
import org.apache.spark.sql.connector.read.PartitionReader;
import org.apache.spark.sql.connector.read.PartitionReaderFactory;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.jspecify.annotations.Nullable;

/** Streams one part of a result from a server. */
final class ServerReader implements PartitionReader<ColumnarBatch> {
  record Ticket(byte[] bytes) implements InputPartition {}

  record Factory(ServerAddress server, StructType columns) implements PartitionReaderFactory {
    @Override
    public boolean supportColumnarReads(InputPartition part) {
      return true;
    }

    @Override
    public PartitionReader<InternalRow> createReader(InputPartition part) {
      throw new UnsupportedOperationException("The scan is columnar");
    }

    @Override
    public PartitionReader<ColumnarBatch> createColumnarReader(InputPartition part) {
      Parts connection = ThisTask.closing(server.connect(ThisTask.allocator()));
      return new ServerReader(ThisTask.closing(connection.read(((Ticket) part).bytes())), columns);
    }
  }

  private final ArrowReader batches;
  private final StructType columns;
  private @Nullable ColumnarBatch view;

  private ServerReader(ArrowReader batches, StructType columns) {
    this.batches = batches;
    this.columns = columns;
  }

  @Override
  public boolean next() throws IOException {
    VectorSchemaRoot root = batches.getVectorSchemaRoot();
    if (view == null) {
      SparkTypes.checkSame(columns, SparkTypes.of(root.getSchema(), columns.size()));
      view = ArrowColumn.batchOf(root, columns.size());
    }
    boolean found = batches.loadNextBatch();
    view.setNumRows(root.getRowCount());
    return found;
  }

  @Override
  public ColumnarBatch get() {
    return requireNonNull(view);
  }

  /** The end of the task closes the stream. */
  @Override
  public void close() {}
}
