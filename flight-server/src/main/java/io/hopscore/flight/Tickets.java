package io.hopscore.flight;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Utf8;
import com.google.protobuf.Any;
import com.google.protobuf.InvalidProtocolBufferException;
import io.hopscore.core.HopscoreException;
import io.hopscore.engine.Request;
import io.hopscore.proto.Parameter;
import io.hopscore.proto.Query;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a ticket or a command: SQL text, JSON, or a protobuf {@code Any}. */
final class Tickets {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
  // Text that starts with a newline can parse as an Any, so the type URL has to look like one.
  private static final Pattern TYPE_URL = Pattern.compile("[\\w./:-]*/\\w+(\\.\\w+)+");

  private static final Pattern JACKSON_HINT =
      Pattern.compile(
          "(: enable `|: not allowed as per `| \\(start marker| \\(for \\w+ starting| \\(bound as).*",
          Pattern.DOTALL);

  /** A request, and its own time limit, which is zero if it has none. */
  record Read(Request request, Duration limit) {}

  private Tickets() {}

  static Read read(byte[] ticket) {
    Optional<Any> packed = asAny(ticket);
    if (packed.isPresent()) {
      return protobuf(packed.get());
    }
    if (!Utf8.isWellFormed(ticket)) {
      throw HopscoreException.invalid(
          "A ticket must be SQL or JSON in UTF-8, or an Any that holds a hopscore.v1.Query.");
    }
    String text = new String(ticket, UTF_8);
    return new Read(
        text.stripLeading().startsWith("{") ? json(text) : new Request(text), Duration.ZERO);
  }

  /** The ticket for all of a table. */
  static byte[] ofTable(String name) {
    return ("SELECT * FROM \"" + name.replace("\"", "\"\"") + '"').getBytes(UTF_8);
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
    if (!packed.is(Query.class)) {
      throw HopscoreException.invalid(
          "The ticket holds a " + packed.getTypeUrl() + ", and not a hopscore.v1.Query.");
    }
    try {
      Query query = packed.unpack(Query.class);
      List<@Nullable Object> values = new ArrayList<>();
      query.getParametersList().forEach(parameter -> values.add(value(parameter)));
      return new Read(
          new Request(query.getSql(), values),
          Duration.ofMillis(Math.max(0, query.getTimeLimitMillis())));
    } catch (InvalidProtocolBufferException e) {
      throw HopscoreException.invalid(
          "The ticket's hopscore.v1.Query cannot be read: " + e.getMessage());
    }
  }

  private static @Nullable Object value(Parameter parameter) {
    return switch (parameter.getValueCase()) {
      case BOOL_VALUE -> parameter.getBoolValue();
      case INT_VALUE -> parameter.getIntValue();
      case DOUBLE_VALUE -> parameter.getDoubleValue();
      case TEXT_VALUE -> parameter.getTextValue();
      case DATE_DAYS -> LocalDate.ofEpochDay(parameter.getDateDays());
      case TIMESTAMP_MICROS ->
          Instant.EPOCH.plus(parameter.getTimestampMicros(), java.time.temporal.ChronoUnit.MICROS);
      case VALUE_NOT_SET -> null;
    };
  }

  private static Request json(String text) {
    JsonNode ticket;
    try {
      ticket = JSON.readTree(text);
    } catch (JsonProcessingException e) {
      throw HopscoreException.invalid(
          "The ticket is not valid JSON: "
              + JACKSON_HINT.matcher(e.getOriginalMessage()).replaceFirst("")
              + ".");
    }
    JsonNode params = ticket.path("params");
    boolean hasParams = ticket.has("params");
    if (!ticket.path("sql").isTextual()
        || (hasParams && !params.isArray() && !params.isNull())
        || ticket.size() > (hasParams ? 2 : 1)) {
      throw HopscoreException.invalid(
          "A JSON ticket has the text \"sql\", the optional list \"params\", and nothing else.");
    }
    return new Request(ticket.get("sql").textValue(), values(params));
  }

  private static List<@Nullable Object> values(JsonNode list) {
    List<@Nullable Object> values = new ArrayList<>();
    list.forEach(node -> values.add(value(node)));
    return values;
  }

  private static @Nullable Object value(JsonNode node) {
    if (node.isObject() || (node.isIntegralNumber() && !node.canConvertToLong())) {
      throw HopscoreException.invalid(
          "The parameter " + node + " is not a 64-bit number, text, boolean, null or list.");
    } else if (node.isNumber()) {
      return node.isIntegralNumber() ? (Object) node.longValue() : (Object) node.doubleValue();
    } else if (node.isArray()) {
      return values(node);
    }
    return node.isBoolean() ? (Object) node.booleanValue() : node.textValue();
  }
}
