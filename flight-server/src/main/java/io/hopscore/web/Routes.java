package io.hopscore.web;

import com.google.common.io.ByteSource;
import com.google.common.net.InetAddresses;
import io.hopscore.auth.ListenerConfig;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.Engine;
import io.hopscore.engine.Session;
import io.hopscore.engine.User;
import io.hopscore.flight.Server;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/** Checks the token of every request, and only then looks at what it asks for. */
final class Routes extends Handler.Abstract {
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  private static final String STOP = "/page/stop";

  private interface Endpoint {
    void answer(Exchange exchange) throws IOException;
  }

  private final Engine engine;
  private final ListenerConfig listener;
  private final boolean local;
  private final Server flight;
  private final Metrics metrics;
  private final int mostRequests;
  private final Semaphore requests;
  private final Stops stops = new Stops();

  /** A request that runs statements has a thread to itself, so only so many are taken at once. */
  Routes(Engine engine, ListenerConfig listener, Server flight, int mostRequests) {
    this.engine = engine;
    this.listener = listener;
    this.local = listener.access().isOpen() && listener.isLoopback();
    this.flight = flight;
    this.metrics = new Metrics(engine, flight);
    this.mostRequests = mostRequests;
    this.requests = new Semaphore(mostRequests);
  }

  @Override
  public boolean handle(Request request, Response response, Callback done) {
    response.getHeaders().put(HttpHeader.CACHE_CONTROL, "no-store");
    response.getHeaders().put("X-Content-Type-Options", "nosniff");
    response.getHeaders().put("Content-Security-Policy", POLICY);
    response.getHeaders().put("Referrer-Policy", "same-origin");
    try {
      route(
          listener.access().authenticate(request.getHeaders().get(HttpHeader.AUTHORIZATION)),
          request,
          response,
          done);
    } catch (IOException | RuntimeException e) {
      refuse(Refusal.of(e), response, done);
    }
    return true;
  }

  private void route(User user, Request request, Response response, Callback done)
      throws IOException {
    String path = request.getHttpURI().getDecodedPath();
    Endpoint endpoint = endpoint(path);
    List<String> methods =
        path.startsWith(SparqlEndpoint.PATH)
            ? List.of("GET", "POST")
            : path.equals(QueryEndpoint.PATH) || path.equals(DroppedFiles.PATH) || path.equals(STOP)
                ? List.of("POST")
                : List.of("GET", "HEAD");
    if (!methods.contains(request.getMethod())) {
      response.getHeaders().put(HttpHeader.ALLOW, String.join(", ", methods));
      throw new Refusal(
          HttpStatus.METHOD_NOT_ALLOWED_405,
          "Use " + String.join(" or ", methods).replace(" or HEAD", "") + ".");
    } else if (flight.isDraining() && (endpoint != null || path.equals("/health/ready"))) {
      throw new Refusal(HttpStatus.SERVICE_UNAVAILABLE_503, "draining");
    } else if (endpoint != null) {
      checkHost(Request.getServerName(request));
      checkOrigin(request);
      receive(endpoint, user, request, response, done);
      return;
    } else if (Page.send(path, response, done)) {
      return;
    }
    String text =
        switch (path) {
          case "/metrics" -> metrics.text();
          case "/health/live" -> "live\n";
          case "/health/ready" -> readiness();
          default ->
              throw new Refusal(
                  HttpStatus.NOT_FOUND_404,
                  "There are /, /query, /sparql/GRAPH, /metrics, /health/live and /health/ready.");
        };
    write(HttpStatus.OK_200, text, response, done);
  }

  private String readiness() {
    Optional<String> overload = flight.overload();
    if (overload.isPresent()) {
      throw new Refusal(HttpStatus.SERVICE_UNAVAILABLE_503, "overloaded: " + overload.get());
    }
    return "ready\n";
  }

  private @Nullable Endpoint endpoint(String path) {
    if (path.startsWith(SparqlEndpoint.PATH)) {
      return exchange ->
          SparqlEndpoint.answer(path.substring(SparqlEndpoint.PATH.length()), exchange);
    }
    return switch (path) {
      case QueryEndpoint.PATH -> QueryEndpoint::answer;
      case StoreFacts.OUTLINE ->
          exchange -> StoreFacts.outline(exchange, flight.uri(), !listener.access().isOpen());
      case StoreFacts.COLUMNS -> StoreFacts::columns;
      case StoreFacts.SUGGESTIONS -> StoreFacts::suggestions;
      case STOP ->
          exchange ->
              exchange.answerJson(stops.stop(exchange.session().user(), exchange.parameter("id")));
      case DroppedFiles.PATH -> DroppedFiles::answer;
      default -> null;
    };
  }

  /** Runs a request once all of its body is here. */
  private void receive(
      Endpoint endpoint, User token, Request request, Response response, Callback done) {
    User user = new User(token.name(), token.mayWrite() && !Exchange.hasFlag(request, "read-only"));
    boolean isFile = request.getHttpURI().getDecodedPath().equals(DroppedFiles.PATH);
    if (isFile) {
      user.checkWrites();
    }
    RequestBody body =
        new RequestBody(
            request, bytes -> Exchange.checkLength(isFile ? 0 : bytes, engine.limits()));
    body.receive(
        content -> {
          try (body) {
            run(endpoint, user, request, content, response);
          } catch (IOException | RuntimeException | Error e) {
            refuse(Refusal.of(e), response, done);
            return;
          }
          done.succeeded();
        },
        failure -> {
          body.close();
          refuse(Refusal.of(failure), response, done);
        });
  }

  private void run(
      Endpoint endpoint, User user, Request request, ByteSource content, Response response)
      throws IOException {
    if (!requests.tryAcquire()) {
      throw new Refusal(
          HttpStatus.TOO_MANY_REQUESTS_429,
          "The endpoint has " + mostRequests + " requests, which is its limit. Try again.");
    }
    // The limits of the server decide how long a statement may be silent.
    request.addIdleTimeoutListener(timeout -> false);
    Cancellation cancellation = new Cancellation();
    try (Session session = engine.session(user);
        HangUp hangUp = new HangUp(request, cancellation)) {
      Exchange exchange =
          new Exchange(
              session, request, content, response, cancellation, hangUp, flight.allocator());
      // These two parameters are the page's own.
      if (!exchange.parameter("run").isEmpty()) {
        stops.start(user, exchange.parameter("run"), cancellation);
      }
      if (!exchange.parameter("snapshot").isEmpty()) {
        session.pin(exchange.parameter("snapshot"));
      }
      endpoint.answer(exchange);
    } finally {
      requests.release();
    }
  }

  /**
   * A browser would send another site's request with the password that it remembers for this one.
   */
  private static void checkOrigin(Request request) {
    String origin = request.getHeaders().get(HttpHeader.ORIGIN);
    String site = Objects.requireNonNullElse(request.getHeaders().get("Sec-Fetch-Site"), "none");
    if (!Set.of("none", "same-origin").contains(site)
        || (origin != null
            && !origin
                .replaceFirst("^https?://", "")
                .equalsIgnoreCase(request.getHeaders().get(HttpHeader.HOST)))) {
      throw new Refusal(HttpStatus.FORBIDDEN_403, "A page of another site cannot send statements.");
    }
  }

  /**
   * A site could point its own name at the loopback address, and so have a browser read the data.
   */
  private void checkHost(String name) {
    if (local
        && !name.equalsIgnoreCase("localhost")
        && !name.equalsIgnoreCase(listener.host())
        && !InetAddresses.isUriInetAddress(name)) {
      throw new Refusal(
          HttpStatus.FORBIDDEN_403,
          "Without tokens, the server answers only to localhost and to its address.");
    }
  }

  /** An answer that has begun is broken off, so that it cannot pass for whole. */
  private static void refuse(Refusal refusal, Response response, Callback done) {
    if (response.isCommitted()) {
      done.failed(new org.eclipse.jetty.io.EofException(refusal));
      return;
    } else if (refusal.status() == HttpStatus.UNAUTHORIZED_401) {
      response.getHeaders().put(HttpHeader.WWW_AUTHENTICATE, "Basic realm=\"hopscore\"");
    }
    write(refusal.status(), refusal.getMessage() + "\n", response, done);
  }

  private static void write(int status, String text, Response response, Callback done) {
    response.setStatus(status);
    response.getHeaders().put(HttpHeader.CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8");
    Content.Sink.write(response, true, text, done);
  }
}
