package io.hopscore.exec.spill;

import static java.util.Objects.requireNonNull;

import io.hopscore.memory.Job;
import io.hopscore.memory.ScratchFile;
import io.hopscore.runtime.Batch;
import org.jspecify.annotations.Nullable;

/**
 * A few megabytes of rows that never change. They are in memory or in a scratch file, and may move
 * to the file while other threads read them.
 */
public final class Run {
  private final int size;
  private final long bytes;
  private volatile @Nullable Batch held;
  private volatile @Nullable RunFile spilled;

  /** The rows of a run in {@code [from, to)}. */
  public record Slice(Run run, int from, int to) {
    public int size() {
      return to - from;
    }

    /** Its memory when it is read, if the run's texts are of about one length. */
    long bytes() {
      return run.bytes * size() / run.size;
    }

    /** Appends some of its columns to a batch that has just those. */
    public void appendTo(Batch out, int[] columns) {
      out.reserve((long) out.size() + size());
      Batch rows = run.held;
      for (int i = 0; i < columns.length; i++) {
        if (rows == null) {
          requireNonNull(run.spilled).read(columns[i], from, size(), out.vector(i), out.size());
        } else {
          out.vector(i).copy(rows.vector(columns[i]), from, out.size(), size());
        }
      }
      out.extend(size());
    }
  }

  Run(Batch rows, long bytes) {
    this.size = rows.size();
    this.bytes = bytes;
    this.held = rows;
  }

  public int size() {
    return size;
  }

  public long bytes() {
    return bytes;
  }

  public Slice whole() {
    return new Slice(this, 0, size);
  }

  /** If the disk refuses them, the rows stay where they are. */
  void spill(ScratchFile file, Job job) {
    spilled = new RunFile(requireNonNull(held), file, job);
    held = null;
  }

  /** Lets the collector have the rows, which must not be read again. */
  void forget() {
    held = null;
  }
}
