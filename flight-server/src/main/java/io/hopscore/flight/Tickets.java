package io.hopscore.flight;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import com.google.protobuf.Any;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Limits;
import io.hopscore.engine.Request;
import io.hopscore.flight.sql.Commands;
import io.hopscore.proto.ParameterValues;
import io.hopscore.proto.Query;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.arrow.flight.FlightDescriptor;
import org.apache.arrow.flight.FlightEndpoint;
import org.apache.arrow.flight.FlightInfo;
import org.apache.arrow.flight.Ticket;
import org.apache.arrow.flight.sql.impl.FlightSql.TicketStatementQuery;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Reads a ticket or a command: SQL text, JSON, or a protobuf {@code Any}. */
public final class Tickets {
  // Text that starts with a newline can parse as an Any, so the type URL has to look like one.
  private static final Pattern TYPE_URL = Pattern.compile("[\\w./:-]{0,200}/\\w+(\\.\\w+){1,20}");

  /**
   * What a ticket asks for.
   *
   * @param further more sets of values, for each of which the request runs again
   * @param limitMillis its own time limit, or zero
   * @param earlier the statements of its script that run before the request
   * @param inputs the handle of the tables that were sent ahead for it, or empty
   */
  public record Read(
      Request request,
      List<List<@Nullable Object>> further,
      long limitMillis,
      String tag,
      List<Request> earlier,
      String inputs) {
    Read(Request request, List<List<@Nullable Object>> further, long limitMillis, String tag) {
      this(request, further, limitMillis, tag, List.of(), "");
    }

    /** What it is listed as. The comment keeps a script from passing for its first statement. */
    String text() {
      return earlier.isEmpty()
          ? request.sql()
          : Stream.concat(earlier.stream(), Stream.of(request))
              .map(Request::sql)
              .collect(Collectors.joining("; ", "/* script */ ", ""));
    }
  }

  private Tickets() {}

  public static Read read(byte[] ticket, Limits limits) {
    Optional<Any> packed = asAny(ticket);
    if (packed.isPresent()) {
      return protobuf(packed.get());
    }
    if (!Utf8.isWellFormed(ticket)) {
      throw HopscoreException.invalid(
          "A ticket must be SQL or JSON in UTF-8, or an Any that holds a hopscore.v1.Query.");
    }
    String text = new String(ticket, UTF_8);
    return text.stripLeading().startsWith("{")
        ? JsonTickets.read(text, limits)
        : new Read(new Request(text), List.of(), 0, "");
  }

  /** The message in some bytes, if they hold one of Flight SQL's. */
  static Optional<Any> flightSql(byte[] bytes) {
    return asAny(bytes).filter(any -> any.getTypeUrl().contains("/arrow.flight.protocol.sql."));
  }

  /**
   * Flight SQL's ticket for a statement and some sets of values. It holds them all, so that any
   * connection can redeem it: a {@code Query} for each set, of which only the first has the text.
   */
  public static byte[] of(String sql, List<List<@Nullable Object>> sets) {
    ByteString.Output handle = ByteString.newOutput();
    try {
      for (List<@Nullable Object> values : sets) {
        Query.newBuilder()
            .setSql(handle.size() == 0 ? sql : "")
            .addAllParameters(ParameterValues.write(values))
            .build()
            .writeDelimitedTo(handle);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return Any.pack(
            TicketStatementQuery.newBuilder().setStatementHandle(handle.toByteString()).build())
        .toByteArray();
  }

  /** The query in a command, if that asks for its result to be divided. */
  static Optional<Query> dividing(byte[] command) {
    return asAny(command)
        .filter(any -> any.is(Query.class))
        .map(any -> Commands.unpack(any, Query.class))
        .filter(query -> query.getMostParts() > 0);
  }

  /** A flight with one endpoint, which has no location. */
  public static FlightInfo info(
      Schema schema, FlightDescriptor descriptor, byte[] ticket, long bytes, long rows) {
    return new FlightInfo(
        schema, descriptor, List.of(new FlightEndpoint(new Ticket(ticket))), bytes, rows);
  }

  private static Optional<Any> asAny(byte[] ticket) {
    try {
      return ticket.length == 0 || ticket[0] != '\n'
          ? Optional.empty()
          : Optional.of(Any.parseFrom(ticket))
              .filter(any -> TYPE_URL.matcher(any.getTypeUrl()).matches());
    } catch (InvalidProtocolBufferException e) {
      return Optional.empty();
    }
  }

  private static Read protobuf(Any packed) {
    List<Query> queries = new ArrayList<>();
    if (packed.is(Query.class)) {
      queries.add(Commands.unpack(packed, Query.class));
    } else if (packed.is(TicketStatementQuery.class)) {
      try (InputStream in =
          Commands.unpack(packed, TicketStatementQuery.class).getStatementHandle().newInput()) {
        while (in.available() > 0) {
          queries.add(Query.parseDelimitedFrom(in));
        }
      } catch (IOException e) {
        queries.clear();
      }
    }
    if (queries.isEmpty()) {
      throw HopscoreException.invalid(
          "The ticket holds a "
              + packed.getTypeUrl()
              + ", and not a hopscore.v1.Query or a ticket that GetFlightInfo gave.");
    }
    Query first = queries.get(0);
    return new Read(
        new Request(
            first.getSql(),
            ParameterValues.read(first.getParametersList()),
            first.hasPart() ? first.getPart() : null),
        queries.stream()
            .skip(1)
            .map(query -> ParameterValues.read(query.getParametersList()))
            .toList(),
        Math.max(0, first.getTimeLimitMillis()),
        first.getTag());
  }
}
