package io.hopscore.exec.spill;

import io.hopscore.memory.Job;
import io.hopscore.memory.Reclaimable;
import io.hopscore.memory.ScratchFile;
import io.hopscore.runtime.Batch;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Keeps runs in memory until the budget asks for it, and from then on in one scratch file. */
final class RunStore implements Reclaimable, AutoCloseable {
  private final Job job;
  private final long mostBytes;
  private final Deque<Run> inMemory = new ArrayDeque<>();
  private volatile long heldBytes;
  private volatile @Nullable ScratchFile file;

  /** The runs last until this or the job is closed. */
  RunStore(Room room) {
    this.job = room.job();
    this.mostBytes = room.spoolBytes();
    job.onClose(this::close);
    job.addSpiller(this);
  }

  /** A run of the rows of a batch, in the given order if there is one. */
  Run add(Batch rows, int @Nullable [] order) {
    long bytes = rows.bytes();
    // No lock is held here, since this may make any thread's runs spill.
    job.reserve(bytes);
    Batch copy = Batch.detached(rows.forms(), rows.size());
    for (int column = 0; column < rows.width(); column++) {
      if (order == null) {
        copy.vector(column).copy(rows.vector(column), 0, 0, rows.size());
      } else {
        copy.vector(column).gather(rows.vector(column), order, rows.size());
      }
    }
    Run run = new Run(copy, bytes);
    if (file != null || heldBytes + bytes > mostBytes) {
      // Memory is short, and keeping this run would only put off writing it.
      run.spill(file(), job);
      job.release(bytes);
    } else {
      hold(run);
    }
    return run;
  }

  @Override
  public long reclaimableBytes() {
    return heldBytes;
  }

  @Override
  public synchronized boolean reclaimSome() {
    Run run = inMemory.peekLast();
    if (run == null) {
      return false;
    }
    run.spill(file(), job);
    inMemory.removeLast();
    job.release(run.bytes());
    heldBytes -= run.bytes();
    return true;
  }

  @Override
  public synchronized void close() {
    job.removeSpiller(this);
    inMemory.forEach(Run::forget);
    inMemory.clear();
    job.release(heldBytes);
    heldBytes = 0;
    ScratchFile written = file;
    if (written != null) {
      written.close();
    }
  }

  private synchronized void hold(Run run) {
    inMemory.addLast(run);
    heldBytes += run.bytes();
  }

  private synchronized ScratchFile file() {
    ScratchFile written = file;
    if (written == null) {
      written = job.newScratchFile();
      file = written;
    }
    return written;
  }
}
