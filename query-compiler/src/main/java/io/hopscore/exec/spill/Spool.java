package io.hopscore.exec.spill;

import io.hopscore.exec.Rows;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes any number of rows, and keeps them in their order as {@link Run}s, which spill when memory
 * is short. Rows that turn out to be few are never copied, and come back as one batch.
 *
 * <p>An operator that will read the rows bucket by bucket has each run put in order before it is
 * kept, so that a bucket is one slice of every run.
 *
 * @param <N> what the operator notes of each run
 */
public final class Spool<N> implements AutoCloseable {
  // Each has a last run that is not full. More would only balance the threads better.
  private static final int MOST_WRITERS = 32;

  /** Decides the order of a run's rows. */
  public interface Arranger<N> {
    /** The job is for this call's own memory. */
    Arranged<N> arrange(Batch rows, Job job);
  }

  /** The numbers of some rows in their new order, or null if that is the old one; and a note. */
  public record Arranged<N>(int @Nullable [] order, N note) {}

  /** A run that has been put in order, and the note on it. */
  public record ArrangedRun<N>(Run run, N note) {}

  private final List<VectorType> forms;
  private final @Nullable Arranger<N> arranger;
  private final Room room;
  private final List<Writer> writers = new ArrayList<>();
  private @Nullable RunStore runs;

  public Spool(List<VectorType> forms, @Nullable Arranger<N> arranger, Room room) {
    this.forms = forms;
    this.arranger = arranger;
    this.room = room;
  }

  /** A spool of some rows as they come. */
  public static Spool<?> of(Rows rows, Room room) {
    return new Spool<>(rows.forms(), null, room).addAll(rows);
  }

  List<VectorType> forms() {
    return forms;
  }

  Room room() {
    return room;
  }

  /** Computes the rows on all threads, and adds them. */
  public Spool<N> addAll(Rows rows) {
    long parts = rows.parts();
    List<Writer> ranges = newWriters((int) Math.min(parts, MOST_WRITERS));
    room.job()
        .runEach(
            ranges.size(),
            () -> {
              Rows.Producer producer = rows.producer();
              return range -> {
                long end = parts * (range + 1) / ranges.size();
                for (long part = parts * range / ranges.size(); part < end; part++) {
                  room.job().checkCancelled();
                  producer.run((int) part, ranges.get(range));
                }
                ranges.get(range).finish();
              };
            });
    return this;
  }

  /** Writers for different threads. The rows of each come after those of the one before. */
  public List<Writer> newWriters(int count) {
    int first = writers.size();
    for (int i = 0; i < count; i++) {
      writers.add(new Writer());
    }
    return writers.subList(first, writers.size());
  }

  /** The memory that all the rows would take as one batch. */
  public long bytes() {
    long bytes = 0;
    for (Writer writer : writers) {
      bytes += writer.bytes;
    }
    return bytes;
  }

  /** Whether there are so few rows that they have not been put in order, and need not be. */
  public boolean isSmall() {
    return bytes() <= room.runBytes() && writers.stream().allMatch(each -> each.full.isEmpty());
  }

  /** All the rows as one batch, which closes the spool. */
  public Batch take() {
    if (writers.size() == 1 && runs == null) {
      return writers.get(0).buffer;
    }
    Batch all = rows().collect(room.job());
    close();
    return all;
  }

  /** All the rows, which can be read until the spool is closed. */
  public SpooledRows rows() {
    List<Run.Slice> slices = new ArrayList<>();
    for (Writer writer : writers) {
      writer.keepRest();
      writer.full.forEach(arranged -> slices.add(arranged.run.whole()));
      writer.plain.forEach(run -> slices.add(run.whole()));
    }
    return new SpooledRows(forms, slices, room);
  }

  /** All the runs, with those put in order that were not full. */
  public List<ArrangedRun<N>> arranged() {
    room.job().run(writers.size(), writer -> writers.get(writer).arrangeRest());
    return writers.stream().flatMap(writer -> writer.full.stream()).toList();
  }

  /** Gives back the runs' memory and scratch space sooner than the end of the job would. */
  @Override
  public synchronized void close() {
    if (runs != null) {
      runs.close();
    }
  }

  private synchronized RunStore runs() {
    if (runs == null) {
      runs = new RunStore(room);
    }
    return runs;
  }

  /** Gathers one thread's rows into runs. */
  public final class Writer implements Consumer<Batch> {
    private final List<ArrangedRun<N>> full = new ArrayList<>();
    // The runs that are in their first order. They follow the others.
    private final List<Run> plain = new ArrayList<>();
    private Batch buffer = new Batch(forms, room.job());
    private long bytes;

    @Override
    public void accept(Batch batch) {
      long batchBytes = batch.bytes();
      long rowBytes = Math.max(1, batchBytes / Math.max(1, batch.size()));
      bytes += batchBytes;
      for (int from = 0, count; from < batch.size(); from += count) {
        long free = (room.runBytes() - buffer.heldBytes()) / rowBytes;
        count = (int) Math.min(batch.size() - from, Math.max(1, free));
        buffer.append(batch, from, count);
        if (count >= free && buffer.size() > 1) {
          keep(true);
        }
      }
    }

    /** Must follow the last rows. */
    public void finish() {
      if (!full.isEmpty()) {
        keep(true);
      }
      if (writers.size() > 1 || runs != null) {
        keepRest();
      }
    }

    private void keepRest() {
      keep(false);
      buffer.release();
      buffer = new Batch(forms, room.job());
    }

    private void arrangeRest() {
      new SpooledRows(forms, plain.stream().map(Run::whole).toList(), room).appendTo(buffer);
      plain.clear();
      keep(true);
      keepRest();
    }

    private void keep(boolean arranges) {
      if (buffer.size() == 0) {
        return;
      }
      if (arranges && arranger != null) {
        try (Job step = room.job().serialStep()) {
          Arranged<N> arranged = arranger.arrange(buffer, step);
          full.add(new ArrangedRun<>(runs().add(buffer, arranged.order), arranged.note));
        }
      } else {
        plain.add(runs().add(buffer, null));
      }
      buffer.setSize(0);
    }
  }
}
