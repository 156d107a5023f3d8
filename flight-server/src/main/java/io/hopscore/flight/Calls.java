package io.hopscore.flight;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.Any;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.HeldInputs;
import io.hopscore.engine.Prepared;
import io.hopscore.engine.Relation;
import io.hopscore.engine.Request;
import io.hopscore.engine.Task;
import io.hopscore.engine.Upload;
import io.hopscore.flight.sql.Actions;
import io.hopscore.flight.sql.Commands;
import io.hopscore.flight.sql.Listings;
import io.hopscore.flight.sql.SqlPuts;
import io.hopscore.flight.sql.SqlQueries;
import io.hopscore.proto.Part;
import io.hopscore.proto.Query;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.arrow.flight.Action;
import org.apache.arrow.flight.ActionType;
import org.apache.arrow.flight.Criteria;
import org.apache.arrow.flight.FlightDescriptor;
import org.apache.arrow.flight.FlightEndpoint;
import org.apache.arrow.flight.FlightInfo;
import org.apache.arrow.flight.FlightStream;
import org.apache.arrow.flight.NoOpFlightProducer;
import org.apache.arrow.flight.PutResult;
import org.apache.arrow.flight.Result;
import org.apache.arrow.flight.SchemaResult;
import org.apache.arrow.flight.Ticket;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.types.pojo.Schema;

/** The Flight calls, as an adapter over sessions. Those of Flight SQL are passed on. */
final class Calls extends NoOpFlightProducer {
  /** The key, in a schema's metadata, of the handle that the inputs of one statement share. */
  static final String INPUTS = "hopscore.inputs";

  private final BufferAllocator allocator;
  private final Executor queries;

  Calls(BufferAllocator allocator, Executor queries) {
    this.allocator = allocator;
    this.queries = queries;
  }

  @Override
  public void getStream(CallContext context, Ticket ticket, ServerStreamListener listener) {
    Caller caller = Caller.current();
    ResultStream result = new ResultStream(listener, allocator, caller.cancellation());
    listener.setOnCancelHandler(caller.cancellation()::cancel);
    listener.setOnReadyHandler(result::wake);
    // Those handlers are called only once this thread has returned.
    queries.execute(
        () -> {
          try {
            answer(ticket.getBytes(), result, caller);
            listener.completed();
          } catch (Throwable e) {
            listener.error(Statuses.of(e));
          }
        });
  }

  @Override
  public Runnable acceptPut(
      CallContext context, FlightStream stream, StreamListener<PutResult> answers) {
    Caller caller = Caller.current();
    return () -> {
      try {
        caller.run(
            "Upload",
            "",
            task ->
                put(
                    new Incoming(stream, task, caller.cancellation()),
                    task,
                    caller,
                    answer -> send(answer, answers)));
        answers.onCompleted();
      } catch (Throwable e) {
        answers.onError(Statuses.of(e));
      }
    };
  }

  @Override
  public void doExchange(CallContext context, FlightStream stream, ServerStreamListener listener) {
    Caller caller = Caller.current();
    ResultStream result = new ResultStream(listener, allocator, caller.cancellation());
    listener.setOnReadyHandler(result::wake);
    listener.setOnCancelHandler(() -> Incoming.cancel(stream, caller.cancellation()));
    try {
      caller.run(
          "Exchange",
          "",
          task ->
              exchange(new Incoming(stream, task, caller.cancellation()), result, task, caller));
      listener.completed();
    } catch (Throwable e) {
      listener.error(Statuses.of(e));
    }
  }

  @Override
  public FlightInfo getFlightInfo(CallContext context, FlightDescriptor descriptor) {
    return info(descriptor, true);
  }

  @Override
  public SchemaResult getSchema(CallContext context, FlightDescriptor descriptor) {
    return new SchemaResult(info(descriptor, false).getSchemaOptional().orElseThrow());
  }

  @Override
  public void listFlights(
      CallContext context, Criteria criteria, StreamListener<FlightInfo> listener) {
    try {
      Caller.current().session().relations().stream()
          .filter(table -> table.kind() != Relation.Kind.VIEW)
          .forEach(table -> listener.onNext(info(table, FlightDescriptor.path(table.name()))));
      listener.onCompleted();
    } catch (Throwable e) {
      listener.onError(Statuses.of(e));
    }
  }

  @Override
  public void doAction(CallContext context, Action action, StreamListener<Result> listener) {
    try {
      Caller caller = Caller.current();
      Optional<byte[]> answer =
          OwnActions.has(action)
              ? new OwnActions(caller.session()).run(action)
              : new Actions(caller).run(action);
      answer.map(Result::new).ifPresent(listener::onNext);
      listener.onCompleted();
    } catch (Throwable e) {
      listener.onError(Statuses.of(e));
    }
  }

  @Override
  public void listActions(CallContext context, StreamListener<ActionType> listener) {
    Actions.TYPES.forEach(listener::onNext);
    OwnActions.TYPES.forEach(listener::onNext);
    listener.onCompleted();
  }

  private void answer(byte[] ticket, ResultStream result, Caller caller) {
    Optional<Any> flightSql = Tickets.flightSql(ticket);
    Optional<Any> listing = flightSql.filter(Listings::isListing);
    if (listing.isPresent()) {
      caller.run(
          Commands.name(listing.get()),
          "",
          task -> result.send(Listings.of(listing.get(), caller)));
      return;
    }
    Tickets.Read read = Tickets.read(ticket, caller.session().limits());
    caller.cancellation().limit(read.limitMillis());
    try (HeldInputs.Inputs inputs =
        caller.session().inputs().take(read.inputs(), caller.cancellation())) {
      caller.run(
          read.text(),
          read.tag(),
          task ->
              runScript(
                  read,
                  inputs.uploads(),
                  caller,
                  statement -> {
                    Schema sent =
                        flightSql.isPresent()
                            ? caller.driver().result(statement.schema())
                            : statement.schema();
                    result.send(statement, sent, read.further(), task);
                  }));
    }
  }

  /**
   * Runs a ticket's statements in turn, up to one that fails. Only the last one's rows are wanted.
   */
  private void runScript(
      Tickets.Read read, List<Upload> inputs, Caller caller, Consumer<Prepared> last) {
    int count = read.earlier().size() + 1;
    for (int number = 1; number <= count; number++) {
      Request request = number < count ? read.earlier().get(number - 1) : read.request();
      // A change lifts the limit once it is made.
      caller.cancellation().limit(read.limitMillis());
      try (Prepared statement = caller.session().prepare(request, inputs, caller.cancellation())) {
        if (number < count) {
          statement.update(allocator);
        } else {
          last.accept(statement);
        }
      } catch (HopscoreException e) {
        throw count == 1
            ? e
            : new HopscoreException(
                e.code(),
                "Statement %d of %d failed%s. %s"
                    .formatted(
                        number,
                        count,
                        number == 1 ? "" : ", and those before it were applied",
                        e.getMessage()),
                e);
      }
    }
  }

  private void put(Incoming batches, Task task, Caller caller, Consumer<byte[]> answers) {
    FlightDescriptor descriptor = batches.descriptor();
    Optional<Any> command = flightSql(descriptor);
    if (command.isPresent()) {
      answers.accept(new SqlPuts(caller, batches, task, allocator).run(command.get()));
      return;
    }
    Placement placement = Placement.of(descriptor);
    String text = "Upload to " + placement.table();
    task.describe(text, "");
    if (placement.lifetime() != Placement.Lifetime.STATEMENT) {
      caller.session().user().checkWrites();
    }
    Map<String, String> metadata = batches.schema().map(Schema::getCustomMetadata).orElse(Map.of());
    task.describe(text, metadata.getOrDefault("hopscore.tag", ""));
    if (placement.areFiles()) {
      new FilePut(placement, metadata, caller, answers).run(batches, allocator);
    } else {
      placement.place(
          placement.table(),
          metadata.getOrDefault(INPUTS, ""),
          caller,
          start -> committed(batches, start));
    }
  }

  /** All the rows of a call, which must end in the commit marker. */
  private static Upload committed(Incoming batches, Placement.Start start) {
    Upload upload = batches.into(start);
    try {
      batches.checkCommitMarker();
      return upload;
    } catch (HopscoreException e) {
      upload.close();
      throw e;
    }
  }

  private void send(byte[] answer, StreamListener<PutResult> answers) {
    try (ArrowBuf buffer = allocator.buffer(answer.length)) {
      buffer.writeBytes(answer);
      answers.onNext(PutResult.metadata(buffer));
    }
  }

  /**
   * Takes in all of the input before it sends anything, so a client may write first and read after.
   */
  private void exchange(Incoming batches, ResultStream result, Task task, Caller caller) {
    FlightDescriptor descriptor = batches.descriptor();
    if (!descriptor.isCommand()) {
      throw HopscoreException.invalid(
          "An exchange's descriptor must be a command that holds the query, and not a path.");
    }
    Tickets.Read ticket = Tickets.read(descriptor.getCommand(), caller.session().limits());
    task.describe(ticket.text(), ticket.tag());
    Cancellation cancellation = caller.cancellation();
    try (HeldInputs.Inputs held = caller.session().inputs().take(ticket.inputs(), cancellation);
        Upload input =
            batches.into(
                (schema, dictionaries) ->
                    caller.session().input("input", schema, dictionaries, cancellation))) {
      if (!ticket.earlier().isEmpty()) {
        batches.checkCommitMarker();
      }
      runScript(
          ticket,
          Stream.concat(held.uploads().stream(), Stream.of(input)).toList(),
          caller,
          statement -> {
            if (statement.isUpdate()) {
              batches.checkCommitMarker();
            }
            result.send(statement, statement.schema(), ticket.further(), task);
          });
    }
  }

  /** {@code executes} says whether an update of Flight SQL's is made now. Nothing else runs. */
  private FlightInfo info(FlightDescriptor descriptor, boolean executes) {
    try {
      Caller caller = Caller.current();
      Optional<Any> command = flightSql(descriptor);
      if (command.isPresent()) {
        return new SqlQueries(caller, descriptor, executes, allocator).info(command.get());
      } else if (descriptor.isCommand()) {
        Request request =
            Tickets.read(descriptor.getCommand(), caller.session().limits()).request();
        return Tickets.dividing(descriptor.getCommand())
            .map(query -> divided(query, request, descriptor, caller))
            .orElseGet(
                () ->
                    Tickets.info(
                        caller.schema(request), descriptor, descriptor.getCommand(), -1, -1));
      } else if (descriptor.getPath().size() != 1) {
        throw HopscoreException.invalid(
            "A path is one table's name, and not " + descriptor.getPath() + ".");
      }
      return info(caller.session().relation(descriptor.getPath().get(0)), descriptor);
    } catch (Throwable e) {
      throw Statuses.of(e);
    }
  }

  private static FlightInfo divided(
      Query query, Request request, FlightDescriptor descriptor, Caller caller) {
    // The whole result, from the snapshot of an earlier part or else from the latest.
    Part whole = Part.newBuilder().setSnapshot(query.getPart().getSnapshot()).setCount(1).build();
    return caller.call(
        request.sql(),
        task -> {
          try (Prepared statement =
              caller.prepare(new Request(request.sql(), request.parameters(), whole))) {
            List<FlightEndpoint> parts =
                statement.divide(query.getMostParts()).stream()
                    .map(
                        part ->
                            new FlightEndpoint(
                                new Ticket(
                                    Any.pack(query.toBuilder().setPart(part).build())
                                        .toByteArray())))
                    .toList();
            return new FlightInfo(statement.schema(), descriptor, parts, -1, -1);
          }
        });
  }

  private static FlightInfo info(Relation table, FlightDescriptor descriptor) {
    return Tickets.info(
        table.schema().get(),
        descriptor,
        Request.allOf(table.name()).sql().getBytes(UTF_8),
        table.bytes(),
        table.rows());
  }

  private static Optional<Any> flightSql(FlightDescriptor descriptor) {
    return descriptor.isCommand() ? Tickets.flightSql(descriptor.getCommand()) : Optional.empty();
  }
}
