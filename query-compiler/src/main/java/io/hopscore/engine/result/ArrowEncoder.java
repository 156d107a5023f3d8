package io.hopscore.engine.result;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.dictionary.TextDictionary;
import io.hopscore.ingest.NestedVectors;
import io.hopscore.memory.Native;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.apache.arrow.flatbuf.Decimal;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.VectorUnloader;
import org.apache.arrow.vector.compression.NoCompressionCodec;
import org.apache.arrow.vector.ipc.message.ArrowFieldNode;
import org.apache.arrow.vector.ipc.message.ArrowRecordBatch;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Writes batches into fresh Arrow buffers, in bulk. This is where ids at last become values. */
public record ArrowEncoder(Schema schema, BufferAllocator allocator) {
  // Some clients refuse a message of more than 16 MiB.
  private static final long MESSAGE_BYTES = 8 << 20;
  private static final long LEAST_MESSAGE_BYTES = 32 << 10;
  private static final int MESSAGES_IN_ROOM = 16;
  private static final int TEXT_SLACK = 16;

  /** Passes on one or more messages, and frees each when the sink returns. */
  public void encode(Batch batch, Consumer<ArrowRecordBatch> sink) {
    for (int from = 0, count; from < batch.size(); from += count) {
      long rows = Math.max(1, messageBytes() / (Long.BYTES * (batch.width() + 1L)));
      count = (int) Math.min(rows, batch.size() - from);
      encode(batch, from, count, sink);
    }
  }

  /**
   * Messages shrink as the first third of the allocator fills. A client that stops reading holds a
   * few of them, so many such clients leave room for the others.
   */
  private long messageBytes() {
    long room = allocator.getLimit() / 3 - allocator.getAllocatedMemory();
    return Math.max(LEAST_MESSAGE_BYTES, Math.min(MESSAGE_BYTES, room / MESSAGES_IN_ROOM));
  }

  private void encode(Batch batch, int from, int count, Consumer<ArrowRecordBatch> sink) {
    long[] textBytes = new long[batch.width()];
    Arrays.setAll(textBytes, column -> textBytes(batch.vector(column), from, count));
    long wideBytes =
        schema.getFields().stream().mapToLong(field -> wideBytes(field.getType())).sum();
    if (count > 1 && Arrays.stream(textBytes).sum() + wideBytes * count > messageBytes() / 2) {
      encode(batch, from, count / 2, sink);
      encode(batch, from + count / 2, count - count / 2, sink);
      return;
    }
    List<ArrowFieldNode> nodes = new ArrayList<>();
    List<ArrowBuf> buffers = new ArrayList<>();
    try {
      for (int column = 0; column < batch.width(); column++) {
        Vector vector = batch.vector(column);
        ArrowType type = schema.getFields().get(column).getType();
        if (type instanceof ArrowType.Null) {
          nodes.add(new ArrowFieldNode(count, count));
          continue;
        } else if (ArrowTypes.isNested(type)) {
          writeNested(vector, from, count, schema.getFields().get(column), nodes, buffers);
          continue;
        }
        nodes.add(new ArrowFieldNode(count, writeValidity(vector, from, count, buffers)));
        if (vector.form().type() == Type.TEXT) {
          writeTexts(vector, from, count, textBytes[column], buffers);
        } else if (vector.form().type() == Type.BINARY) {
          new BinaryBuffers(vector, from, count, bytes -> allocate(bytes, 0, buffers))
              .write(schema.getFields().get(column));
        } else {
          long bytes = ((long) count * ArrowNumbers.bits(type) + 7) / 8;
          FixedWidths.write(vector, from, count, type, allocate(bytes, 0, buffers));
        }
      }
      List<Long> viewBuffers =
          schema.getFields().stream()
              .filter(field -> field.getType() instanceof ArrowType.BinaryView)
              .map(field -> 1L)
              .toList();
      try (ArrowRecordBatch message =
          new ArrowRecordBatch(
              count,
              nodes,
              buffers,
              NoCompressionCodec.DEFAULT_BODY_COMPRESSION,
              viewBuffers,
              true)) {
        sink.accept(message);
      }
    } finally {
      buffers.forEach(ArrowBuf::close);
    }
  }

  /** Returns the number of nulls. */
  private int writeValidity(Vector vector, int from, int count, List<ArrowBuf> buffers) {
    int bytes = (count + 7) / 8;
    long address = allocate(bytes, 0, buffers);
    Native.fill(address, bytes, 0xFF);
    int nulls = 0;
    for (int i = 0; vector.form().nullable() && i < count; i++) {
      if (vector.isNull(from + i)) {
        Native.putByte(address + (i >>> 3), Native.getByte(address + (i >>> 3)) & ~(1 << (i & 7)));
        nulls++;
      }
    }
    return nulls;
  }

  private void writeTexts(Vector vector, int from, int count, long bytes, List<ArrowBuf> buffers) {
    long offsets = allocate(Integer.BYTES * (count + 1L), 0, buffers);
    long data = allocate(bytes, TEXT_SLACK, buffers);
    int end = 0;
    Native.putInt(offsets, 0);
    for (int i = 0; i < count; i++) {
      if (vector.form().dictionary() instanceof TextDictionary dictionary) {
        end += dictionary.copyTo(vector.ids()[from + i], data + end);
      } else if (!vector.isNull(from + i)) {
        byte[] utf8 = vector.textAt(from + i).getBytes(UTF_8);
        Native.copy(utf8, 0, data + end, utf8.length);
        end += utf8.length;
      }
      Native.putInt(offsets + Integer.BYTES * (i + 1L), end);
    }
  }

  private void writeNested(
      Vector values,
      int from,
      int count,
      Field field,
      List<ArrowFieldNode> nodes,
      List<ArrowBuf> buffers) {
    List<@Nullable String> keys = new ArrayList<>();
    IntStream.range(from, from + count).forEach(row -> keys.add((String) values.get(row)));
    try (FieldVector vector = field.createVector(allocator)) {
      NestedVectors.write(vector, keys);
      try (ArrowRecordBatch own =
          new VectorUnloader(new VectorSchemaRoot(List.of(field), List.of(vector), count))
              .getRecordBatch()) {
        nodes.addAll(own.getNodes());
        own.getBuffers().forEach(buffer -> buffer.getReferenceManager().retain());
        buffers.addAll(own.getBuffers());
      }
    }
  }

  /** What a row takes of a type that may be wider than a long, even if it is null. */
  private static long wideBytes(ArrowType type) {
    return switch (type.getTypeID()) {
      case FixedSizeBinary -> ((ArrowType.FixedSizeBinary) type).getByteWidth();
      case Decimal -> ArrowNumbers.bits(type) / 8;
      case BinaryView -> 2 * Long.BYTES;
      default -> 0;
    };
  }

  private static long textBytes(Vector vector, int from, int count) {
    long bytes = 0;
    if (vector.form().dictionary() instanceof TextDictionary dictionary) {
      int[] ids = vector.ids();
      for (int row = from; row < from + count; row++) {
        bytes += dictionary.length(ids[row]);
      }
    } else if (vector.form().type().isHeldAsText()) {
      for (int row = from; row < from + count; row++) {
        bytes += vector.isNull(row) ? 0 : vector.textAt(row).getBytes(UTF_8).length;
      }
    }
    return bytes;
  }

  private long allocate(long bytes, int slack, List<ArrowBuf> buffers) {
    ArrowBuf buffer = allocator.buffer(bytes + slack);
    buffers.add(buffer);
    return buffer.writerIndex(bytes).memoryAddress();
  }
}
