package io.hopscore.memory;

import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;

/** The directory for {@link ScratchFile}s, and the limit on their size together. */
public final class Scratch {
  final Path directory;
  private final Limits limits;
  private final AtomicLong usedBytes = new AtomicLong();

  public Scratch(Path directory, Limits limits) {
    this.directory = directory;
    this.limits = limits;
  }

  public long usedBytes() {
    return usedBytes.get();
  }

  void reserve(long bytes) {
    if (usedBytes.addAndGet(bytes) > limits.most(Limit.SCRATCH)) {
      release(bytes);
      throw limits.passed(Limit.SCRATCH);
    }
  }

  void release(long bytes) {
    usedBytes.addAndGet(-bytes);
  }
}
