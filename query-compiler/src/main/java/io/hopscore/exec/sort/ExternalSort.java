package io.hopscore.exec.sort;

import io.hopscore.exec.HeldRows;
import io.hopscore.exec.Rows;
import io.hopscore.exec.spill.BucketRows;
import io.hopscore.exec.spill.Buckets;
import io.hopscore.exec.spill.Room;
import io.hopscore.exec.spill.RowHashes;
import io.hopscore.exec.spill.Run;
import io.hopscore.exec.spill.Spool;
import io.hopscore.exec.spill.Spool.Arranged;
import io.hopscore.exec.spill.Spool.ArrangedRun;
import io.hopscore.exec.spill.SpooledRows;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * A stable sort of any number of rows. Each run is sorted and sampled as it comes. Some of the
 * samples then become splitters, which cut all the runs into buckets of about a run's size. A
 * bucket is merged in memory when it is read, so the merge too uses every thread.
 */
public final class ExternalSort {
  private static final int SAMPLES_PER_RUN = 64;
  private static final int LEAST_ROWS_PER_SAMPLE = 16;
  private static final int MOST_BUCKETS = 1 << 10;

  /** The keys of some rows of a sorted run, and the numbers of those rows. */
  private record Samples(Batch keys, int[] rows) {}

  /** The first row of a bucket: its number among all the samples, and its place. */
  private record Splitter(int sample, int run, int row) {}

  private final List<Plan.SortKey> keys;
  private final RowOrder order;
  private final int[] keyColumns;
  // The same order, for batches of just the keys.
  private final RowOrder keyOrder;
  private final Room room;

  private ExternalSort(List<Plan.SortKey> keys, Room room) {
    this.keys = keys;
    this.order = new RowOrder(keys);
    this.keyColumns = keys.stream().mapToInt(Plan.SortKey::column).toArray();
    this.keyOrder =
        new RowOrder(
            IntStream.range(0, keys.size())
                .mapToObj(
                    i -> new Plan.SortKey(i, keys.get(i).descending(), keys.get(i).nullsFirst()))
                .toList());
    this.room = room;
  }

  /** There must be a key. */
  public static Rows of(Rows input, List<Plan.SortKey> keys, Room room) {
    return new ExternalSort(keys, room).sort(input);
  }

  private Rows sort(Rows input) {
    Job job = room.job();
    Spool<Samples> spool = new Spool<>(input.forms(), this::arrange, room).addAll(input);
    List<ArrangedRun<Samples>> runs = spool.isSmall() ? List.of() : spool.arranged();
    if (runs.size() < 2) {
      Batch all = spool.take();
      Batch sorted = new Batch(input.forms(), job);
      sorted.gather(all, order.sort(all, job), all.size());
      return new HeldRows(sorted, job);
    }
    Buckets buckets = cut(input.forms(), runs, spool.bytes());
    return new BucketRows(
        input.forms(),
        buckets.count(),
        (double) buckets.size(),
        (bucket, sink, step) -> merge(buckets.get(bucket, step), sink, room.in(step)),
        job);
  }

  private Arranged<Samples> arrange(Batch rows, Job job) {
    int[] sorted = order.sort(rows, job);
    long wanted = SAMPLES_PER_RUN * rows.heldBytes() / Math.max(1, room.runBytes());
    int[] places =
        new int[(int) Math.max(1, Math.min(wanted, rows.size() / LEAST_ROWS_PER_SAMPLE))];
    int stride = rows.size() / places.length;
    // Evenly spaced samples would be much the same in every run, and leave wide gaps between them.
    long seed = RowHashes.number(rows.vector(keyColumns[0]), 0);
    Arrays.setAll(
        places, i -> i * stride + Math.floorMod(HashCommon.murmurHash3(seed + i), stride));
    Batch allKeys = rows.columns(keyColumns);
    Batch samples = new Batch(allKeys.forms(), room.job());
    for (int place : places) {
      samples.append(allKeys, sorted[place], 1);
    }
    return new Arranged<>(sorted, new Samples(samples, places));
  }

  private Buckets cut(List<VectorType> forms, List<ArrangedRun<Samples>> runs, long bytes) {
    try (Job step = room.job().step()) {
      List<Batch> ofRuns = runs.stream().map(each -> each.note().keys).toList();
      IntArrayList runOfSample = new IntArrayList();
      IntArrayList rowOfSample = new IntArrayList();
      for (int run = 0; run < runs.size(); run++) {
        for (int row : runs.get(run).note().rows) {
          runOfSample.add(run);
          rowOfSample.add(row);
        }
      }
      Batch samples = Batch.concatenated(ofRuns.get(0).forms(), ofRuns, step);
      // This sort is stable, so equal samples stay in the order of their runs and rows.
      int[] sorted = keyOrder.sort(samples, step);
      long wanted = bytes / Math.max(1, room.runBytes()) + 2;
      int count = (int) Math.min(wanted, Math.min(MOST_BUCKETS, sorted.length));
      List<Splitter> splitters = new ArrayList<>();
      for (long bucket = 1; bucket < count; bucket++) {
        int sample = sorted[(int) (bucket * sorted.length / count)];
        splitters.add(new Splitter(sample, runOfSample.getInt(sample), rowOfSample.getInt(sample)));
      }
      room.job().reserve((long) Integer.BYTES * runs.size() * (count + 1));
      List<ArrangedRun<int[]>> cut =
          runs.stream().map(each -> new ArrangedRun<>(each.run(), new int[count + 1])).toList();
      step.run(cut.size(), run -> findStarts(cut.get(run), run, samples, splitters, step));
      return new Buckets(forms, cut, count, room);
    }
  }

  /** Rows that equal a splitter come before it if their run does. */
  private void findStarts(
      ArrangedRun<int[]> arranged, int number, Batch samples, List<Splitter> splitters, Job job) {
    Run run = arranged.run();
    int[] starts = arranged.note();
    Batch rows = new Batch(samples.forms(), job);
    run.whole().appendTo(rows, keyColumns);
    for (int i = 0; i < splitters.size(); i++) {
      Splitter splitter = splitters.get(i);
      int low = splitter.run == number ? splitter.row : starts[i];
      int high = splitter.run == number ? splitter.row : run.size();
      while (low < high) {
        int middle = (low + high) >>> 1;
        int side = keyOrder.compare(rows, middle, samples, splitter.sample);
        if (side < 0 || (side == 0 && number < splitter.run)) {
          low = middle + 1;
        } else {
          high = middle;
        }
      }
      starts[i + 1] = low;
    }
    starts[splitters.size() + 1] = run.size();
    rows.release();
  }

  private void merge(SpooledRows bucket, Consumer<Batch> sink, Room own) {
    if (!own.fitsEachThread(bucket.bytes()) && bucket.size() > 1) {
      of(bucket, keys, own).forEach(sink);
      return;
    }
    Batch rows = bucket.collect(own.job());
    int[] sorted = order.sort(rows, own.job());
    Batch out = new Batch(bucket.forms(), own.job());
    int most = Batch.usualRows(bucket.forms(), own.job());
    for (int from = 0; from < sorted.length; from += most) {
      int[] some = Arrays.copyOfRange(sorted, from, Math.min(sorted.length, from + most));
      out.gather(rows, some, some.length);
      sink.accept(out);
    }
  }
}
