package io.hopscore.flight;

import io.grpc.ForwardingServerCall;
import io.grpc.ForwardingServerCallListener;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowByteOrder;
import io.hopscore.core.Cancellation;
import io.hopscore.core.NarrowDecimals;
import java.lang.reflect.Method;
import org.apache.arrow.flatbuf.DictionaryBatch;
import org.apache.arrow.flatbuf.Message;
import org.apache.arrow.flatbuf.MessageHeader;
import org.apache.arrow.vector.ipc.message.MessageMetadataResult;
import org.jspecify.annotations.Nullable;

/**
 * Sees an upload's messages on their way to Arrow's {@code FlightStream}, which hides them and
 * mishandles five cases. It would take a dictionary delta for the whole dictionary, and silently
 * give wrong values, so a delta is refused. It would wait for ever for a descriptor that has not
 * come first. It would ignore the {@link ArrowByteOrder}. It would refuse a schema with {@link
 * NarrowDecimals}. And it would read five batches ahead, which can use up direct memory.
 */
final class RawMessages implements ServerInterceptor {
  private static final int MESSAGES_AHEAD = 2;
  private static final Method HEADER = getter("asSchemaMessage");
  private static final Method DESCRIPTOR = getter("getDescriptor");

  static boolean takesBatches(String method) {
    return method.endsWith("/DoPut") || method.endsWith("/DoExchange");
  }

  @Override
  public <Q, R> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, R> call, Metadata headers, ServerCallHandler<Q, R> next) {
    if (!takesBatches(call.getMethodDescriptor().getFullMethodName())) {
      return next.startCall(call, headers);
    }
    Cancellation cancellation = Caller.current().cancellation();
    return new ForwardingServerCallListener.SimpleForwardingServerCallListener<>(
        next.startCall(withShortReadAhead(call), headers)) {
      private boolean begun;

      @Override
      public void onHalfClose() {
        if (!begun) {
          cancellation.cancel(
              HopscoreException.invalid(
                  "The call ended without a message, so nothing was changed. For an ingest of no"
                      + " batches, ADBC sends neither the table's name nor its columns. Make an"
                      + " empty table with CREATE TABLE, empty one with DELETE, or ingest a record"
                      + " batch of no rows."));
        }
        super.onHalfClose();
      }

      @Override
      public void onMessage(Q message) {
        Message header = header(message);
        boolean isBatch = header != null && header.headerType() != MessageHeader.Schema;
        if (!begun && (isBatch || get(DESCRIPTOR, message) == null)) {
          cancellation.cancel(
              HopscoreException.invalid(
                  "The first message must have the descriptor, and may have the schema."));
        }
        begun = true;
        if (header != null) {
          NarrowDecimals.disguise(header);
        }
        if (header != null && ArrowByteOrder.isBigEndian(header)) {
          cancellation.cancel(
              HopscoreException.invalid("The upload is " + ArrowByteOrder.REFUSAL + "."));
        }
        if (header != null && isDelta(header)) {
          cancellation.cancel(
              HopscoreException.invalid(
                  "The upload sends a dictionary delta, which is not supported. Leave emit_dictionary_deltas off."));
        }
        super.onMessage(message);
      }
    };
  }

  /** Flight asks for several messages at first, and then for one more as it takes each. */
  private static <Q, R> ServerCall<Q, R> withShortReadAhead(ServerCall<Q, R> call) {
    return new ForwardingServerCall.SimpleForwardingServerCall<>(call) {
      @Override
      public void request(int messages) {
        super.request(Math.min(messages, MESSAGES_AHEAD));
      }
    };
  }

  private static boolean isDelta(Message header) {
    return header.headerType() == MessageHeader.DictionaryBatch
        && ((DictionaryBatch) header.header(new DictionaryBatch())).isDelta();
  }

  private static @Nullable Message header(Object message) {
    return get(HEADER, message) instanceof MessageMetadataResult header
        ? header.getMessage()
        : null;
  }

  private static @Nullable Object get(Method getter, Object message) {
    try {
      return getter.invoke(message);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Flight's messages cannot be read", e);
    }
  }

  private static Method getter(String name) {
    try {
      Method getter = Class.forName("org.apache.arrow.flight.ArrowMessage").getMethod(name);
      getter.setAccessible(true);
      return getter;
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Flight's messages cannot be read", e);
    }
  }
}
