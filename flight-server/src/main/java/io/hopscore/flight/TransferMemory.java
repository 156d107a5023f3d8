package io.hopscore.flight;

import io.netty.util.internal.PlatformDependent;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;

/**
 * The memory outside the heap for messages on their way in or out. A large message that comes in
 * waits until there is room for it, in order of arrival. Results never wait: their messages shrink
 * as their allocator fills.
 */
public final class TransferMemory {
  /**
   * What may be in use. The JVM's own limit is twice as high, since Netty's pools hold more than
   * they have given out, and passing that limit would break a connection.
   */
  public static final long BYTES = PlatformDependent.maxDirectMemory() / 2;

  /** What a client may send on a call before the server has taken it. */
  static final int WINDOW_BYTES = (int) Math.min(8 << 20, BYTES / 256);

  /** A call sends no more while so much waits for its client. */
  static final int QUEUED_BYTES = (int) (BYTES >= 512 << 20 ? 2 << 20 : BYTES >> 10);

  /** What may be in use when waiting would free nothing. */
  static final long MOST_BYTES = BYTES / 2 * 3;

  // Each call that waits holds a window.
  private static final long MOST_WAITING = BYTES / 8 / WINDOW_BYTES;

  // Arrow allocates small buffers of its own for the dictionaries that it loads.
  private static final long SLACK_BYTES = BYTES / 64;
  private static final long OVERDUE_NANOS = 10_000_000_000L;

  private final BufferAllocator all = new RootAllocator();
  private final BufferAllocator results = all.newChildAllocator("results", 0, BYTES);
  // The calls in the queue, each with the memory of its dictionaries.
  private final Map<Object, Long> waiting = new LinkedHashMap<>();
  private long reservedBytes;
  private long lastAdmissionNanos;

  /** For the batches of uploads, and through {@link #results} for all others. */
  BufferAllocator all() {
    return all;
  }

  BufferAllocator results() {
    return results;
  }

  /** Whether results that nobody reads are about to leave no room for others. */
  boolean isClogged() {
    return results.getAllocatedMemory() > BYTES / 4 * 3;
  }

  synchronized boolean hasWaiting() {
    return !waiting.isEmpty();
  }

  /** Whether no further call can wait for room. */
  synchronized boolean isQueueFull() {
    return waiting.size() >= MOST_WAITING;
  }

  /**
   * Whether a call is first in the queue, and the dictionaries of those in the queue leave no room
   * for it. They are held until their calls end, so waiting would never help.
   */
  synchronized boolean isDeadlocked(Object call, long bytes) {
    return isFirst(call) && waitingBytes() + bytes > MOST_BYTES;
  }

  /**
   * Reserves for a call, or else puts it in the queue until it asks again or {@link #leave}s.
   *
   * <p>With no other message on its way in, the first in the queue has its turn after a pause even
   * if there is no room. What is in use then belongs to calls that are waiting for their clients.
   *
   * @param dictionaryBytes what the call holds already, and goes on holding while it waits
   */
  synchronized boolean tryReserve(Object call, long bytes, long dictionaryBytes) {
    long now = System.nanoTime();
    if (waiting.isEmpty() || reservedBytes > 0) {
      lastAdmissionNanos = now;
    }
    waiting.put(call, dictionaryBytes);
    long inUse = all.getAllocatedMemory();
    boolean isOverdue =
        reservedBytes == 0
            && (inUse <= results.getAllocatedMemory() + waitingBytes() + SLACK_BYTES
                || now - lastAdmissionNanos > OVERDUE_NANOS)
            && inUse + bytes <= MOST_BYTES;
    if (!isFirst(call) || (inUse + reservedBytes + bytes > BYTES && !isOverdue)) {
      return false;
    }
    waiting.remove(call);
    reservedBytes += bytes;
    lastAdmissionNanos = now;
    return true;
  }

  synchronized void leave(Object call) {
    waiting.remove(call);
  }

  synchronized void release(long bytes) {
    reservedBytes -= bytes;
  }

  private boolean isFirst(Object call) {
    return !waiting.isEmpty() && call.equals(waiting.keySet().iterator().next());
  }

  private long waitingBytes() {
    return waiting.values().stream().mapToLong(Long::longValue).sum();
  }
}
