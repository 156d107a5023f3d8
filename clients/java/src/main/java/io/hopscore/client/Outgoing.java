package io.hopscore.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.apache.arrow.flight.FlightClient;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorLoader;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.VectorUnloader;
import org.apache.arrow.vector.dictionary.DictionaryEncoder;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.ipc.message.ArrowRecordBatch;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.arrow.vector.util.Text;
import org.jspecify.annotations.Nullable;

/** A reader's batches on their way to a server, which takes them only if all arrive. */
final class Outgoing implements AutoCloseable {
  private static final byte[] COMMIT = "commit".getBytes(UTF_8);
  private static final String CATEGORIES = "hopscore.categories";
  private static final long PAUSE_NANOS = 200_000;

  private final ArrowReader batches;
  private final BufferAllocator allocator;
  private final VectorSchemaRoot root;
  // Whether the first batch exists, if it has been read ahead and not yet sent.
  private @Nullable Boolean readAhead;

  /** Flight sends a dictionary only once, and a reader's may change, so values are sent instead. */
  Outgoing(Schema schema, ArrowReader batches, BufferAllocator fallback) throws IOException {
    this.batches = batches;
    // The labels of an ordered category go in the schema, and a stream has none before its first
    // batch.
    if (schema.getFields().stream().anyMatch(Outgoing::isOrdered)) {
      readAhead = batches.loadNextBatch();
    }
    // Arrow moves buffers only between allocators of one root, and the reader's may be another.
    this.allocator =
        batches.getVectorSchemaRoot().getFieldVectors().stream()
            .filter(vector -> !(vector instanceof org.apache.arrow.vector.NullVector))
            .map(FieldVector::getAllocator)
            .findFirst()
            .orElse(fallback);
    this.root =
        VectorSchemaRoot.create(
            new Schema(
                schema.getFields().stream().map(this::decoded).toList(),
                schema.getCustomMetadata()),
            allocator);
  }

  VectorSchemaRoot root() {
    return root;
  }

  /** Sends them all, unless the server refuses the call first, and returns their rows. */
  long send(FlightClient.ClientStreamListener stream, BooleanSupplier refused) throws IOException {
    long rows = 0;
    try {
      while (hasRoom(stream, refused) && next()) {
        move(batches.getVectorSchemaRoot());
        stream.putNext();
        rows += root.getRowCount();
      }
    } catch (IOException | RuntimeException e) {
      stream.error(e);
      throw e;
    }
    if (!refused.getAsBoolean()) {
      ArrowBuf marker = allocator.buffer(COMMIT.length);
      marker.writeBytes(COMMIT);
      stream.putMetadata(marker);
    }
    stream.completed();
    return rows;
  }

  @Override
  public void close() {
    root.close();
  }

  /** Flight's own wait would spin, and ignore an interrupt. */
  private static boolean hasRoom(
      FlightClient.ClientStreamListener stream, BooleanSupplier refused) {
    while (!Thread.interrupted()) {
      if (refused.getAsBoolean() || stream.isReady()) {
        return !refused.getAsBoolean();
      }
      LockSupport.parkNanos(PAUSE_NANOS);
    }
    throw FlightFailures.interrupted();
  }

  private boolean next() throws IOException {
    Boolean ahead = readAhead;
    readAhead = null;
    return ahead != null ? ahead : batches.loadNextBatch();
  }

  private static boolean isOrdered(Field field) {
    return field.getDictionary() != null && field.getDictionary().isOrdered();
  }

  private Field decoded(Field field) {
    if (field.getDictionary() == null) {
      return field;
    }
    FieldVector values = batches.lookup(field.getDictionary().getId()).getVector();
    ArrayNode labels = JsonNodeFactory.instance.arrayNode();
    for (int id = 0; isOrdered(field) && id < values.getValueCount(); id++) {
      if (values.getObject(id) instanceof Text label) {
        labels.add(label.toString());
      }
    }
    Map<String, String> metadata = new HashMap<>(field.getMetadata());
    if (!labels.isEmpty()) {
      metadata.put(CATEGORIES, labels.toString());
    }
    return new Field(
        field.getName(), new FieldType(true, values.getField().getType(), null, metadata), null);
  }

  private void move(VectorSchemaRoot from) {
    List<FieldVector> columns = new ArrayList<>();
    List<FieldVector> decoded = new ArrayList<>();
    try {
      for (FieldVector vector : from.getFieldVectors()) {
        if (vector.getField().getDictionary() != null) {
          decoded.add(
              (FieldVector)
                  DictionaryEncoder.decode(
                      vector, batches.lookup(vector.getField().getDictionary().getId())));
        }
        columns.add(
            vector.getField().getDictionary() == null ? vector : decoded.get(decoded.size() - 1));
      }
      try (ArrowRecordBatch batch =
          new VectorUnloader(
                  new VectorSchemaRoot(root.getSchema().getFields(), columns, from.getRowCount()))
              .getRecordBatch()) {
        new VectorLoader(root).load(batch);
      }
    } finally {
      decoded.forEach(FieldVector::close);
    }
  }
}
