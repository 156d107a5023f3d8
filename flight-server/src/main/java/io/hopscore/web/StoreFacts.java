package io.hopscore.web;

import com.google.common.collect.Sets;
import io.hopscore.engine.Session;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Aggregates;
import java.io.IOException;
import java.net.URI;
import java.util.Map;
import java.util.function.Supplier;

/** The routes that tell the page what a store holds. */
final class StoreFacts {
  static final String OUTLINE = "/page/outline";
  static final String COLUMNS = "/page/columns";
  static final String SUGGESTIONS = "/page/suggestions";

  private StoreFacts() {}

  /**
   * What the page needs to know before it can ask anything, and the id of the snapshot to ask. If
   * that is the one in the parameter {@code known}, the answer has the id alone.
   */
  static void outline(Exchange exchange, URI flight, boolean needsToken) throws IOException {
    Session session = exchange.session();
    String snapshot = session.pin("");
    if (snapshot.equals(exchange.parameter("known"))) {
      exchange.answerJson(Map.of("snapshot", snapshot));
      return;
    }
    answer(
        exchange,
        "Outline of the store",
        () ->
            Map.of(
                "snapshot", snapshot,
                "outline", session.outline(),
                "flight", flight.toString(),
                "needsToken", needsToken,
                "writes", session.user().mayWrite(),
                "functions",
                    Sets.union(Functions.names(), Aggregates.names()).stream()
                        .filter(name -> name.matches("[a-z].*"))
                        .toList()));
  }

  static void columns(Exchange exchange) throws IOException {
    String table = exchange.parameter("table");
    answer(exchange, "Columns of " + table, () -> exchange.session().columns(table));
  }

  static void suggestions(Exchange exchange) throws IOException {
    String table = exchange.parameter("table");
    answer(
        exchange,
        "Suggested links of " + table,
        () -> exchange.session().suggestLinks(table, exchange.cancellation()));
  }

  private static void answer(Exchange exchange, String listedAs, Supplier<Object> work)
      throws IOException {
    exchange.answerJson(
        exchange.session().run(listedAs, "", exchange.cancellation(), task -> work.get()));
  }
}
