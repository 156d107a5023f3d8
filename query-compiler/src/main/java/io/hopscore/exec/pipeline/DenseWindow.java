package io.hopscore.exec.pipeline;

import static java.util.Objects.requireNonNull;

import io.hopscore.codegen.KernelSpec.Tally;
import io.hopscore.exec.Bound;
import io.hopscore.exec.Selection;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.Vector;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One thread's dense accumulators for a range of ids of the one grouping key, and their kernel. */
public final class DenseWindow {
  private static final int ROWS_PER_SCAN = Kernel.BATCH_ROWS;
  // While no bound is known, rows are passed on in small batches, so that the heap soon gives one.
  private static final int ROWS_PER_FIRST_SCAN = 1 << 11;

  /** A bound on one of the output's columns. */
  public record Cutoff(int column, Bound bound) {}

  /** The state of a range of ids, while the accumulators serve others. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Saved(Batch sums, byte[] reached) {}

  private final Kernel kernel;
  private final Tally tally;
  private final int witness;
  private final byte[] reached;
  private final int[] found;
  private final Batch out;
  private int low;
  private int ids;

  // Keeps the JIT from dropping the reads.
  @SuppressWarnings("UnusedVariable")
  private long fetched;

  public DenseWindow(KernelBuilder.Built built, int mostIds) {
    Job job = built.bindings().job();
    int room = (mostIds + 7) & ~7;
    kernel = built.newKernel();
    tally = built.spec().tally();
    witness = built.spec().witness();
    int flags = tally == Tally.WITNESS ? 0 : room + Long.SIZE;
    int listed = Math.min(room, ROWS_PER_SCAN);
    job.reserve(flags + (long) Integer.BYTES * listed);
    reached = job.borrow(byte[].class, flags);
    Arrays.fill(reached, (byte) 0);
    found = job.borrow(int[].class, listed);
    out = new Batch(built.outputs(), job);
    if (tally != Tally.BYTES) {
      kernel.result().borrow(room);
      kernel.reserve(room);
    }
  }

  /** The kernel, ready to accumulate for the ids in {@code [from, to)}. */
  public Kernel begin(int from, int to) {
    low = from;
    ids = (to - from + 7) & ~7;
    kernel.setWindow(low, reached);
    return kernel;
  }

  /**
   * Reads some accumulators in order, which brings them into the cache faster than updates would.
   */
  void fetch(int from, int to) {
    Batch sums = kernel.result();
    for (int column = 0; column < sums.width(); column++) {
      fetched += sums.vector(column).sample(from, to);
    }
  }

  /** Passes on the groups that were reached, in the order of their ids, and starts afresh. */
  public void drain(@Nullable Cutoff cutoff, Consumer<Batch> sink) {
    Batch sums = kernel.result();
    for (int from = 0, to; from < ids; from = to) {
      boolean unbounded = cutoff != null && from + low < ROWS_PER_SCAN && !cutoff.bound.isSet();
      to = Math.min(ids, from + (unbounded ? ROWS_PER_FIRST_SCAN : ROWS_PER_SCAN));
      int count = list(sums, from, to, cutoff);
      out.reserve(count);
      out.setSize(count);
      int[] keys = out.vector(0).ids();
      for (int i = 0; i < count; i++) {
        keys[i] = low + found[i];
      }
      if (tally == Tally.BYTES) {
        widen(out.vector(1).longs(), count);
      }
      for (int column = 0; tally != Tally.BYTES && column < sums.width(); column++) {
        out.vector(column + 1).gather(sums.vector(column), found, count);
      }
      if (count > 0) {
        sink.accept(out);
      }
    }
    clear();
  }

  /**
   * Moves the state out, into an earlier copy of the same range if there is one, and starts afresh.
   */
  public Saved save(@Nullable Saved earlier, Job job) {
    Batch sums = kernel.result();
    Saved saved = earlier;
    if (saved == null) {
      job.reserve(reached.length);
      saved = new Saved(new Batch(sums.forms(), job), new byte[reached.length]);
      saved.sums.reserve(ids);
    }
    copy(sums, reached, saved.sums, saved.reached);
    clear();
    return saved;
  }

  public void restore(Saved saved) {
    copy(saved.sums, saved.reached, kernel.result(), reached);
  }

  private void copy(Batch sums, byte[] flags, Batch toSums, byte[] toFlags) {
    for (int column = 0; column < sums.width(); column++) {
      toSums.vector(column).copy(sums.vector(column), 0, 0, ids);
    }
    System.arraycopy(flags, 0, toFlags, 0, Math.min(flags.length, toFlags.length));
  }

  private void clear() {
    Batch sums = kernel.result();
    for (int column = 0; tally != Tally.BYTES && column < sums.width(); column++) {
      sums.vector(column).clear(ids);
    }
    Arrays.fill(reached, (byte) 0);
  }

  private int list(Batch sums, int from, int to, @Nullable Cutoff cutoff) {
    boolean onWitness = cutoff != null && cutoff.column == witness + 1;
    long least = onWitness ? Math.max(1, requireNonNull(cutoff).bound.lowest()) : 1;
    if (tally == Tally.WITNESS) {
      Vector sum = sums.vector(witness);
      return sum.storage() == Vector.Storage.LONGS
          ? Selection.atLeast(sum.longs(), from, to, least, found)
          : Selection.atLeast(sum.doubles(), from, to, least, found);
    }
    if (tally == Tally.BYTES || cutoff == null || cutoff.column == 0 || !cutoff.bound.isSet()) {
      return Selection.atLeast(reached, from, to, tally == Tally.BYTES ? least : 1, found);
    }
    int count = 0;
    for (int i = 0, passed = cutoff.bound.select(sums.vector(cutoff.column - 1), from, to, found);
        i < passed;
        i++) {
      found[count] = found[i];
      count += reached[found[i]];
    }
    return count;
  }

  private void widen(long[] counts, int count) {
    for (int i = 0; i < count; i++) {
      counts[i] = reached[found[i]];
    }
  }
}
