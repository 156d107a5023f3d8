package io.hopscore.runtime;

import io.hopscore.function.scalar.WorkCounter;
import io.hopscore.memory.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** The base of generated kernels. An instance serves one thread of one query. */
public abstract class Kernel implements WorkCounter {
  /** The most rows that a kernel passes on at a time. */
  public static final int BATCH_ROWS = 1 << 16;

  private static final int MOST_GROUPS = 1 << 26;
  private static final int FIRST_ROWS = 256;
  private static final int EDGES_PER_CHECK = 1 << 16;
  private static final int BATCH_TEXT_BYTES = 4 << 20;
  private static final int HUGE_TEXT = 1 << 20;

  /** The rows, the groups or the window's accumulators. */
  protected final Batch out;

  /** The rows of the source, if that is not a stored table. */
  protected Batch input;

  protected int size;
  protected int capacity;

  /** When pushing, the frontier's row. */
  protected int entity;

  /** The id that the first of some dense accumulators is for. */
  protected int low;

  /** A flag or a small count for each of those ids. */
  protected byte[] reached = {};

  /** Whether one of those counts has passed 127. */
  protected boolean outgrown;

  /** Where each row goes, if the output is binned. */
  protected @Nullable Bins bins;

  /** When pulling, a bit for each id that is in the frontier. */
  protected long[] frontier = {};

  /** The number of groups at which {@link #reviewGroups} is next due. */
  protected int mostGroups = Integer.MAX_VALUE;

  private final Job job;
  private LongPredicate groupsFit = bytes -> true;
  private Consumer<Batch> partialGroups = batch -> {};
  private final List<GroupTable> tables = new ArrayList<>();
  private @Nullable Consumer<Batch> sink;
  private int untilCheck = EDGES_PER_CHECK;

  protected Kernel(Bindings in) {
    job = in.job();
    out = new Batch(in.outputs(), job);
    input = out;
  }

  /** Follows all paths from some rows of the source; or in a window, from some rows of the hop. */
  public abstract void run(int segment, int from, int to);

  /** Fetches the arrays of {@link #out}, which have changed. */
  protected abstract void attach();

  public final void setInput(Batch batch) {
    input = batch;
  }

  /** Makes full batches of rows go to a sink, instead of growing. */
  public final void setSink(Consumer<Batch> sink) {
    this.sink = sink;
  }

  /** Makes the groups go to a sink, and start afresh, whenever more of them would not fit. */
  public final void limitGroups(LongPredicate bytesFit, Consumer<Batch> partials) {
    groupsFit = bytesFit;
    partialGroups = partials;
    mostGroups = 2;
  }

  public final void setWindow(int firstTarget, byte[] reachedTargets) {
    low = firstTarget;
    reached = reachedTargets;
  }

  /** Whether a count has not fitted its byte, which makes the kernel's results useless. */
  public final boolean hasOutgrownBytes() {
    return outgrown;
  }

  public final void setBins(Bins places) {
    bins = places;
    reserve(places.rows());
  }

  public final void setEntity(int row) {
    entity = row;
  }

  public final void setFrontier(long[] bits) {
    frontier = bits;
  }

  /** Sends the rows so far to the sink, if there is one. */
  public final void flush() {
    if (size > 0 && sink != null) {
      sink.accept(result());
      dropRows();
    }
  }

  /** Forgets the rows so far. */
  public final void dropRows() {
    size = 0;
    out.setSize(0);
    capacity = out.capacity();
  }

  public final Batch result() {
    out.setSize(size);
    return out;
  }

  public final void reserve(int rows) {
    out.reserve(rows);
    capacity = out.capacity();
    attach();
  }

  /** Makes sure of a first group, as an aggregate without keys must. */
  public final void startTotal() {
    reserve(1);
    size = 1;
  }

  /** Lets the groups double if there is room, and otherwise passes them on. */
  protected final void reviewGroups() {
    long bytes = result().heldBytes() + tables.stream().mapToLong(GroupTable::bytes).sum();
    if (size < MOST_GROUPS && groupsFit.test(2 * bytes)) {
      mostGroups = 2 * size;
      return;
    }
    partialGroups.accept(result());
    for (int column = 0; column < out.width(); column++) {
      out.vector(column).clear(size);
    }
    dropRows();
    tables.forEach(GroupTable::clear);
  }

  /** A table of groups by one coded key. */
  protected final IdGroups idGroups(Bindings in, int dictionary) {
    return track(
        new IdGroups(in.dictionary(dictionary).size(), in.expectedPaths(), in.denseGroups(), job));
  }

  /** A table that numbers the values of a key, or pairs of such numbers. */
  protected final ValueGroups valueGroups() {
    return track(new ValueGroups(job));
  }

  /** Has a table start afresh whenever the groups do. */
  protected final <T extends GroupTable> T track(T table) {
    tables.add(table);
    return table;
  }

  protected final void makeRoom() {
    int grown = Math.max(FIRST_ROWS, capacity < BATCH_ROWS ? 4 * capacity : capacity + 1);
    if (sink != null
        && size > 0
        && (capacity >= BATCH_ROWS
            || out.textBytes() > BATCH_TEXT_BYTES
            || grown > Batch.usualRows(out.forms(), job))) {
      flush();
    } else {
      reserve(grown);
    }
  }

  /** Counts a text as work. A huge one must fit in the free memory, with what is made of it. */
  public final @Nullable String counted(@Nullable String text) {
    if (text != null) {
      count(text.length());
      if (text.length() > HUGE_TEXT) {
        job.reserve(2L * text.length());
        job.release(2L * text.length());
      }
    }
    return text;
  }

  /** Accounts for a text that goes into the next row. Long ones end a batch early. */
  protected final @Nullable String kept(@Nullable String text) {
    if (text != null && text.length() > Vector.SHORT_TEXT) {
      count(text.length());
      out.holdText(text.length());
      if (sink != null && out.textBytes() > BATCH_TEXT_BYTES) {
        capacity = size + 1;
      }
    }
    return text;
  }

  /** Accounts for a text that takes another's place in a group. */
  protected final String keptFor(@Nullable String old, String text) {
    int longer = text.length() - Math.max(Vector.SHORT_TEXT, old == null ? 0 : old.length());
    if (longer > 0) {
      out.holdText(longer);
    }
    return text;
  }

  @Override
  public final void count(int edges) {
    untilCheck -= edges;
    if (untilCheck < 0) {
      untilCheck = EDGES_PER_CHECK;
      job.checkCancelled();
    }
  }
}
