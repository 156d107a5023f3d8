package io.hopscore.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.primitives.Longs;
import io.hopscore.api.HopscoreException;
import io.hopscore.flight.Tickets;
import io.hopscore.output.ArrowPrinter;
import io.hopscore.output.CsvPrinter;
import io.hopscore.output.JsonPrinter;
import io.hopscore.output.JsonTablePrinter;
import io.hopscore.output.ParquetPrinter;
import io.hopscore.output.ResultPrinter;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;

/** {@code POST /query}: a ticket in, and its rows out in the format that is accepted. */
final class QueryEndpoint {
  static final String PATH = "/query";

  private static final String JSON = "application/json";
  private static final String LINES = "application/x-ndjson";
  private static final String ARROW = "application/vnd.apache.arrow.stream";
  private static final String CSV = "text/csv";
  private static final List<String> MEDIA_TYPES =
      List.of(JSON, LINES, ARROW, CSV, "application/vnd.apache.parquet");

  private QueryEndpoint() {}

  static void answer(Exchange exchange) throws IOException {
    String mediaType = accepted(exchange);
    long limit = limit(exchange, mediaType);
    Tickets.Read ticket =
        Tickets.read(exchange.body().getBytes(UTF_8), exchange.session().limits());
    exchange.session().setTimeLimitMillis(ticket.limitMillis());
    try (ArrowReader rows =
        exchange.start(ticket.request().sql(), ticket.tag(), ticket.request())) {
      HeldOutput body =
          exchange.answer(
              mediaType.equals(CSV) ? CSV + "; charset=utf-8" : mediaType, mediaType.equals(LINES));
      PrintStream out = new PrintStream(body, false, UTF_8);
      ResultPrinter printer =
          switch (mediaType) {
            case JSON -> new JsonTablePrinter(out, limit);
            case LINES -> new JsonPrinter(out);
            case ARROW -> new ArrowPrinter(out);
            case CSV -> new CsvPrinter(out, false);
            default -> new ParquetPrinter(out);
          };
      printer.printAll(rows);
      body.close();
    }
  }

  private static String accepted(Exchange exchange) {
    List<String> wanted = exchange.request().getHeaders().getQualityCSV(HttpHeader.ACCEPT);
    return (wanted.isEmpty() ? Stream.of(JSON) : wanted.stream())
        .map(type -> type.replaceFirst(";.*", "").toLowerCase(Locale.ROOT))
        .map(type -> type.equals("*/*") || type.equals("application/*") ? JSON : type)
        .filter(MEDIA_TYPES::contains)
        .findFirst()
        .orElseThrow(
            () ->
                new Refusal(
                    HttpStatus.NOT_ACCEPTABLE_406,
                    "Accept one of " + String.join(", ", MEDIA_TYPES) + "."));
  }

  private static long limit(Exchange exchange, String mediaType) {
    String text = Exchange.parameters(exchange.request()).getValue("limit");
    Long limit = text == null ? Long.valueOf(Long.MAX_VALUE) : Longs.tryParse(text);
    if (limit == null || limit < 0 || (text != null && !mediaType.equals(JSON))) {
      throw HopscoreException.invalid(
          "The limit is a number of rows, and is for " + JSON + " only.");
    }
    return limit;
  }
}
