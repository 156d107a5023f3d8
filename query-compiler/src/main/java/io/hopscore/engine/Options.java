package io.hopscore.engine;

import io.hopscore.core.Limits;
import io.hopscore.exec.Tuning;
import io.hopscore.plan.rule.Rules;
import io.hopscore.store.change.Layering;

/**
 * An engine's limits.
 *
 * @param memoryBytes the working memory of all loads and queries together
 */
public record Options(
    int threads, long memoryBytes, Limits limits, Layering layering, Tuning tuning, Rules rules) {
  private static final long BYTES_PER_THREAD = 24 << 20;

  public Options(int threads, long memoryBytes, Limits limits, Layering layering, Tuning tuning) {
    this(threads, memoryBytes, limits, layering, tuning, Rules.ALL);
  }

  /** As much of the heap as leaves the collector room, and all the cores that this can supply. */
  public static Options defaults() {
    Runtime runtime = Runtime.getRuntime();
    long memoryBytes = runtime.maxMemory() * 6 / 10;
    return new Options(
        (int) Math.max(1, Math.min(runtime.availableProcessors(), memoryBytes / BYTES_PER_THREAD)),
        memoryBytes,
        Limits.OWNER,
        Layering.DEFAULT,
        Tuning.DEFAULT);
  }

  public Options withThreads(int count) {
    return new Options(count, memoryBytes, limits, layering, tuning, rules);
  }

  public Options withMemory(long bytes) {
    return new Options(threads, bytes, limits, layering, tuning, rules);
  }

  public Options withLayering(Layering other) {
    return new Options(threads, memoryBytes, limits, other, tuning, rules);
  }

  public Options withTuning(Tuning other) {
    return new Options(threads, memoryBytes, limits, layering, other, rules);
  }

  public Options withLimits(Limits others) {
    return new Options(threads, memoryBytes, others, layering, tuning, rules);
  }

  public Options withRules(Rules others) {
    return new Options(threads, memoryBytes, limits, layering, tuning, others);
  }
}
