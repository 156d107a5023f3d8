package io.hopscore.cli;

import com.google.common.base.Throwables;
import io.hopscore.client.HopscoreClient;
import io.hopscore.core.HopscoreException;
import java.io.IOException;
import java.net.URI;
import org.apache.arrow.flight.FlightRuntimeException;
import org.apache.arrow.flight.FlightStatusCode;
import org.apache.arrow.flight.FlightStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;

/** A server, reached over Flight. */
final class RemoteBackend implements Backend {
  private final URI server;
  private final HopscoreClient client;

  RemoteBackend(URI server, BufferAllocator allocator) {
    this.server = server;
    this.client = new HopscoreClient(server, allocator);
  }

  @Override
  public void query(String sql, ResultPrinter printer) throws IOException {
    try (FlightStream stream = client.query(sql)) {
      while (stream.next()) {
        printer.print(stream.getRoot());
      }
      printer.finish(stream.getRoot());
    } catch (FlightRuntimeException e) {
      throw reported(e);
    } catch (Exception e) {
      Throwables.throwIfInstanceOf(e, IOException.class);
      Throwables.throwIfUnchecked(e);
      throw new IllegalStateException(e);
    }
  }

  @Override
  public void create(String table, ArrowReader batches) throws IOException {
    try {
      client.create(table, batches);
    } catch (FlightRuntimeException e) {
      throw reported(e);
    }
  }

  @Override
  public void close() {
    client.close();
  }

  private HopscoreException reported(FlightRuntimeException failure) {
    boolean unreachable =
        failure.status().code() == FlightStatusCode.UNAVAILABLE && failure.getCause() != null;
    String message =
        unreachable
            ? "Cannot reach " + server + ": " + Throwables.getRootCause(failure).getMessage()
            : failure.status().description();
    return new HopscoreException(HopscoreException.Code.UNAVAILABLE, message, failure);
  }
}
