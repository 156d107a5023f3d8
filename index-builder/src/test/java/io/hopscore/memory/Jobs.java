package io.hopscore.memory;

import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.core.Workers;
import java.nio.file.Path;

/** Jobs for tests. */
public final class Jobs {
  private static final Workers WORKERS = new Workers(3);

  private Jobs() {}

  public static Job in(Path scratch) {
    return in(scratch, new Budget(1 << 30));
  }

  public static Job in(Path scratch, Budget budget) {
    return new Job(budget, WORKERS, new Scratch(scratch, Limits.OWNER), new Cancellation());
  }
}
