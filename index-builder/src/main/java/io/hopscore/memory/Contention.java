package io.hopscore.memory;

import com.google.common.util.concurrent.Uninterruptibles;
import io.hopscore.api.HopscoreException;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Settles who gets working memory when nothing more can be evicted or spilled. A statement waits a
 * while for others to end. If the memory is held by statements whose clients have stalled, the
 * largest of those are cancelled, so that a client that does nothing cannot starve the rest.
 */
final class Contention {
  private static final Duration PATIENCE = Duration.ofSeconds(5);
  private static final Duration STALLED = Duration.ofSeconds(3);
  private static final Duration RETRY = Duration.ofMillis(5);

  private final Set<Account> statements = ConcurrentHashMap.newKeySet();

  void add(Account statement) {
    statements.add(statement);
  }

  void remove(Account statement) {
    statements.remove(statement);
  }

  /** Reserves for a statement that has just been refused, or throws. */
  void await(Account asking, Budget budget, long bytes) {
    long start = System.nanoTime();
    while (asking.reservedBytes.get() + bytes <= budget.limitBytes()
        && System.nanoTime() - start < PATIENCE.toNanos()) {
      List<Account> others = statements.stream().filter(each -> !each.equals(asking)).toList();
      long missing = bytes - budget.freeBytes();
      if (bytesOf(others) < missing) {
        break;
      }
      List<Account> stalled =
          others.stream()
              .filter(each -> each.cancellation.clientWait().millis() > STALLED.toMillis())
              .toList();
      if (missing > 0 && bytesOf(stalled) >= missing) {
        cancelLargest(stalled);
      }
      Uninterruptibles.sleepUninterruptibly(RETRY);
      asking.cancellation.check();
      if (budget.tryReserve(bytes)) {
        return;
      }
    }
    budget.reserve(bytes);
  }

  /** One that has been cancelled is about to give its memory back, so that is waited for. */
  private static void cancelLargest(List<Account> stalled) {
    if (stalled.stream().noneMatch(each -> each.cancellation.isCancelled())) {
      Collections.max(stalled, Comparator.comparingLong(each -> each.reservedBytes.get()))
          .cancellation
          .cancel(
              new HopscoreException(
                  HopscoreException.Code.RESOURCE_EXHAUSTED,
                  "The client had stopped reading or writing, and other statements needed the"
                      + " memory. Go on without long pauses, or raise --memory."));
    }
  }

  private static long bytesOf(List<Account> accounts) {
    return accounts.stream().mapToLong(each -> each.reservedBytes.get()).sum();
  }
}
