package io.hopscore.chunk;

import io.hopscore.memory.Job;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Composite range partitioning. A chunk that is too large is split in two, as evenly as its values
 * allow, on the first column in which its rows differ. Rows that agree in all of the columns are
 * cut in their order of arrival.
 */
public final class Partitioning {
  private static final int PIVOT_SAMPLE = 255;
  // Chosen columns may have this many combinations of values per chunk.
  private static final int COMBINATIONS_PER_CHUNK = 2;

  private record Range(int from, int to) {}

  private final int chunkRows;
  private final Job job;
  private final int[] order;
  private final BitSet starts = new BitSet();
  private List<Range> large = new ArrayList<>();
  private boolean hasMoved;

  /** Starts from one chunk of so many rows. */
  public Partitioning(int rows, int chunkRows, Job job) {
    this.chunkRows = chunkRows;
    this.job = job;
    this.order = job.newInts(rows);
    Arrays.setAll(order, row -> row);
    starts.set(rows);
    starts.set(0);
    if (rows > chunkRows) {
      large.add(new Range(0, rows));
    }
  }

  /**
   * The columns to split on where none are declared: those with the fewest values, while each of
   * their combinations can fill a good part of a chunk. What is left to split goes by arrival,
   * which in a log is time.
   *
   * @param domains for each column, its number of ids with that of null
   */
  static List<Integer> choose(List<Integer> domains, int rows, int chunkRows) {
    List<Integer> chosen = new ArrayList<>();
    long room = rows <= chunkRows ? 0 : (long) COMBINATIONS_PER_CHUNK * (rows / chunkRows + 1);
    for (int column : byDomain(domains)) {
      int values = domains.get(column) - 1;
      if (values > 1 && values <= room) {
        chosen.add(column);
        room /= values;
      }
    }
    return chosen;
  }

  /** The columns, from the fewest ids to the most. */
  static List<Integer> byDomain(List<Integer> domains) {
    return IntStream.range(0, domains.size())
        .boxed()
        .sorted(Comparator.comparing(domains::get))
        .toList();
  }

  /** Whether a further column would split anything. */
  public boolean isOpen() {
    return !large.isEmpty();
  }

  /** Splits on the next column, given its id in each row. */
  public void splitOn(int[] ids) {
    hasMoved = true;
    try (Job step = job.step()) {
      int[] keys = step.newInts(order.length);
      Arrays.setAll(keys, at -> ids[order[at]]);
      List<Range> constant = new ArrayList<>();
      while (isOpen()) {
        List<Range> round = large;
        int[] middles = new int[round.size()];
        job.run(middles.length, task -> middles[task] = split(keys, round.get(task)));
        large = new ArrayList<>();
        for (int task = 0; task < middles.length; task++) {
          Range range = round.get(task);
          if (middles[task] < 0) {
            constant.add(range);
          } else {
            starts.set(middles[task]);
            Stream.of(new Range(range.from, middles[task]), new Range(middles[task], range.to))
                .filter(half -> half.to - half.from > chunkRows)
                .forEach(large::add);
          }
        }
      }
      large = constant;
    }
  }

  /** Ends the splitting, and gives each chunk's start in {@link #order}, and then the last end. */
  public int[] finish() {
    int[] bounds = starts.stream().toArray();
    job.run(hasMoved ? bounds.length - 1 : 0, at -> Arrays.sort(order, bounds[at], bounds[at + 1]));
    for (Range range : large) {
      long rows = (long) range.to - range.from;
      long chunks = (rows + chunkRows - 1) / chunkRows;
      for (long chunk = 1; chunk < chunks; chunk++) {
        starts.set(range.from + (int) (rows * chunk / chunks));
      }
    }
    return starts.stream().toArray();
  }

  /** The rows, chunk after chunk, and in each by arrival. */
  public int[] order() {
    return order;
  }

  /** Returns where the second half starts; or -1 if all the keys are equal. */
  private int split(int[] keys, Range range) {
    int[] sample = new int[PIVOT_SAMPLE];
    long rows = (long) range.to - range.from;
    Arrays.setAll(sample, i -> keys[range.from + (int) (rows * i / PIVOT_SAMPLE)]);
    Arrays.sort(sample);
    int pivot = sample[PIVOT_SAMPLE / 2];
    int equal = moveBelow(keys, range.from, range.to, pivot);
    int greater = moveBelow(keys, equal, range.to, pivot + 1);
    if (equal == range.from && greater == range.to) {
      return -1;
    }
    return equal - range.from >= range.to - greater ? equal : greater;
  }

  /** Moves the keys below a bound to the front, without a branch, and returns where they end. */
  private int moveBelow(int[] keys, int from, int to, int bound) {
    int end = from;
    for (int at = from; at < to; at++) {
      int key = keys[at];
      int row = order[at];
      keys[at] = keys[end];
      order[at] = order[end];
      keys[end] = key;
      order[end] = row;
      end += (key - bound) >>> 31;
    }
    return end;
  }
}
