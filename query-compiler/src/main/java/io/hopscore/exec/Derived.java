package io.hopscore.exec;

import io.hopscore.core.Type;
import io.hopscore.exec.spill.Room;
import io.hopscore.exec.spill.Spool;
import io.hopscore.exec.spill.SpooledRows;
import io.hopscore.memory.Job;
import io.hopscore.plan.physical.Range;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import io.hopscore.runtime.VectorType;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Computed rows, with what has been learned of them. They are held once they are asked for: as one
 * batch if that fits, and otherwise in a spool.
 */
public final class Derived {
  private final Rows source;
  private final Room room;
  private final Job job;
  private final boolean kept;
  private final Map<Integer, Range> ranges = new HashMap<>();
  private final Map<List<Integer>, BatchIndex> indexes = new HashMap<>();
  private final Map<Object, Object> products = new HashMap<>();
  private @Nullable Batch batch;
  private @Nullable SpooledRows spooled;

  Derived(Rows source, Room room) {
    this(source, room, false);
  }

  /**
   * The room's job holds all that is made of the rows. If they are {@code kept}, it outlives the
   * query.
   */
  Derived(Rows source, Room room, boolean kept) {
    this.kept = kept;
    this.source = source;
    this.room = room;
    this.job = room.job();
  }

  boolean isKept() {
    return kept;
  }

  public Rows source() {
    return source;
  }

  /** Computes the rows, if that has not been done, so that they can be read again. */
  public synchronized void hold() {
    if (batch != null || spooled != null) {
      return;
    } else if (source.isHeld()) {
      batch = source.collect(job);
      return;
    } else if (source instanceof SpooledRows rows) {
      spooled = rows;
      batch = room.fits(rows.bytes()) ? rows.collect(job) : null;
      return;
    }
    Spool<?> spool = Spool.of(source, room);
    if (room.fits(spool.bytes())) {
      batch = spool.take();
    } else {
      spooled = spool.rows();
    }
  }

  /** Holds the rows, and says whether they are too many for one batch. */
  public synchronized boolean isLarge() {
    hold();
    return batch == null;
  }

  synchronized long size() {
    hold();
    return spooled == null ? batch().size() : spooled.size();
  }

  /** The rows as one batch. If they are {@linkplain #isLarge large}, memory may run out. */
  public synchronized Batch batch() {
    if (batch == null) {
      batch = (spooled == null ? source : spooled).collect(job);
    }
    return batch;
  }

  /** The rows, streamed unless they are held already. */
  synchronized Rows stream(Job reader) {
    if (kept && source instanceof HeldRows held && held.parts() > 1) {
      // Reading them takes memory, which must be the reader's.
      return new HeldRows(held.batch(), held.estimate(), reader);
    } else if (batch == null) {
      return spooled == null ? source : spooled.in(reader);
    }
    return source.isHeld() ? source : new HeldRows(batch, reader);
  }

  public synchronized BatchIndex index(List<Integer> keys) {
    return indexes.computeIfAbsent(List.copyOf(keys), key -> BatchIndex.build(batch(), key, job));
  }

  /** Something that is made of the rows, once, and lasts as long as they do. */
  public synchronized <T> T product(Object key, Class<T> type, Function<Job, T> make) {
    Object known = products.get(key);
    if (known == null) {
      known = make.apply(job);
      products.put(key, known);
    }
    return type.cast(known);
  }

  synchronized Range range(int column) {
    return ranges.computeIfAbsent(column, this::measure);
  }

  private Range measure(int column) {
    VectorType form = source.forms().get(column);
    if (form.dictionary() != null || form.type().isHeldAsText()) {
      return Ranges.of(form);
    } else if (source.isVast()) {
      return Range.UNKNOWN;
    }
    double[] ends = {Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY};
    int[] only = {column};
    if (isLarge()) {
      stream(job).columns(only).forEach(rows -> widen(ends, rows));
    } else {
      widen(ends, batch().columns(only));
    }
    return ends[0] > ends[1]
        ? new Range(1, 1, form.nullable())
        : new Range(ends[0], ends[1], form.nullable());
  }

  /** Moves the least and the greatest value so far to include those of a batch's one column. */
  private static void widen(double[] ends, Batch rows) {
    Vector vector = rows.vector(0);
    boolean real = vector.form().type() == Type.DOUBLE;
    double low = ends[0];
    double high = ends[1];
    for (int row = 0; row < rows.size(); row++) {
      if (!vector.isNull(row)) {
        double value = real ? vector.doubleAt(row) : (double) vector.longAt(row);
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
    ends[0] = low;
    ends[1] = high;
  }
}
