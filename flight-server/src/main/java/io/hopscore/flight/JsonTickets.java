package io.hopscore.flight;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.base.Strings;
import com.google.common.collect.ImmutableMap;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.engine.Request;
import io.hopscore.proto.ParameterValues;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads a ticket in JSON. */
final class JsonTickets {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
  private static final Pattern JACKSON_HINT =
      Pattern.compile(
          "(: enable `|: not allowed as per `| \\(start marker| \\(for \\w+ starting| \\(bound as).*",
          Pattern.DOTALL);
  private static final ImmutableMap<String, Predicate<JsonNode>> FIELDS =
      ImmutableMap.of(
          "sql",
          JsonNode::isTextual,
          "params",
          node -> node.isContainerNode() || node.isNull(),
          "timeout",
          node -> node.isNull() || (node.isNumber() && node.doubleValue() >= 0),
          "tag",
          node -> node.isTextual() || node.isNull(),
          "script",
          JsonNode::isBoolean,
          "inputs",
          JsonNode::isTextual);
  // The values that JSON lacks are written as {"date": "2024-01-31"}.
  private static final ImmutableMap<String, Function<String, Object>> TYPED =
      ImmutableMap.of(
          "date", LocalDate::parse,
          "time", LocalTime::parse,
          "timestamp", JsonTickets::timestamp,
          "interval", Duration::parse,
          "decimal", ParameterValues::decimal,
          "double", Double::valueOf,
          "blob", Base64.getDecoder()::decode);

  private JsonTickets() {}

  static Tickets.Read read(String text, Limits limits) {
    JsonNode ticket;
    try {
      countValues(text, limits);
      ticket = JSON.readTree(text);
    } catch (JsonProcessingException e) {
      throw HopscoreException.invalid(
          "The ticket is not valid JSON: "
              + JACKSON_HINT.matcher(e.getOriginalMessage()).replaceFirst("")
              + ".");
    }
    boolean sound = ticket.has("sql");
    for (Map.Entry<String, JsonNode> field : ticket.properties()) {
      sound &= FIELDS.getOrDefault(field.getKey(), node -> false).test(field.getValue());
    }
    if (!sound) {
      throw HopscoreException.invalid(
          "A JSON ticket has the text \"sql\", and may have the list or object \"params\", the seconds \"timeout\", the texts \"tag\" and \"inputs\", and the boolean \"script\".");
    }
    List<Request> requests = requests(ticket, limits);
    return new Tickets.Read(
        requests.get(requests.size() - 1),
        List.of(),
        (long) Math.ceil(ticket.path("timeout").doubleValue() * 1000),
        Strings.nullToEmpty(ticket.path("tag").textValue()),
        requests.subList(0, requests.size() - 1),
        ticket.path("inputs").asText());
  }

  /** Too many are refused before they take up memory. */
  private static void countValues(String text, Limits limits) throws JsonProcessingException {
    if (text.length() <= limits.most(Limit.PARAMETERS)) {
      return;
    }
    try (JsonParser tokens = JSON.createParser(text)) {
      // The ticket, its fields and their values are none, and a typed value counts once.
      long values = -1L - FIELDS.size();
      for (JsonToken token = tokens.nextToken(); token != null; token = tokens.nextToken()) {
        boolean isInner =
            tokens.getParsingContext().inObject()
                && tokens.getParsingContext().getEntryCount() == 1;
        values += token.isStructStart() || (token.isScalarValue() && !isInner) ? 1 : 0;
        limits.check(Limit.PARAMETERS, values);
      }
    } catch (JsonProcessingException e) {
      throw e;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<Request> requests(JsonNode ticket, Limits limits) {
    String sql = ParameterValues.text(ticket.get("sql").textValue());
    JsonNode params = ticket.path("params");
    boolean isScript = ticket.path("script").booleanValue();
    if (!params.isObject()) {
      return isScript
          ? Request.script(sql, values(params), limits)
          : List.of(new Request(sql, values(params)));
    }
    Map<String, @Nullable Object> named = new HashMap<>();
    params.properties().forEach(field -> named.put(field.getKey(), value(field.getValue())));
    return isScript
        ? Request.script(sql, named, limits)
        : List.of(Request.named(sql, named, limits));
  }

  private static List<@Nullable Object> values(JsonNode list) {
    List<@Nullable Object> values = new ArrayList<>();
    list.forEach(node -> values.add(value(node)));
    return values;
  }

  private static @Nullable Object value(JsonNode node) {
    if (node.isObject()) {
      return typed(node);
    } else if (node.isIntegralNumber()) {
      return node.canConvertToLong()
          ? (Object) node.longValue()
          : ParameterValues.decimal(node.asText());
    } else if (node.isNumber()) {
      return node.doubleValue();
    } else if (node.isArray()) {
      return values(node);
    } else if (node.isTextual()) {
      return ParameterValues.text(node.textValue());
    }
    return node.isBoolean() ? node.booleanValue() : null;
  }

  private static @Nullable Object typed(JsonNode node) {
    String type = node.size() == 1 ? node.fieldNames().next() : "";
    Function<String, Object> parser = TYPED.get(type);
    if (parser == null || !node.get(type).isTextual()) {
      throw HopscoreException.invalid(
          "The parameter %s is not a number, text, boolean, null or list, nor a text under one of the names %s."
              .formatted(node, String.join(", ", TYPED.keySet())));
    }
    try {
      // This holds it to the range that every other ticket has.
      return ParameterValues.read(
              ParameterValues.write(List.of(parser.apply(node.get(type).textValue()))))
          .get(0);
    } catch (DateTimeException | IllegalArgumentException e) {
      throw HopscoreException.invalid(
          "The parameter "
              + node
              + " cannot be read. Times are written as in ISO 8601, and blobs in base64.");
    }
  }

  private static Object timestamp(String text) {
    return DateTimeFormatter.ISO_DATE_TIME.parseBest(
        text, OffsetDateTime::from, LocalDateTime::from);
  }
}
