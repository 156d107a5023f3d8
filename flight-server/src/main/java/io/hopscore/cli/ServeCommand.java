package io.hopscore.cli;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.HopscoreException;
import io.hopscore.engine.Engine;
import io.hopscore.engine.Options;
import io.hopscore.flight.Server;
import java.io.PrintStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

@Command(name = "serve", description = "Serves a store over Arrow Flight.", sortOptions = false)
final class ServeCommand implements Callable<Integer> {
  @ParentCommand @Nullable Main main;

  @Option(
      names = "--data",
      required = true,
      paramLabel = "DIR",
      description = "The store, which is created if need be.")
  @Nullable Path data;

  @Option(names = "--host", description = "The address to listen on. Default: 127.0.0.1.")
  String host = "127.0.0.1";

  @Option(names = "--port", description = "Default: 8815. With 0, a free one is picked.")
  int port = 8815;

  @Option(
      names = "--socket",
      paramLabel = "PATH",
      description = "A Unix socket to listen on, in place of the host and port. Linux only.")
  @Nullable Path socket;

  @Option(
      names = "--threads",
      paramLabel = "N",
      description = "The most threads per query. Default: all cores.")
  int threads = Runtime.getRuntime().availableProcessors();

  @Option(
      names = "--timeout",
      paramLabel = "SECONDS",
      description = "The longest that a query may run. Default: no limit.")
  double timeout;

  @Override
  public Integer call() throws InterruptedException {
    if (threads < 1 || !(timeout >= 0)) {
      throw HopscoreException.invalid(
          threads < 1 ? "--threads must be at least 1." : "--timeout cannot be negative.");
    }
    Options options =
        Options.defaults()
            .withThreads(threads)
            .withTimeout(Duration.ofMillis((long) Math.ceil(timeout * 1000)));
    try (Engine engine = new Engine(requireNonNull(data), options)) {
      Server server = socket == null ? new Server(engine, host, port) : new Server(engine, socket);
      serveUntilStopped(server.warmUp(), requireNonNull(main).out(), () -> {});
    }
    return 0;
  }

  /** Announces a server, and returns only when the process is told to end. */
  static void serveUntilStopped(Server server, PrintStream out, Runnable afterwards)
      throws InterruptedException {
    CountDownLatch stopped = new CountDownLatch(1);
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(
                () -> {
                  server.close();
                  afterwards.run();
                  stopped.countDown();
                }));
    out.println("listening on " + server.uri());
    out.flush();
    stopped.await();
  }
}
