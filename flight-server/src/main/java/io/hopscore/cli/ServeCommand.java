package io.hopscore.cli;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.hopscore.api.HopscoreException;
import io.hopscore.auth.Access;
import io.hopscore.auth.ListenerConfig;
import io.hopscore.auth.Tls;
import io.hopscore.engine.Engine;
import io.hopscore.engine.Options;
import io.hopscore.engine.User;
import io.hopscore.flight.Server;
import io.hopscore.plan.rule.Rules;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.web.WebServer;
import java.io.PrintStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

@Command(
    name = "serve",
    description = "Serves a store over Arrow Flight.",
    sortOptions = false,
    modelTransformer = LimitFlags.class)
final class ServeCommand implements Callable<Integer> {
  static final int WEB_PORT = 8816;
  private static final int LAST_PORT = 65_535;
  private static final Duration HEAD_START = Duration.ofSeconds(2);
  private static final Duration LAST_WAIT = Duration.ofSeconds(10);

  @ParentCommand @Nullable Main main;
  @Spec @Nullable CommandSpec spec;

  @Option(
      names = "--data",
      required = true,
      paramLabel = "DIR",
      description = "The store, which is created if need be.")
  @Nullable Path data;

  @Option(names = "--host", description = "The address to listen on. Default: 127.0.0.1.")
  String host = "127.0.0.1";

  @Option(
      names = "--port",
      description = "Default: 8815. With 0, free ones are picked for both ports.")
  int port = 8815;

  @Option(names = "--web-port", paramLabel = "PORT", description = "For HTTP. Default: 8816.")
  @Nullable Integer webPort;

  @Option(names = "--no-web", description = "Serve no HTTP.")
  boolean noWeb;

  @Option(
      names = "--socket",
      paramLabel = "PATH",
      description = "A Unix socket to listen on, in place of the ports. Linux only.")
  @Nullable Path socket;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description = "Let in only these tokens. Each line is: TOKEN [read-only|read-write [NAME]]")
  @Nullable Path tokenFile;

  @Option(names = "--tls-cert", paramLabel = "FILE", description = "The certificate chain, in PEM.")
  @Nullable Path certificates;

  @Option(names = "--tls-key", paramLabel = "FILE", description = "Its private key, in PEM.")
  @Nullable Path key;

  @Option(names = "--insecure", description = "Allow a host other than loopback without tokens.")
  boolean insecure;

  @Option(names = "--threads", paramLabel = "N", description = "The cores to use. Default: all.")
  int threads = Runtime.getRuntime().availableProcessors();

  @Option(
      names = "--no-result-cache",
      description = "Keep nothing that one query has computed of a chunk or a series for the next.")
  boolean noResultCache;

  @Option(
      names = "--log-queries",
      description = "Log every statement, with its literals, and not only slow ones and bugs.")
  boolean logsAll;

  @Option(
      names = "--slow-query",
      paramLabel = "SECONDS",
      description = "Log statements that take this long. Default: 10.")
  double slowSeconds = 10;

  @Option(
      names = "--drain",
      paramLabel = "SECONDS",
      description = "How long statements may go on after SIGTERM. Default: 20.")
  double drainSeconds = 20;

  // For a program that starts a server of its own, which lets in only those that come through the
  // lease server, and ends with the last of them. They are told the text, which has the program's
  // options.
  @Option(names = "--private", hidden = true)
  @Nullable String privateOptions;

  // With --private: the store is deleted at the end.
  @Option(names = "--temporary", hidden = true)
  boolean deletesStore;

  private final String ownerToken = Access.newToken();
  private final String pageToken = Access.newToken();

  @Override
  public Integer call() throws InterruptedException {
    if (threads < 1 || !(slowSeconds >= 0) || !(drainSeconds >= 0)) {
      throw HopscoreException.invalid(
          threads < 1
              ? "--threads must be at least 1."
              : "--slow-query and --drain cannot be negative.");
    }
    if (Math.min(port, requireNonNullElse(webPort, 0)) < 0
        || Math.max(port, requireNonNullElse(webPort, 0)) > LAST_PORT) {
      throw HopscoreException.invalid("--port and --web-port must be from 0 to " + LAST_PORT + ".");
    }
    System.setProperty("org.slf4j.simpleLogger.log." + QueryLog.class.getName(), "info");
    ListenerConfig listener = listener();
    Options options =
        Options.defaults()
            .withThreads(threads)
            .withRules(noResultCache ? Rules.ALL.without(Tactic.CHUNK_CACHING) : Rules.ALL);
    PrintStream out = requireNonNull(main).out();
    try (Engine engine =
        new Engine(
            requireNonNull(data),
            options.withLimits(LimitFlags.of(requireNonNull(spec), options.memoryBytes(), data)))) {
      engine.observe(new QueryLog(logsAll ? Duration.ZERO : duration(slowSeconds), logsAll));
      serve(engine, listener, out);
    } finally {
      if (deletesStore && privateOptions != null) {
        DemoCommand.delete(requireNonNull(data));
      }
    }
    return 0;
  }

  private void serve(Engine engine, ListenerConfig listener, PrintStream out)
      throws InterruptedException {
    StopSignal signal = new StopSignal();
    try (Server server =
            socket == null
                ? new Server(engine, listener, port)
                : new Server(engine, listener, socket);
        PageOnDemand page = new PageOnDemand(() -> web(engine, server, listener));
        LeaseServer leases = leases(engine, server, page, signal)) {
      if (privateOptions != null) {
        requireNonNull(leases).watchInput();
        out.println("leases at " + leases.address());
      } else if (!noWeb && (socket == null || webPort != null)) {
        out.println("page at " + page.uri() + "/");
        out.println("metrics at " + page.uri() + "/metrics");
      }
      warmUp(server);
      signal.await(server, out);
      server.drain(duration(drainSeconds), signal::isRepeated);
      StopSignal.exitWithin(LAST_WAIT);
    }
  }

  /** A program that starts its own server has work for it at once, which should get the cores. */
  private void warmUp(Server server) {
    if (privateOptions == null) {
      server.warmUp();
      return;
    }
    CompletableFuture.delayedExecutor(HEAD_START.toMillis(), TimeUnit.MILLISECONDS)
        .execute(
            () -> {
              if (!server.isDraining()) {
                server.warmUp();
              }
            });
  }

  private WebServer web(Engine engine, Server server, ListenerConfig listener) {
    if (noWeb) {
      throw HopscoreException.invalid("The store's server was started with --no-web.");
    }
    return new WebServer(
        engine, server, listener, webPort != null ? webPort : port == 0 ? 0 : WEB_PORT);
  }

  /** None with --socket, which promises no port, or with TLS, where a client needs certificates. */
  private @Nullable LeaseServer leases(
      Engine engine, Server server, PageOnDemand page, StopSignal signal) {
    if (socket != null || key != null) {
      return null;
    }
    return new LeaseServer(
        requireNonNull(data),
        engine::isInPlace,
        JsonNodeFactory.instance
            .objectNode()
            .put("uri", server.uri().toString())
            .put("token", ownerToken)
            .put("options", privateOptions),
        () -> page.link(pageToken),
        privateOptions == null ? null : signal::stop);
  }

  /** A server that others share reads no files, even for the store's owner. */
  private Access access() {
    boolean isPrivate = privateOptions != null;
    return (tokenFile != null ? Access.read(tokenFile) : isPrivate ? Access.CLOSED : Access.OPEN)
        .with(ownerToken, new User("owner", true, isPrivate))
        .with(pageToken, new User("owner", true));
  }

  private ListenerConfig listener() {
    if ((certificates == null) != (key == null)) {
      throw HopscoreException.invalid("TLS needs both --tls-cert and --tls-key.");
    } else if (socket != null && key != null) {
      throw HopscoreException.invalid("A --socket has no TLS.");
    }
    ListenerConfig listener =
        new ListenerConfig(
            host,
            access(),
            certificates == null || key == null ? null : new Tls(certificates, key));
    if (listener.tls() != null) {
      listener.tls().keys();
    }
    if (!listener.isLoopback() && tokenFile == null && !insecure) {
      throw HopscoreException.invalid(
          "Anyone who can reach "
              + host
              + " could read and change every table. Give a --token-file, or allow that with --insecure.");
    } else if (!listener.isLoopback() && tokenFile != null && key == null) {
      System.err.println(
          "hopscore: without --tls-cert, tokens and data cross the network unencrypted.");
    }
    return listener;
  }

  private static Duration duration(double seconds) {
    return Duration.ofNanos((long) (seconds * 1e9));
  }
}
