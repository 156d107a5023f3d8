package io.hopscore.cli;

import io.hopscore.flight.Server;
import java.io.PrintStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.jline.utils.Signals;
import org.slf4j.LoggerFactory;

/** Waits until the process is told to end, which it can then do in order, with status 0. */
final class StopSignal {
  private final CountDownLatch stopped = new CountDownLatch(1);

  private final AtomicInteger signals = new AtomicInteger();

  StopSignal() {
    for (String name : List.of("TERM", "INT")) {
      Signals.register(
          name,
          () -> {
            signals.incrementAndGet();
            stopped.countDown();
          });
    }
  }

  boolean isRepeated() {
    return signals.get() > 1;
  }

  /** Has the effect of a first signal. */
  void stop() {
    stopped.countDown();
  }

  /**
   * Ends the process after a while, even if a cancelled statement has not stopped. A store is safe
   * from that, as it is from a crash.
   */
  static void exitWithin(Duration patience) {
    CompletableFuture.delayedExecutor(patience.toMillis(), TimeUnit.MILLISECONDS, Runnable::run)
        .execute(
            () -> {
              LoggerFactory.getLogger(StopSignal.class).warn("Exiting before all work has stopped");
              Runtime.getRuntime().halt(0);
            });
  }

  /** Announces a server, and returns at the first signal. */
  void await(Server server, PrintStream out) throws InterruptedException {
    out.println("listening on " + server.uri());
    out.flush();
    stopped.await();
  }
}
