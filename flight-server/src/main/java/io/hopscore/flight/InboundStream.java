package io.hopscore.flight;

import static java.util.Objects.requireNonNull;

import io.grpc.Context;
import io.grpc.ServerStreamTracer;
import io.grpc.Status;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The bytes that a client sends on one call, before gRPC sees them. gRPC would take in any message
 * whole, however little memory is left. So this reads each message's length first, and holds back a
 * large one until there is room. HTTP/2's flow control then makes the client wait too.
 *
 * <p>A message is a byte of flags, its length in 4 bytes, and its content. Frames cut it anywhere.
 */
final class InboundStream extends ServerStreamTracer {
  static final Context.Key<InboundStream> KEY = Context.key("hopscore-inbound");

  private static final int PREFIX_BYTES = 5;
  private static final int SMALL_BYTES = 64 << 10;
  private static final long RETRY_MILLIS = 2;
  // While others wait for room, a message must go on arriving at a megabyte in so many seconds.
  private static final long PROGRESS_SECONDS = 5;
  private static final long PROGRESS_BYTES = 1 << 20;
  private static final String LARGE_DICTIONARIES =
      "The dictionaries of the uploads under way need more memory than --memory allows. Send those"
          + " columns as plain values in smaller batches, or raise --memory.";

  /** Gives bytes to gRPC. */
  interface Receiver {
    void receive(ByteBuf data, boolean endsStream);
  }

  private final TransferMemory memory;
  private final MessageLimit limit;
  private final ChannelHandlerContext channel;
  private final Receiver grpc;
  private final Deque<ByteBuf> held = new ArrayDeque<>();
  // What is reserved for each message that has been let through, until it has been decoded.
  private final Deque<Long> reservations = new ArrayDeque<>();
  // The memory of each Arrow dictionary by its id, and of all. They are held until the call ends.
  private final Map<Long, Long> dictionaries = new HashMap<>();
  private long dictionaryBytes;
  private boolean hasEnded;
  private boolean isClosed;
  private boolean isRetrying;
  private boolean hasQueued;
  // The message that is arriving: how much of its prefix has, and how much of it is still to come.
  private int prefixBytes;
  private int length;
  private long bytesLeft;
  private long admitted;
  private long requested;
  private volatile @Nullable String refusal;
  private volatile @Nullable Cancellation cancellation;

  InboundStream(
      TransferMemory memory, MessageLimit limit, ChannelHandlerContext channel, Receiver grpc) {
    this.memory = memory;
    this.limit = limit;
    this.channel = channel;
    this.grpc = grpc;
  }

  /** Takes a frame, on the connection's thread. The frame is valid only until this returns. */
  void accept(ByteBuf data, boolean endsStream) {
    hasEnded = endsStream;
    excuseWait();
    if (held.isEmpty()) {
      pass(data);
    }
    if (data.isReadable()) {
      // A copy, since the frame is a slice of a much larger buffer.
      held.add(Unpooled.wrappedBuffer(ByteBufUtil.getBytes(data)));
      retrySoon();
    } else if (held.isEmpty() && endsStream) {
      grpc.receive(Unpooled.EMPTY_BUFFER, true);
    }
  }

  /** Says that the call wants more messages, and what ends it. */
  synchronized void request(int messages, Cancellation ofCall) {
    requested += messages;
    cancellation = ofCall;
  }

  /** Says that the earliest message has been decoded, and so is counted by Arrow's allocator. */
  synchronized void decoded() {
    Long bytes = reservations.poll();
    if (bytes != null && bytes > 0) {
      memory.release(bytes);
    }
  }

  /** Says that a dictionary has been decoded, which replaces any earlier one with its id. */
  synchronized void holdDictionary(long id, long bytes) {
    dictionaryBytes += bytes - dictionaries.getOrDefault(id, 0L);
    dictionaries.put(id, bytes);
  }

  @Override
  public Context filterContext(Context outer) {
    return outer.withValue(KEY, this);
  }

  /** gRPC ends a call with the status that is thrown here. */
  @Override
  public void inboundMessage(int number) {
    if (refusal != null && number >= admitted) {
      throw Status.RESOURCE_EXHAUSTED.withDescription(refusal).asRuntimeException();
    }
  }

  @Override
  public synchronized void streamClosed(Status status) {
    isClosed = true;
    if (hasQueued) {
      memory.leave(this);
    }
    while (!reservations.isEmpty()) {
      decoded();
    }
  }

  /** Gives gRPC as much of a frame as may go on. The last byte of a prefix waits for admission. */
  private void pass(ByteBuf data) {
    int start = data.readerIndex();
    while (data.isReadable() && refusal == null) {
      if (bytesLeft > 0) {
        int count = (int) Math.min(bytesLeft, data.readableBytes());
        bytesLeft -= count;
        data.skipBytes(count);
        continue;
      }
      int known = length << Byte.SIZE | data.getUnsignedByte(data.readerIndex());
      if (prefixBytes == PREFIX_BYTES - 1) {
        if (!admit(Integer.toUnsignedLong(known))) {
          break;
        }
        bytesLeft = Integer.toUnsignedLong(known);
      }
      length = known;
      prefixBytes = (prefixBytes + 1) % PREFIX_BYTES;
      data.skipBytes(1);
    }
    data.skipBytes(refusal == null ? 0 : data.readableBytes());
    // gRPC cannot read a prefix that has an empty frame in it.
    if (data.readerIndex() > start) {
      give(data.slice(start, data.readerIndex() - start));
    }
  }

  /** gRPC keeps a large message's frames for long, and slices would pin much larger buffers. */
  private void give(ByteBuf data) {
    int count = data.readableBytes();
    if (bytesLeft <= SMALL_BYTES) {
      grpc.receive(data, false);
      return;
    }
    ByteBuf own = channel.alloc().directBuffer(count, count).writeBytes(data);
    try {
      grpc.receive(own, false);
    } finally {
      own.release();
    }
  }

  /**
   * Returns false if the message must wait. One that is refused goes on, for gRPC to end its call.
   */
  private synchronized boolean admit(long bytes) {
    boolean isLarge = bytes > SMALL_BYTES && !isClosed;
    if (bytes > limit.bytes()) {
      refusal = limit.refusal().get();
      return true;
    } else if (dictionaryBytes > TransferMemory.MOST_BYTES) {
      refusal = LARGE_DICTIONARIES;
      return true;
    } else if (isLarge && requested <= admitted) {
      return false;
    } else if (isLarge && !hasQueued && memory.isQueueFull()) {
      refusal = "Too many uploads are waiting for memory. Send fewer at once, or raise --memory.";
      return true;
    } else if (isLarge && !memory.tryReserve(this, 2 * bytes, dictionaryBytes)) {
      hasQueued = true;
      if (!memory.isDeadlocked(this, 2 * bytes)) {
        return false;
      }
      refusal = LARGE_DICTIONARIES;
      return true;
    }
    hasQueued = false;
    admitted++;
    reservations.add(isLarge ? 2 * bytes : 0);
    if (isLarge) {
      watch(admitted, bytes);
    }
    return true;
  }

  /** Ends the call if its client is so slow with a message that it keeps others from their turn. */
  private void watch(long message, long leftBefore) {
    Future<?> unused =
        channel
            .executor()
            .schedule(() -> checkProgress(message, leftBefore), PROGRESS_SECONDS, TimeUnit.SECONDS);
  }

  private void checkProgress(long message, long leftBefore) {
    if (!isArriving(message)) {
      return;
    } else if (leftBefore - bytesLeft >= PROGRESS_BYTES || !memory.hasWaiting()) {
      watch(message, bytesLeft);
      return;
    }
    requireNonNull(cancellation)
        .cancel(
            new HopscoreException(
                HopscoreException.Code.RESOURCE_EXHAUSTED,
                "The client stalled within a batch, while other uploads were waiting for its share of --memory."
                    + MessageLimit.ADVICE));
  }

  private synchronized boolean isArriving(long message) {
    return !isClosed && admitted == message && bytesLeft > 0;
  }

  private synchronized void retrySoon() {
    if (!isRetrying && !isClosed) {
      isRetrying = true;
      Future<?> unused =
          channel.executor().schedule(this::retry, RETRY_MILLIS, TimeUnit.MILLISECONDS);
    }
  }

  /** The client is not to blame while its bytes arrive, nor while they are held back. */
  private void excuseWait() {
    Cancellation ofCall = cancellation;
    if (ofCall != null && (bytesLeft > 0 || !held.isEmpty())) {
      ofCall.clientWait().excuse();
    }
  }

  private void retry() {
    excuseWait();
    for (ByteBuf first = held.peek(); first != null; first = held.peek()) {
      pass(first);
      if (first.isReadable()) {
        break;
      }
      held.remove();
    }
    synchronized (this) {
      isRetrying = false;
    }
    if (!held.isEmpty()) {
      retrySoon();
    } else if (hasEnded) {
      grpc.receive(Unpooled.EMPTY_BUFFER, true);
    }
  }
}
