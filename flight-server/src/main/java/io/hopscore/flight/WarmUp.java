package io.hopscore.flight;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.util.concurrent.Uninterruptibles;
import io.grpc.ManagedChannel;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.NettyServerBuilder;
import io.hopscore.auth.Access;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.Engine;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.local.LocalAddress;
import io.netty.channel.local.LocalChannel;
import io.netty.channel.local.LocalIoHandler;
import io.netty.channel.local.LocalServerChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.arrow.flight.AsyncPutListener;
import org.apache.arrow.flight.FlightClient;
import org.apache.arrow.flight.FlightDescriptor;
import org.apache.arrow.flight.FlightGrpcUtils;
import org.apache.arrow.flight.FlightStream;
import org.apache.arrow.flight.Ticket;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.util.AutoCloseables;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.IntVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * Has the JIT compile a call's whole way before a user's first queries need it. It uploads a small
 * table to a scratch engine and queries that, through gRPC but inside this process, with no socket.
 * It waits while clients keep the real engine busy, and ends once they have run enough to have
 * warmed it themselves.
 */
final class WarmUp {
  private static final int ROWS = 70_000;
  private static final int KEYS = 5_000;
  private static final long MEMORY_BYTES = 32 << 20;
  private static final Duration QUIET = Duration.ofMillis(30);
  private static final Duration PATIENCE = Duration.ofSeconds(4);
  private static final Duration SHUTDOWN_WAIT = Duration.ofSeconds(4);
  private static final int ENOUGH_STATEMENTS = 1000;

  private final Engine served;
  private final Cancellation cancellation;
  private final AtomicLong statements = new AtomicLong();
  private long seen = -1;
  private long lastPauseNanos = System.nanoTime();

  private WarmUp(Engine served, Cancellation cancellation) {
    this.served = served;
    this.cancellation = cancellation;
    served.observe(outcome -> statements.incrementAndGet());
  }

  /** Ends early, with an exception, if it is cancelled. */
  static void run(Engine served, Cancellation cancellation)
      throws IOException, InterruptedException {
    WarmUp warmUp = new WarmUp(served, cancellation);
    if (!warmUp.awaitQuiet()) {
      return;
    }
    ThreadFactory daemons = new DefaultThreadFactory("hopscore-warm-up", true);
    // These are not the real server's threads, which may stop while a connection here needs one.
    ExecutorService threads = Executors.newCachedThreadPool(daemons);
    EventLoopGroup loop = new MultiThreadIoEventLoopGroup(1, daemons, LocalIoHandler.newFactory());
    // On one loop, a local channel can lose the flush of a window update, and the upload would
    // hang.
    EventLoopGroup clientLoop =
        new MultiThreadIoEventLoopGroup(1, daemons, LocalIoHandler.newFactory());
    LocalAddress address = new LocalAddress(UUID.randomUUID().toString());
    BufferAllocator allocator = new RootAllocator();
    try (Engine scratch = served.scratch(MEMORY_BYTES)) {
      Transport transport =
          new Transport(scratch, Access.OPEN, new TransferMemory(), threads, threads);
      NettyServerBuilder builder =
          NettyServerBuilder.forAddress(address)
              .channelType(LocalServerChannel.class)
              .bossEventLoopGroup(loop)
              .workerEventLoopGroup(loop);
      transport.configure(builder, null);
      io.grpc.Server server = builder.build().start();
      ManagedChannel channel =
          NettyChannelBuilder.forAddress(address)
              .channelType(LocalChannel.class, LocalAddress.class)
              .eventLoopGroup(clientLoop)
              .withOption(ChannelOption.SO_KEEPALIVE, null)
              .usePlaintext()
              .directExecutor()
              .maxInboundMessageSize(Integer.MAX_VALUE)
              .build();
      try {
        cancellation.onCancel(channel::shutdownNow);
        warmUp.rehearse(
            FlightGrpcUtils.createFlightClientWithSharedChannel(allocator, channel), allocator);
      } catch (IllegalStateException e) {
        // Flight throws this for a call on the channel that cancelling has shut.
        cancellation.check();
        throw e;
      } finally {
        channel.shutdownNow();
        server.shutdownNow();
        server.awaitTermination(SHUTDOWN_WAIT.toSeconds(), TimeUnit.SECONDS);
        transport.unread().close();
      }
    } finally {
      threads.shutdown();
      // The threads end by themselves, and nothing needs to wait for that.
      var unused = List.of(loop.shutdownGracefully(), clientLoop.shutdownGracefully());
    }
  }

  private void rehearse(FlightClient client, BufferAllocator allocator) {
    upload(client, allocator);

    for (String sql : WarmUpStatements.all()) {
      if (!awaitQuiet()) {
        return;
      }
      FlightStream result = client.getStream(new Ticket(sql.getBytes(UTF_8)));
      try {
        while (result.next()) {
          cancellation.check();
        }
      } finally {
        AutoCloseables.closeNoChecked(result);
      }
    }
  }

  /** Waits for a pause in the clients' work. False if they have warmed the engine themselves. */
  private boolean awaitQuiet() {
    cancellation.check();
    while (seen < ENOUGH_STATEMENTS && (seen != statements.get() || hasYoungStatement())) {
      seen = statements.get();
      Uninterruptibles.sleepUninterruptibly(QUIET);
      cancellation.check();
    }
    return seen < ENOUGH_STATEMENTS;
  }

  /** A statement that has run for long, as a large upload does, hardly notices the warm-up. */
  private boolean hasYoungStatement() {
    long now = System.nanoTime();
    if (served.usage().isIdle()) {
      lastPauseNanos = now;
      return false;
    }
    return now - lastPauseNanos < PATIENCE.toNanos();
  }

  private static void upload(FlightClient client, BufferAllocator allocator) {
    Schema schema =
        new Schema(
            List.of(
                Field.nullable("a", new ArrowType.Int(64, true)),
                Field.nullable("b", new ArrowType.Int(32, true)),
                Field.nullable("w", new ArrowType.Int(32, true)),
                Field.nullable("label", ArrowType.Utf8.INSTANCE)));
    try (VectorSchemaRoot root = VectorSchemaRoot.create(schema, allocator)) {
      Random random = new Random(1);
      for (int row = 0; row < ROWS; row++) {
        ((BigIntVector) root.getVector(0)).setSafe(row, random.nextInt(KEYS));
        ((VarCharVector) root.getVector(3))
            .setSafe(row, ("label " + random.nextInt(1 + random.nextInt(KEYS))).getBytes(UTF_8));
        ((IntVector) root.getVector(1)).setSafe(row, (int) Math.pow(KEYS, random.nextDouble()));
        ((IntVector) root.getVector(2)).setSafe(row, 1 + random.nextInt(4));
      }
      root.setRowCount(ROWS);
      FlightClient.ClientStreamListener writer =
          client.startPut(FlightDescriptor.path("edges"), root, new AsyncPutListener());
      ArrowBuf marker = allocator.buffer(Incoming.COMMIT.length);
      marker.writeBytes(Incoming.COMMIT);
      writer.putNext(marker);
      writer.completed();
      writer.getResult();
    }
  }
}
