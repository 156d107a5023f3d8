package io.hopscore.flight;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.Task;
import io.hopscore.engine.Upload;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import org.apache.arrow.flight.FlightDescriptor;
import org.apache.arrow.flight.FlightRuntimeException;
import org.apache.arrow.flight.FlightStream;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** The batches that a client sends in one call. Waiting for them can be cancelled. */
public final class Incoming {
  static final byte[] COMMIT = "commit".getBytes(UTF_8);

  private final FlightStream stream;
  private final Task task;
  private final Cancellation cancellation;
  // Whether the stream is at a message that has not been taken. It is null before the first.
  private @Nullable Boolean more;
  private boolean endsWithMarker;

  Incoming(FlightStream stream, Task task, Cancellation cancellation) {
    this.stream = stream;
    this.task = task;
    this.cancellation = cancellation;
  }

  /**
   * Flight frees a cancelled exchange's buffers once this returns, so it waits for their reader.
   */
  static void cancel(FlightStream stream, Cancellation cancellation) {
    synchronized (stream.getDictionaryProvider()) {
      cancellation.cancel();
    }
  }

  FlightDescriptor descriptor() {
    await(() -> stream.getDescriptor() != null);
    return stream.getDescriptor();
  }

  /** Nothing if the client has sent only a descriptor. */
  public Optional<Schema> schema() {
    if (more == null) {
      more = await(stream::next);
    }
    return stream.hasRoot() ? Optional.of(stream.getSchema()) : Optional.empty();
  }

  /** Adds all the batches to a new upload, which the caller must close. */
  public Upload into(BiFunction<Schema, DictionaryProvider, Upload> start) {
    Schema schema =
        schema().orElseThrow(() -> HopscoreException.invalid("The upload has no schema."));
    Upload upload = start.apply(schema, stream.getDictionaryProvider());
    try {
      forEach(upload::add);
      return upload;
    } catch (RuntimeException | Error e) {
      upload.close();
      throw e;
    }
  }

  /** Takes the batches that are left. */
  public void forEach(BiConsumer<VectorSchemaRoot, DictionaryProvider> taker) {
    for (boolean hasSchema = schema().isPresent();
        requireNonNull(more);
        more = await(stream::next)) {
      synchronized (stream.getDictionaryProvider()) {
        cancellation.check();
        if (hasSchema) {
          taker.accept(stream.getRoot(), stream.getDictionaryProvider());
          // Flight would hold this batch until the next had come, which may be waiting for its
          // room.
          stream.getRoot().clear();
        }
        endsWithMarker = isMarker(stream.getLatestMetadata());
      }
    }
  }

  /**
   * Fails unless the last message was the commit marker. A pyarrow client that raises ends its
   * stream as cleanly as one that has finished, so nothing else shows that all the rows are here.
   */
  void checkCommitMarker() {
    if (!endsWithMarker) {
      throw HopscoreException.invalid(
          "The rows ended without the commit marker, so nothing was changed. After the last batch,"
              + " send the app metadata 'commit'. In Python: writer.write_metadata(b\"commit\")."
              + " In Java: ArrowBuf marker = allocator.buffer(6);"
              + " marker.writeBytes(\"commit\".getBytes()); writer.putMetadata(marker);");
    }
  }

  /** Only an interrupt ends Flight's wait. No file is in use meanwhile, which that would close. */
  private boolean await(BooleanSupplier wait) {
    cancellation.onCancel(Thread.currentThread()::interrupt);
    try {
      boolean result = task.awaitClient(wait);
      cancellation.check();
      return result;
    } catch (RuntimeException e) {
      cancellation.check();
      // A message that Arrow cannot load is the sender's fault.
      throw e instanceof FlightRuntimeException
              || e instanceof org.apache.arrow.memory.OutOfMemoryException
          ? e
          : HopscoreException.invalid(
              "The upload cannot be read: " + Throwables.getRootCause(e).getMessage());
    } finally {
      cancellation.onCancel(() -> {});
      Thread.interrupted();
    }
  }

  private static boolean isMarker(@Nullable ArrowBuf metadata) {
    return metadata != null
        && metadata.readableBytes() == COMMIT.length
        && metadata.nioBuffer().equals(ByteBuffer.wrap(COMMIT));
  }
}
