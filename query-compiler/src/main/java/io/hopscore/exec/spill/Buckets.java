package io.hopscore.exec.spill;

import io.hopscore.exec.Rows;
import io.hopscore.exec.spill.Spool.Arranged;
import io.hopscore.exec.spill.Spool.ArrangedRun;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.ArrayList;
import java.util.List;

/**
 * Rows divided into buckets, each of which keeps its rows in their order of arrival.
 *
 * @param runs each with the row at which each bucket starts, and then its size
 */
public record Buckets(List<VectorType> forms, List<ArrangedRun<int[]>> runs, int count, Room room) {
  /**
   * How often a bucket is divided again. Rows that are still together by then have one key, or keys
   * of one hash.
   */
  public static final int MOST_LEVELS = 4;

  /**
   * A spool that puts rows with equal keys in one bucket.
   *
   * @param level how often the rows have been divided before, since each time needs another hash
   */
  public static Spool<int[]> byHash(List<VectorType> forms, int[] keys, int level, Room room) {
    return new Spool<>(forms, (rows, job) -> arrange(rows, keys, level, room.buckets(), job), room);
  }

  /** The buckets of a spool that {@link #byHash} has made. */
  public static Buckets of(Spool<int[]> spool) {
    return new Buckets(spool.forms(), spool.arranged(), spool.room().buckets(), spool.room());
  }

  public static Buckets byHash(Rows rows, int[] keys, int level, Room room) {
    return of(byHash(rows.forms(), keys, level, room).addAll(rows));
  }

  /** The number of rows in all of them. */
  public long size() {
    return runs.stream().mapToLong(each -> each.run().size()).sum();
  }

  /** A bucket's rows, to be read with a job's memory. */
  public SpooledRows get(int bucket, Job job) {
    List<Run.Slice> slices = new ArrayList<>();
    for (ArrangedRun<int[]> each : runs) {
      if (each.note()[bucket] < each.note()[bucket + 1]) {
        slices.add(new Run.Slice(each.run(), each.note()[bucket], each.note()[bucket + 1]));
      }
    }
    return new SpooledRows(forms, slices, room.in(job));
  }

  /** A counting sort. */
  private static Arranged<int[]> arrange(Batch rows, int[] keys, int level, int count, Job job) {
    long[] hashes = RowHashes.of(rows, keys, level, job);
    int shift = Long.numberOfLeadingZeros(count - 1);
    int[] starts = new int[count + 1];
    for (long hash : hashes) {
      starts[(int) (hash >>> shift) + 1]++;
    }
    for (int bucket = 0; bucket < count; bucket++) {
      starts[bucket + 1] += starts[bucket];
    }
    int[] next = starts.clone();
    int[] order = job.newInts(rows.size());
    for (int row = 0; row < order.length; row++) {
      order[next[(int) (hashes[row] >>> shift)]++] = row;
    }
    return new Arranged<>(order, starts);
  }
}
