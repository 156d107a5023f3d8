package io.hopscore.dictionary;

import io.hopscore.api.HopscoreException;
import io.hopscore.encoding.IdReader;
import io.hopscore.encoding.ScratchReader;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.ArrayList;
import java.util.List;

/**
 * Gives rows the ids of a sorted dictionary whose values need not fit in memory.
 *
 * <p>A pool numbers distinct values as they arrive, and each row keeps its value's number. When the
 * pool is full, it writes its values in order, as a run, and starts anew. Merging the runs gives
 * the dictionary, and the id for each number of each run. Last, the rows' numbers become those ids.
 *
 * <p>A run may hold a value more than once. So a pool stops looking for repeats while they are
 * rare.
 */
final class SortedRuns {
  static final int MOST_IDS = Integer.MAX_VALUE - 256;

  // Longer runs are sorted outside the processor's cache, and shorter ones make the merge slow.
  private static final int MOST_RUN_VALUES = 1 << 18;
  private static final int SMALL_GROWTH_BYTES = 1 << 15;
  private static final int SHARE_OF_FREE_MEMORY = 16;
  private static final int PAGE_IDS = 256;

  /** The values of the runs. Each run has a head, which starts before its first value. */
  interface Heads {
    /** Moves a head on, and returns a key that is less only if its value is. */
    long advance(int run);

    /** Compares two heads with the same key. */
    int compare(int run, int other);

    /** Appends a head to the dictionary and returns true, unless it equals the last value there. */
    boolean append(int run);
  }

  private final Job job;
  private final Job scratch;
  private final Sink sortedNumbers;
  private final List<Run> runs = new ArrayList<>();
  private final List<Rows> columns = new ArrayList<>();

  /** The ids live as long as {@code job}. The caller may close {@code scratch} after the merge. */
  SortedRuns(Job job, Job scratch) {
    this.job = job;
    this.scratch = scratch;
    this.sortedNumbers = scratch.newSink();
  }

  /** Whether a pool may take more memory, in place of ending its run. */
  static boolean mayGrow(int values, long moreBytes, Job job) {
    return values < MOST_RUN_VALUES
        && moreBytes <= Math.max(SMALL_GROWTH_BYTES, job.freeBytes() / SHARE_OF_FREE_MEMORY);
  }

  /**
   * Whether so few of a run's rows repeat a value that looking for them costs more than it saves.
   */
  static boolean areRepeatsRare(long rows, int distinct) {
    return distinct > rows / 4 * 3;
  }

  Rows newColumn() {
    Rows rows = new Rows();
    columns.add(rows);
    return rows;
  }

  /** Ends a run, given its numbers in the order of their values. */
  void end(int[] sorted) {
    for (int number : sorted) {
      sortedNumbers.put(number, Integer.BYTES);
    }
    runs.add(
        new Run(
            sorted.length, columns.stream().mapToLong(rows -> rows.numbers.position()).toArray()));
  }

  /** Returns the number of distinct values. */
  int merge(Heads heads) {
    scratch.reserve((long) Integer.BYTES * PAGE_IDS * runs.size());
    Sink pages = scratch.newSink();
    runs.forEach(run -> run.page = new int[PAGE_IDS]);
    Tournament least = new Tournament(runs.stream().mapToInt(run -> run.values).toArray(), heads);
    int id = 0;
    int[] taken = new int[PAGE_IDS];
    boolean[] isNew = new boolean[PAGE_IDS];
    for (int count; (count = least.take(taken, isNew)) > 0; ) {
      job.checkCancelled();
      id = assign(id, taken, isNew, count, pages);
    }
    renumber(pages.finish());
    return id;
  }

  /** Gives ids to the values that were taken, and returns the last. */
  private int assign(int lastId, int[] taken, boolean[] isNew, int count, Sink pages) {
    int id = lastId;
    for (int i = 0; i < count; i++) {
      id += isNew[i] ? 1 : 0;
      runs.get(taken[i]).add(id, pages);
    }
    if (id >= MOST_IDS) {
      throw HopscoreException.invalid("A column has too many distinct values to number.");
    }
    return id;
  }

  private void renumber(Bytes pages) {
    Bytes sorted = sortedNumbers.finish();
    int[] idOfNumber =
        scratch.newInts(1 + runs.stream().mapToInt(run -> run.values).max().orElse(0));
    List<Bytes> numbers = columns.stream().map(rows -> rows.numbers.finish()).toList();
    List<Sink> ids = columns.stream().map(rows -> job.newSink()).toList();
    int[] page = new int[PAGE_IDS];
    long read = 0;
    for (Run run : runs) {
      job.checkCancelled();
      for (int rank = 0; rank < run.values; rank++, read += Integer.BYTES) {
        idOfNumber[sorted.getInt(read) + 1] = run.id(rank, pages);
      }
      for (int column = 0; column < run.columnEnds.length; column++) {
        Bytes in = numbers.get(column);
        Sink out = ids.get(column);
        while (out.position() < run.columnEnds[column]) {
          int count =
              (int)
                  Math.min(page.length, (run.columnEnds[column] - out.position()) / Integer.BYTES);
          in.copyTo(out.position(), page, count);
          out.put(replaced(page, count, idOfNumber), count);
        }
      }
    }
    for (int column = 0; column < columns.size(); column++) {
      columns.get(column).ids = ids.get(column).finish();
    }
  }

  private static int[] replaced(int[] numbers, int count, int[] idOfNumber) {
    for (int i = 0; i < count; i++) {
      numbers[i] = idOfNumber[numbers[i]];
    }
    return numbers;
  }

  /** The rows of one column. */
  final class Rows implements StagedColumn {
    private final Sink numbers = scratch.newSink();
    private Bytes ids = Bytes.EMPTY;

    /** Adds a row whose value has a number, from 0, in the current run. */
    void add(int number) {
      numbers.put(number + 1L, Integer.BYTES);
    }

    @Override
    public void addNull() {
      numbers.put(0, Integer.BYTES);
    }

    @Override
    public IdReader ids(long firstRow) {
      return new ScratchReader(ids, firstRow);
    }
  }

  /** The ids of a run's values go into pages, so that all runs can write to one sink. */
  private static final class Run {
    final int values;
    final long[] columnEnds;
    final LongArrayList pageStarts = new LongArrayList();
    int[] page = {};
    int merged;

    Run(int values, long[] columnEnds) {
      this.values = values;
      this.columnEnds = columnEnds;
    }

    void add(int id, Sink pages) {
      int slot = merged++ % PAGE_IDS;
      page[slot] = id;
      if (slot == PAGE_IDS - 1 || merged == values) {
        pageStarts.add(pages.position());
        pages.put(page, slot + 1);
      }
    }

    int id(int rank, Bytes pages) {
      long start = pageStarts.getLong(rank / PAGE_IDS);
      return pages.getInt(start + (long) Integer.BYTES * (rank % PAGE_IDS));
    }
  }
}
