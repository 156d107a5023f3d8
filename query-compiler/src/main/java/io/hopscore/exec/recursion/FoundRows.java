package io.hopscore.exec.recursion;

import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;

/** The rows that a recursion has found so far, in memory. */
interface FoundRows {
  /** Takes in a round's rows, and returns those for the next round, which are {@code owner}'s. */
  Batch add(Batch fresh, Job owner);

  Batch all();
}
