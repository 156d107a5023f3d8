package io.hopscore.flight;

import io.grpc.BindableService;
import io.grpc.Codec;
import io.grpc.DecompressorRegistry;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallExecutorSupplier;
import io.grpc.netty.GrpcSslContexts;
import io.grpc.netty.InternalProtocolNegotiators;
import io.grpc.netty.NettyServerBuilder;
import io.hopscore.api.HopscoreException;
import io.hopscore.auth.Access;
import io.hopscore.auth.Tls;
import io.hopscore.engine.Engine;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLException;
import org.apache.arrow.flight.FlightGrpcUtils;
import org.apache.arrow.flight.auth.ServerAuthHandler;
import org.jspecify.annotations.Nullable;

/** What stands between gRPC and the calls of one server: its tokens, its limits and its threads. */
record Transport(
    TransferMemory memory,
    Admission admission,
    Authenticator gate,
    UnreadResults unread,
    ExecutorService threads,
    ExecutorService uploads) {
  // A connection whose peer has vanished is found by a ping, and then gives up its session.
  private static final long PING_SECONDS = 300;
  private static final int BUFFER_BYTES = Math.min(1 << 20, TransferMemory.QUEUED_BYTES);

  Transport(
      Engine engine,
      Access access,
      TransferMemory memory,
      ExecutorService threads,
      ExecutorService uploads) {
    this(
        memory,
        new Admission(engine.limits(), memory),
        new Authenticator(engine, access, threads),
        new UnreadResults(engine, memory),
        threads,
        uploads);
  }

  /** Adds Flight's service, in place of any that is there, and all that goes with it. */
  @SuppressWarnings(
      "deprecation") // The service's factory takes only the old kind of authentication.
  void configure(NettyServerBuilder builder, @Nullable Tls tls) {
    BindableService flight =
        FlightGrpcUtils.createFlightService(
            memory.all(), new Calls(memory.results(), threads), ServerAuthHandler.NO_OP, uploads);
    builder
        .addService(UploadReader.in(flight.bindService(), memory.all()))
        .intercept(new RawMessages())
        .intercept(admission)
        .intercept(unread)
        .intercept(gate)
        .addTransportFilter(gate)
        .addStreamTracerFactory(unread)
        .addStreamTracerFactory(admission)
        // A message that gRPC had compressed would slip under the limit on sizes.
        .decompressorRegistry(DecompressorRegistry.emptyInstance().with(Codec.Identity.NONE, false))
        .flowControlWindow(TransferMemory.WINDOW_BYTES)
        .keepAliveTime(PING_SECONDS, TimeUnit.SECONDS)
        .directExecutor()
        .callExecutor(
            new ServerCallExecutorSupplier() {
              // DoGet hands its work to a thread itself, so it is spared a second hand-over.
              @Override
              public <Q, R> @Nullable Executor getExecutor(
                  ServerCall<Q, R> call, Metadata headers) {
                return "DoGet".equals(call.getMethodDescriptor().getBareMethodName())
                    ? null
                    : threads;
              }
            });
    builder.protocolNegotiator(
        admission.around(
            tls == null
                ? InternalProtocolNegotiators.serverPlaintext()
                : InternalProtocolNegotiators.serverTls(context(tls))));
  }

  private static SslContext context(Tls tls) {
    try {
      return GrpcSslContexts.configure(SslContextBuilder.forServer(tls.keys())).build();
    } catch (SSLException e) {
      throw HopscoreException.io("set up TLS", e);
    }
  }

  /** Netty would read and write a socket 64 KB at a time, with a system call for each. */
  static void enlargeBuffers(NettyServerBuilder builder) {
    builder
        .withChildOption(
            ChannelOption.WRITE_BUFFER_WATER_MARK,
            new WriteBufferWaterMark(BUFFER_BYTES / 2, BUFFER_BYTES))
        .withChildOption(
            ChannelOption.RECVBUF_ALLOCATOR,
            new AdaptiveRecvByteBufAllocator(64, 2048, BUFFER_BYTES));
  }
}
