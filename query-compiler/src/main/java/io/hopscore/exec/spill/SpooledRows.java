package io.hopscore.exec.spill;

import io.hopscore.exec.Rows;
import io.hopscore.exec.spill.Run.Slice;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Slices of runs, one after another. They can be read any number of times. */
public final class SpooledRows implements Rows {
  private final List<VectorType> forms;
  private final int[] columns;
  private final List<Slice> slices;
  private final Room room;
  // The number of rows before each slice, and then of all.
  private final long[] starts;
  private final long bytes;

  public SpooledRows(List<VectorType> forms, List<Slice> slices, Room room) {
    this(forms, IntStream.range(0, forms.size()).toArray(), slices, room);
  }

  private SpooledRows(List<VectorType> forms, int[] columns, List<Slice> slices, Room room) {
    this.forms = forms;
    this.columns = columns;
    this.slices = slices;
    this.room = room;
    starts = new long[slices.size() + 1];
    long total = 0;
    for (int i = 0; i < slices.size(); i++) {
      starts[i + 1] = starts[i] + slices.get(i).size();
      total += slices.get(i).bytes();
    }
    bytes = total;
  }

  /** The same rows, read with another job's memory. */
  public SpooledRows in(Job job) {
    return new SpooledRows(forms, columns, slices, room.in(job));
  }

  /** The rows of several, one after another. They must have the same columns of their runs. */
  public static SpooledRows concatenated(List<SpooledRows> all) {
    return all.get(0).of(all.stream().flatMap(each -> each.slices.stream()).toList());
  }

  /** The rows in {@code [from, to)}. */
  public SpooledRows range(long from, long to) {
    List<Slice> some = new ArrayList<>();
    int found = Arrays.binarySearch(starts, from);
    for (int i = found < 0 ? -found - 2 : found; i < slices.size() && starts[i] < to; i++) {
      Slice slice = slices.get(i);
      some.add(
          new Slice(
              slice.run(),
              slice.from() + (int) Math.max(0, from - starts[i]),
              slice.from() + (int) Math.min(slice.size(), to - starts[i])));
    }
    return of(some);
  }

  public long size() {
    return starts[slices.size()];
  }

  /** The memory that they would take as one batch. */
  public long bytes() {
    return bytes;
  }

  /** The number of rows in a part, which is about a run's worth at most. */
  public int partRows() {
    double perRow = Math.max(1, (double) bytes / Math.max(1, size()));
    return (int) Math.max(1, Math.min(Kernel.BATCH_ROWS, room.runBytes() / perRow));
  }

  @Override
  public List<VectorType> forms() {
    return forms;
  }

  @Override
  public int parts() {
    return Math.toIntExact((size() + partRows() - 1) / partRows());
  }

  @Override
  public double estimate() {
    return (double) size();
  }

  @Override
  public SpooledRows columns(int[] chosen) {
    return new SpooledRows(
        IntStream.of(chosen).mapToObj(forms::get).toList(),
        IntStream.of(chosen).map(column -> columns[column]).toArray(),
        slices,
        room);
  }

  @Override
  public Producer producer() {
    Batch out = new Batch(forms, room.job());
    return (part, sink) -> {
      out.setSize(0);
      range((long) part * partRows(), Math.min(size(), (part + 1L) * partRows())).appendTo(out);
      sink.accept(out);
    };
  }

  @Override
  public Batch collect(Job job) {
    Batch all = new Batch(forms, job);
    appendTo(all);
    return all;
  }

  void appendTo(Batch out) {
    out.reserve(out.size() + size());
    for (Slice slice : slices) {
      room.job().checkCancelled();
      slice.appendTo(out, columns);
    }
  }

  private SpooledRows of(List<Slice> others) {
    return new SpooledRows(forms, columns, others, room);
  }
}
