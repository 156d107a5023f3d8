package io.hopscore.engine;

import io.hopscore.fragment.Layout;
import io.hopscore.operator.Tuning;
import java.time.Duration;

/**
 * An engine's limits.
 *
 * @param memoryBytes the working memory of all loads and queries together
 * @param timeout the longest that a query may run; zero for no limit
 * @param segmentRows the most rows that a load puts in one segment
 */
public record Options(
    int threads, long memoryBytes, Duration timeout, int segmentRows, Tuning tuning) {
  /** All the cores, and as much of the heap as leaves the collector room. */
  public static Options defaults() {
    Runtime runtime = Runtime.getRuntime();
    return new Options(
        runtime.availableProcessors(),
        runtime.maxMemory() * 6 / 10,
        Duration.ZERO,
        Layout.MOST_ROWS,
        Tuning.DEFAULT);
  }

  public Options withThreads(int count) {
    return new Options(count, memoryBytes, timeout, segmentRows, tuning);
  }

  public Options withMemory(long bytes) {
    return new Options(threads, bytes, timeout, segmentRows, tuning);
  }

  public Options withTimeout(Duration limit) {
    return new Options(threads, memoryBytes, limit, segmentRows, tuning);
  }
}
