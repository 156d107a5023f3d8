package io.hopscore.client;

import io.hopscore.api.HopscoreException;
import java.io.IOException;
import org.apache.arrow.flight.FlightStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.VectorUnloader;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Schema;

/** The result of a call, as it arrives. */
final class StreamedResult extends ArrowReader {
  private final FlightStream stream;
  private final FlightFailures failures;
  private boolean closed;

  StreamedResult(FlightStream stream, FlightFailures failures, BufferAllocator allocator) {
    super(allocator);
    this.stream = stream;
    this.failures = failures;
  }

  /** Whether an exchange has ended. Before all its input is sent, it can only have failed. */
  boolean hasFailed() {
    return stream.hasRoot();
  }

  /**
   * Waits for the schema, which comes with the first rows, and throws if the statement has failed.
   */
  StreamedResult started() {
    try {
      stream.getSchema();
      return this;
    } catch (RuntimeException e) {
      throw failed(e);
    }
  }

  @Override
  public boolean loadNextBatch() throws IOException {
    prepareLoadNextBatch();
    if (closed) {
      throw new HopscoreException(HopscoreException.Code.CANCELLED, "The result is closed.");
    }
    try {
      if (!stream.next()) {
        return false;
      }
    } catch (RuntimeException e) {
      throw failed(e);
    }
    loadRecordBatch(new VectorUnloader(stream.getRoot()).getRecordBatch());
    return true;
  }

  @Override
  public long bytesRead() {
    return 0;
  }

  @Override
  protected Schema readSchema() {
    return stream.getSchema();
  }

  @Override
  protected void closeReadSource() {
    boolean interrupted = Thread.interrupted();
    try {
      if (!closed) {
        closed = true;
        stream.close();
      }
    } catch (Exception e) {
      // The stream repeats how it ended, which the reader has seen or no longer wants to know.
      interrupted |= e instanceof InterruptedException;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private RuntimeException failed(RuntimeException failure) {
    closeReadSource();
    return failures.of(failure);
  }
}
