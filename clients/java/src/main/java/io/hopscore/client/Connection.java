package io.hopscore.client;

import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.proto.ParameterValues;
import io.hopscore.proto.Part;
import io.hopscore.proto.Query;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.apache.arrow.flight.AsyncPutListener;
import org.apache.arrow.flight.CallOption;
import org.apache.arrow.flight.FlightClient;
import org.apache.arrow.flight.FlightDescriptor;
import org.apache.arrow.flight.FlightInfo;
import org.apache.arrow.flight.FlightStream;
import org.apache.arrow.flight.Ticket;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** A server, reached over Flight. */
record Connection(
    FlightClient client,
    CallOption credentials,
    Duration timeout,
    FlightFailures failures,
    BufferAllocator allocator)
    implements Parts {
  @Override
  public ArrowReader sql(String text, @Nullable Object... parameters) {
    return read(packed(query(text, parameters)));
  }

  @Override
  public Schema describe(String text) {
    return info(query(text, new Object[0])).getSchemaOptional().orElseThrow();
  }

  @Override
  public Divided divide(
      String text, List<@Nullable Object> parameters, int mostParts, String snapshot) {
    FlightInfo info =
        info(
            query(text, parameters.toArray())
                .setMostParts(mostParts)
                .setPart(Part.newBuilder().setSnapshot(snapshot)));
    List<byte[]> tickets =
        info.getEndpoints().stream().map(part -> part.getTicket().getBytes()).toList();
    try {
      Part first = Any.parseFrom(tickets.get(0)).unpack(Query.class).getPart();
      return new Divided(info.getSchemaOptional().orElseThrow(), tickets, first.getSnapshot());
    } catch (InvalidProtocolBufferException e) {
      throw HopscoreException.io("read the server's ticket", e);
    }
  }

  @Override
  public ArrowReader read(byte[] ticket) {
    FlightStream stream = client.getStream(new Ticket(ticket), credentials);
    return new StreamedResult(stream, failures, allocator).started();
  }

  @Override
  public ArrowReader score(String text, ArrowReader sources, @Nullable Object... parameters)
      throws IOException {
    try (Outgoing batches =
        new Outgoing(sources.getVectorSchemaRoot().getSchema(), sources, allocator)) {
      FlightClient.ExchangeReaderWriter exchange =
          client.doExchange(FlightDescriptor.command(packed(query(text, parameters))), credentials);
      StreamedResult result = new StreamedResult(exchange.getReader(), failures, allocator);
      try {
        exchange.getWriter().start(batches.root());
        batches.send(exchange.getWriter(), result::hasFailed);
      } catch (IOException | RuntimeException e) {
        result.close();
        throw e;
      }
      return result.started();
    }
  }

  @Override
  public long load(Load load, ArrowReader rows) throws IOException {
    try (Outgoing batches =
        new Outgoing(load.declare(rows.getVectorSchemaRoot().getSchema()), rows, allocator)) {
      AsyncPutListener outcome = new AsyncPutListener();
      FlightDescriptor path =
          FlightDescriptor.path(load.table(), load.mode().name().toLowerCase(Locale.ROOT));
      FlightClient.ClientStreamListener upload =
          client.startPut(path, batches.root(), outcome, credentials);
      long count = batches.send(upload, outcome::isCancelled);
      try {
        upload.getResult();
      } catch (RuntimeException e) {
        throw failures.of(e);
      }
      return count;
    }
  }

  @Override
  public void close() {
    try {
      client.close();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private FlightInfo info(Query.Builder query) {
    try {
      return client.getInfo(FlightDescriptor.command(packed(query)), credentials);
    } catch (RuntimeException e) {
      throw failures.of(e);
    }
  }

  private Query.Builder query(String text, @Nullable Object[] parameters) {
    return Query.newBuilder()
        .setSql(ParameterValues.text(text))
        .addAllParameters(ParameterValues.write(parameters))
        .setTimeLimitMillis(timeout.toMillis());
  }

  private static byte[] packed(Query.Builder query) {
    return Any.pack(query.build()).toByteArray();
  }
}
