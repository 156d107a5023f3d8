package io.hopscore.flight;

import static java.util.Objects.requireNonNull;

import io.grpc.ForwardingServerCall;
import io.grpc.ForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.grpc.netty.GrpcHttp2ConnectionHandler;
import io.grpc.netty.InternalProtocolNegotiator.ProtocolNegotiator;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.Http2Connection;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameListenerDecorator;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.util.AsciiString;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Stands between HTTP/2 and gRPC on every connection. It turns away connections that are too many,
 * and sends each call's bytes through an {@link InboundStream}.
 */
final class Admission extends ServerStreamTracer.Factory implements ServerInterceptor {
  // A connection that is turned away has so long to make a call, and so to learn why.
  private static final long FAREWELL_SECONDS = 2;
  // gRPC asks for a call's tracer while it is handling the call's headers, on the same thread.
  private static final ThreadLocal<@Nullable InboundStream> OPENING = new ThreadLocal<>();

  private final Limits limits;
  private final TransferMemory memory;
  private final AtomicInteger connections = new AtomicInteger();

  Admission(Limits limits, TransferMemory memory) {
    this.limits = limits;
    this.memory = memory;
  }

  int connections() {
    return connections.get();
  }

  /** A negotiator that also puts this in the way of each connection's frames. */
  ProtocolNegotiator around(ProtocolNegotiator negotiator) {
    return new ProtocolNegotiator() {
      @Override
      public AsciiString scheme() {
        return negotiator.scheme();
      }

      @Override
      public ChannelHandler newHandler(GrpcHttp2ConnectionHandler grpc) {
        grpc.decoder().frameListener(new Frames(grpc));
        return negotiator.newHandler(grpc);
      }

      @Override
      public void close() {
        negotiator.close();
      }
    };
  }

  @Override
  public ServerStreamTracer newServerStreamTracer(String method, Metadata headers) {
    return requireNonNull(OPENING.get());
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    call.setOnReadyThreshold(TransferMemory.QUEUED_BYTES);
    InboundStream stream = InboundStream.KEY.get();
    Cancellation cancellation = Caller.current().cancellation();
    ServerCall<Q, R> watched =
        new ForwardingServerCall.SimpleForwardingServerCall<>(call) {
          @Override
          public void request(int messages) {
            stream.request(messages, cancellation);
            super.request(messages);
          }
        };
    return new ForwardingServerCallListener.SimpleForwardingServerCallListener<>(
        next.startCall(watched, headers)) {
      @Override
      public void onMessage(Q message) {
        stream.decoded();
        super.onMessage(message);
      }
    };
  }

  /** The frames of one connection. */
  private final class Frames extends Http2FrameListenerDecorator {
    private final GrpcHttp2ConnectionHandler grpc;
    private final Http2Connection.PropertyKey inbound;
    private boolean isCounted;
    private boolean isSurplus;

    Frames(GrpcHttp2ConnectionHandler grpc) {
      super(grpc.decoder().frameListener());
      this.grpc = grpc;
      this.inbound = grpc.connection().newKey();
    }

    /** A connection starts with its settings. */
    @Override
    public void onSettingsRead(ChannelHandlerContext channel, Http2Settings settings)
        throws Http2Exception {
      if (!isCounted) {
        isCounted = true;
        isSurplus = connections.incrementAndGet() > limits.most(Limit.CONNECTIONS);
        if (isSurplus) {
          connections.decrementAndGet();
          Future<?> unused =
              channel.executor().schedule(() -> close(channel), FAREWELL_SECONDS, TimeUnit.SECONDS);
        } else {
          Future<?> unused =
              channel.channel().closeFuture().addListener(closed -> connections.decrementAndGet());
        }
      }
      super.onSettingsRead(channel, settings);
    }

    @Override
    public void onHeadersRead(
        ChannelHandlerContext channel,
        int id,
        Http2Headers headers,
        int dependency,
        short weight,
        boolean exclusive,
        int padding,
        boolean endsStream)
        throws Http2Exception {
      if (isSurplus) {
        turnAway(channel, id);
        return;
      }
      MessageLimit limit = MessageLimit.of(String.valueOf(headers.path()), limits);
      InboundStream stream =
          new InboundStream(memory, limit, channel, (data, ends) -> pass(channel, id, data, ends));
      grpc.connection().stream(id).setProperty(inbound, stream);
      OPENING.set(stream);
      try {
        super.onHeadersRead(
            channel, id, headers, dependency, weight, exclusive, padding, endsStream);
      } finally {
        OPENING.remove();
      }
    }

    /**
     * Returns the bytes that count as taken at once. gRPC reports the others when it reads them.
     */
    @Override
    public int onDataRead(
        ChannelHandlerContext channel, int id, ByteBuf data, int padding, boolean endsStream) {
      InboundStream stream = grpc.connection().stream(id).getProperty(inbound);
      if (stream != null) {
        stream.accept(data, endsStream);
      }
      return padding;
    }

    private void pass(ChannelHandlerContext channel, int id, ByteBuf data, boolean endsStream) {
      try {
        if (grpc.connection().stream(id) != null) {
          super.onDataRead(channel, id, data, 0, endsStream);
        }
      } catch (Http2Exception e) {
        grpc.onError(channel, false, e);
      }
    }

    private static void close(ChannelHandlerContext channel) {
      Future<?> unused = channel.close();
    }

    private void turnAway(ChannelHandlerContext channel, int id) {
      Http2Headers answer =
          new DefaultHttp2Headers()
              .status("200")
              .set("content-type", "application/grpc")
              .setInt("grpc-status", Status.Code.RESOURCE_EXHAUSTED.value())
              .set("grpc-message", String.valueOf(limits.passed(Limit.CONNECTIONS).getMessage()));
      Future<?> unused =
          grpc.encoder().writeHeaders(channel, id, answer, 0, true, channel.newPromise());
    }
  }
}
