package io.hopscore.flight;

import io.hopscore.core.Cancellation;
import io.hopscore.core.HopscoreException;
import io.hopscore.engine.Engine;
import io.hopscore.engine.Prepared;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import org.apache.arrow.flight.Criteria;
import org.apache.arrow.flight.FlightDescriptor;
import org.apache.arrow.flight.FlightEndpoint;
import org.apache.arrow.flight.FlightInfo;
import org.apache.arrow.flight.FlightStream;
import org.apache.arrow.flight.NoOpFlightProducer;
import org.apache.arrow.flight.PutResult;
import org.apache.arrow.flight.Ticket;
import org.apache.arrow.memory.BufferAllocator;

/** The Flight calls, as an adapter over an {@link Engine}. */
final class Calls extends NoOpFlightProducer {
  private final Engine engine;
  private final BufferAllocator allocator;
  private final ExecutorService queries;
  private final Set<Cancellation> running = ConcurrentHashMap.newKeySet();

  Calls(Engine engine, BufferAllocator allocator, ExecutorService queries) {
    this.engine = engine;
    this.allocator = allocator;
    this.queries = queries;
  }

  @Override
  public void getStream(CallContext context, Ticket ticket, ServerStreamListener listener) {
    Cancellation cancellation = new Cancellation();
    ResultStream result = new ResultStream(listener, allocator, cancellation);
    listener.setOnCancelHandler(cancellation::cancel);
    listener.setOnReadyHandler(result::wake);
    // Those handlers are called only once this thread has returned.
    queries.execute(
        () -> {
          try {
            tracked(
                cancellation, () -> answer(Tickets.read(ticket.getBytes()), result, cancellation));
            listener.completed();
          } catch (Throwable e) {
            listener.error(Statuses.of(e));
          }
        });
  }

  @Override
  public Runnable acceptPut(
      CallContext context, FlightStream stream, StreamListener<PutResult> acknowledgements) {
    return () -> {
      Cancellation cancellation = new Cancellation();
      try {
        tracked(cancellation, () -> Uploads.receive(stream, engine, cancellation));
        acknowledgements.onCompleted();
      } catch (Throwable e) {
        acknowledgements.onError(Statuses.of(e));
      }
    };
  }

  @Override
  public FlightInfo getFlightInfo(CallContext context, FlightDescriptor descriptor) {
    try {
      if (!descriptor.isCommand() && descriptor.getPath().size() != 1) {
        throw HopscoreException.invalid(
            "A path is one table's name, and not " + descriptor.getPath() + ".");
      }
      if (!descriptor.isCommand()) {
        return info(engine.table(descriptor.getPath().get(0)), descriptor);
      }
      try (Prepared statement = engine.prepare(Tickets.read(descriptor.getCommand()).request())) {
        return new FlightInfo(
            statement.schema(), descriptor, endpoints(descriptor.getCommand()), -1, -1);
      }
    } catch (Throwable e) {
      throw Statuses.of(e);
    }
  }

  @Override
  public void listFlights(
      CallContext context, Criteria criteria, StreamListener<FlightInfo> listener) {
    try {
      engine
          .tables()
          .forEach(table -> listener.onNext(info(table, FlightDescriptor.path(table.name()))));
      listener.onCompleted();
    } catch (Throwable e) {
      listener.onError(Statuses.of(e));
    }
  }

  void cancelAll() {
    running.forEach(Cancellation::cancel);
  }

  private void answer(Tickets.Read ticket, ResultStream result, Cancellation cancellation) {
    cancellation.limit(ticket.limit());
    try (Prepared statement = engine.prepare(ticket.request())) {
      result.send(statement);
    }
  }

  private void tracked(Cancellation cancellation, Runnable work) {
    running.add(cancellation);
    try {
      work.run();
    } finally {
      running.remove(cancellation);
    }
  }

  private static FlightInfo info(Engine.TableInfo table, FlightDescriptor descriptor) {
    return new FlightInfo(
        table.schema(),
        descriptor,
        endpoints(Tickets.ofTable(table.name())),
        table.bytes(),
        table.rows());
  }

  private static List<FlightEndpoint> endpoints(byte[] ticket) {
    return List.of(new FlightEndpoint(new Ticket(ticket)));
  }
}
