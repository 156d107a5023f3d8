package io.hopscore.flight;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import io.grpc.netty.NettyServerBuilder;
import io.hopscore.api.HopscoreException;
import io.hopscore.auth.ListenerConfig;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.engine.Engine;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.apache.arrow.flight.FlightRuntimeException;
import org.apache.arrow.flight.FlightServer;
import org.apache.arrow.flight.Location;
import org.apache.arrow.flight.NoOpFlightProducer;
import org.apache.arrow.memory.BufferAllocator;
import org.slf4j.LoggerFactory;

/** Serves an {@link Engine} over Arrow Flight. */
public final class Server implements AutoCloseable {
  private static final Duration SHUTDOWN_WAIT = Duration.ofSeconds(10);
  private static final Duration FAREWELL = Duration.ofMillis(500);
  private static final long LEAST_FREE_BYTES = 1 << 20;
  // Flight reads the dictionaries before a batch by recursion, a call deeper for each column.
  private static final long UPLOAD_STACK_BYTES = 4 << 20;

  private final TransferMemory memory = new TransferMemory();
  private final ExecutorService threads = newPool("hopscore-call-%d", 0);
  private final ExecutorService uploads = newPool("hopscore-upload-%d", UPLOAD_STACK_BYTES);
  private final Cancellation warming = new Cancellation();
  private final Engine engine;
  private final Admission admission;
  private final UnreadResults unread;
  private final FlightServer flight;
  private final URI uri;
  private volatile boolean draining;

  /** Starts listening. Port 0 picks a free one. The engine must outlive the server. */
  public Server(Engine engine, ListenerConfig listener, int port) {
    this(
        engine,
        listener,
        Location.forGrpcInsecure(listener.host(), port),
        "Choose another --host or --port.");
  }

  /** Listens on a Unix socket in place of the configured host, which needs Linux. */
  public Server(Engine engine, ListenerConfig listener, Path socket) {
    this(
        engine,
        listener,
        Location.forGrpcDomainSocket(absent(socket).toAbsolutePath().toString()),
        "Choose another --socket.");
  }

  private Server(Engine engine, ListenerConfig listener, Location address, String advice) {
    this.engine = engine;
    Transport layers = new Transport(engine, listener.access(), memory, threads, uploads);
    this.admission = layers.admission();
    this.unread = layers.unread();
    Consumer<NettyServerBuilder> transport =
        builder -> {
          layers.configure(builder, listener.tls());
          Transport.enlargeBuffers(builder);
        };
    try {
      flight =
          FlightServer.builder(memory.all(), address, new NoOpFlightProducer())
              .executor(threads)
              .transportHint("grpc.builderConsumer", transport)
              .build()
              .start();
    } catch (IOException | IllegalArgumentException | UnsupportedOperationException e) {
      threads.shutdown();
      uploads.shutdown();
      unread.close();
      throw new HopscoreException(
          HopscoreException.Code.UNAVAILABLE,
          "Cannot listen on %s: %s. %s"
              .formatted(address.getUri(), Throwables.getRootCause(e).getMessage(), advice),
          e);
    }
    this.uri =
        URI.create(
            address.getUri().getHost() == null
                ? "grpc+unix://" + address.getUri().getRawPath()
                : (listener.tls() == null ? "grpc://" : "grpc+tls://")
                    + listener.authority(flight.getPort()));
  }

  /**
   * Has the JIT compile the common paths in the background, which takes some seconds of one core.
   */
  public Server warmUp() {
    threads.execute(
        () -> {
          try {
            WarmUp.run(engine, warming);
          } catch (HopscoreException | FlightRuntimeException | IOException e) {
            LoggerFactory.getLogger(Server.class).debug("The warm-up ended early", e);
          } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
          }
        });
    return this;
  }

  public URI uri() {
    return uri;
  }

  public BufferAllocator allocator() {
    return memory.results();
  }

  public boolean isDraining() {
    return draining;
  }

  /** Why a new client's work would not be admitted now, if it would not. */
  public Optional<String> overload() {
    Engine.Usage usage = engine.usage();
    Limits limits = engine.limits();
    if (connections() >= limits.most(Limit.CONNECTIONS)) {
      return Optional.of("there are as many connections as --max-connections allows");
    } else if (usage.queued() + usage.stalled() >= limits.most(Limit.QUEUED)) {
      return Optional.of("as many statements are waiting as --max-queued allows");
    } else if (memory.isClogged() || memory.isQueueFull()) {
      return Optional.of("uploads and unread results fill their share of --memory");
    } else if (usage.limitBytes() - usage.usedBytes() < LEAST_FREE_BYTES) {
      return Optional.of("statements fill the working memory");
    }
    return Optional.empty();
  }

  public int connections() {
    return admission.connections();
  }

  /** The memory of the batches that are on their way in or out. */
  public long arrowBytes() {
    return memory.all().getAllocatedMemory();
  }

  /** Takes no more calls, and waits so long for those under way, unless it is hurried. */
  public void drain(Duration patience, BooleanSupplier hurried) {
    draining = true;
    warming.cancel();
    flight.shutdown();
    long start = System.nanoTime();
    // Idle clients keep their connections open, so it is the statements that are waited for.
    while ((!engine.usage().isIdle() || arrowBytes() > 0 || !unread.isEmpty())
        && !hurried.getAsBoolean()
        && System.nanoTime() - start < patience.toNanos()) {
      Uninterruptibles.sleepUninterruptibly(Duration.ofMillis(10));
    }
  }

  /** Cancels the calls that are running, and waits for them. */
  @Override
  public void close() {
    warming.cancel();
    flight.shutdown();
    engine.cancelAll("The server is stopping.");
    drain(FAREWELL, () -> false);
    unread.close();
    try {
      flight.close();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    threads.shutdown();
    uploads.shutdown();
    if (!Uninterruptibles.awaitTerminationUninterruptibly(threads, SHUTDOWN_WAIT)
        || !Uninterruptibles.awaitTerminationUninterruptibly(uploads, SHUTDOWN_WAIT)) {
      LoggerFactory.getLogger(Server.class).warn("Some calls were still running at shutdown");
    }
  }

  /** A stack of 0 bytes is one of the JVM's usual size. */
  private static ExecutorService newPool(String names, long stackBytes) {
    return new java.util.concurrent.ThreadPoolExecutor(
        0,
        Integer.MAX_VALUE,
        10,
        TimeUnit.SECONDS,
        new SynchronousQueue<>(),
        new ThreadFactoryBuilder()
            .setThreadFactory(work -> new Thread(null, work, "", stackBytes))
            .setDaemon(true)
            .setNameFormat(names)
            .build());
  }

  /** Netty would delete whatever is at the path. */
  private static Path absent(Path socket) {
    if (Files.exists(socket, LinkOption.NOFOLLOW_LINKS)) {
      throw HopscoreException.invalid(
          socket + " exists. Remove it if no server is using it, or choose another --socket.");
    }
    return socket;
  }
}
