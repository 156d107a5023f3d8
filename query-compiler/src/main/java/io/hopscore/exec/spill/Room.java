package io.hopscore.exec.spill;

import com.google.common.primitives.Ints;
import io.hopscore.exec.Tuning;
import io.hopscore.memory.Job;

/** Says how many rows an operator may hold in one piece, which it cannot spill. */
public final class Room {
  private static final int LARGEST_RUN_BYTES = 4 << 20;
  // A bucket's slice of a run should be worth a read.
  private static final int LEAST_SLICE_BYTES = 8 << 10;
  private static final int FEWEST_BUCKETS = 4;
  private static final int MOST_BUCKETS = 256;

  private final Tuning tuning;
  private final Job job;
  private final long wholeBytes;

  public Room(Tuning tuning, Job job) {
    this.tuning = tuning;
    this.job = job;
    this.wholeBytes = Math.min(tuning.heldBytes(), job.limitBytes() / 3);
  }

  public Job job() {
    return job;
  }

  /** The same room, for work whose memory is another job's. */
  public Room in(Job other) {
    return new Room(tuning, other);
  }

  /** What a spool keeps in memory at most, if nobody asks for it back. */
  long spoolBytes() {
    return tuning.heldBytes();
  }

  /** The size of a run. So much always fits, and is not worth dividing among threads. */
  public long runBytes() {
    return Math.min(LARGEST_RUN_BYTES, wholeBytes / 16);
  }

  /** The number of buckets that rows are hashed into. It is a power of two. */
  public int buckets() {
    return Integer.highestOneBit(
        Ints.constrainToRange(
            (int) (runBytes() / LEAST_SLICE_BYTES), FEWEST_BUCKETS, MOST_BUCKETS));
  }

  /** Whether one piece of this size fits, with an index or a copy beside it. */
  public boolean fits(long bytes) {
    return bytes <= runBytes() || bytes <= Math.min(wholeBytes, job.freeBytes() / 3);
  }

  /** Whether each thread can hold a piece of this size, with an index or a copy beside it. */
  public boolean fitsEachThread(long bytes) {
    return bytes <= 2 * runBytes()
        || bytes <= Math.min(wholeBytes / 2, job.freeBytes() / 3 / job.threads());
  }
}
