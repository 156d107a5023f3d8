package io.hopscore.fragment;

import io.hopscore.encoding.ArrayReader;
import io.hopscore.encoding.ColumnInput;
import io.hopscore.encoding.ColumnWriter;
import io.hopscore.encoding.Encoding;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Sorts and encodes columns of ids as a {@link Layout}.
 *
 * <p>It counts the rows of each key, and then makes one pass over the input for each range of keys
 * whose rows fit in memory. The sort is stable, and needs the same memory however wide the table.
 */
public final class LayoutBuilder {
  private static final int SHORT_FRAGMENT_ROWS = 64;
  private static final int COPIED_ROWS = 1 << 20;
  private static final int SPARSE_IDS_PER_ROW = 8;

  private final List<ColumnInput> columns;
  private final int rows;
  private final Job job;
  private final @Nullable ColumnWriter[] writers;
  private boolean shortFragments;

  private LayoutBuilder(List<ColumnInput> columns, int rows, Job job) {
    this.columns = columns;
    this.rows = rows;
    this.job = job;
    this.writers = new ColumnWriter[columns.size()];
  }

  /** The layout lives as long as the job. An empty {@code order} keeps that of the rows. */
  public static Layout build(List<ColumnInput> columns, int rows, List<Integer> order, Job job) {
    return build(columns, rows, order, job.newSink(), job);
  }

  /**
   * Builds a layout in time and space that follow its rows, however many ids its key has. Finding a
   * fragment may then take a short search.
   */
  public static Layout buildSegment(
      List<ColumnInput> columns, int rows, List<Integer> order, Job job) {
    ColumnInput key = order.isEmpty() || rows == 0 ? null : columns.get(order.get(0));
    if (key == null || key.domain() <= (long) rows * SPARSE_IDS_PER_ROW) {
      return build(columns, rows, order, job);
    }
    try (Job step = job.step()) {
      int[] ranks = step.newInts(rows);
      key.ids().get().read(0, rows, ranks, 0);
      step.reserve(2L * Integer.BYTES * rows);
      int[] keys = ranks.clone();
      IntArrays.radixSort(keys);
      int[] distinct = Arrays.copyOf(keys, ArrayReader.withoutRepeats(keys, rows));
      Arrays.setAll(ranks, row -> Arrays.binarySearch(distinct, ranks[row]));
      List<ColumnInput> ranked = new ArrayList<>(columns);
      ranked.set(
          order.get(0), new ColumnInput(() -> new ArrayReader(ranks), distinct.length, null));
      Sink offsets = job.newSink();
      Offsets.writeSparse(distinct, key.domain(), offsets);
      return build(ranked, rows, order, offsets, job);
    }
  }

  private static Layout build(
      List<ColumnInput> columns, int rows, List<Integer> order, Sink offsetTable, Job job) {
    LayoutBuilder builder = new LayoutBuilder(columns, rows, job);
    Bytes offsets = Bytes.EMPTY;
    if (order.isEmpty()) {
      job.run(columns.size(), builder::copy);
    } else {
      offsets = builder.sort(order, offsetTable);
    }
    List<Layout.Section> sections = new ArrayList<>();
    for (ColumnWriter writer : builder.writers) {
      sections.add(
          writer == null
              ? new Layout.Section(null, offsets)
              : new Layout.Section(writer.encoding(), writer.finish()));
    }
    return new Layout(rows, sections);
  }

  private void copy(int column) {
    try (Job step = job.step()) {
      IdReader reader = columns.get(column).ids().get();
      int[] ids = step.newInts(Math.min(rows, COPIED_ROWS));
      int done = 0;
      do {
        int count = Math.min(ids.length, rows - done);
        reader.read(done, count, ids, 0);
        write(column, ids, count);
        done += count;
      } while (done < rows);
    }
  }

  private Bytes sort(List<Integer> order, Sink offsetTable) {
    try (Job step = job.step()) {
      int key = order.get(0);
      int[] starts = countKeys(columns.get(key), step);
      shortFragments = mostRowsAreInShortFragments(starts);
      long passRows = job.freeBytes() * 3 / 4 / KeyRange.bytesPerRow(job.threads());
      List<ColumnInput> within = order.stream().skip(1).map(columns::get).toList();
      for (int low = 0, high; low < starts.length - 1; low = high) {
        high = low + 1;
        while (high < starts.length - 1 && starts[high + 1] - starts[low] <= passRows) {
          high++;
        }
        try (Job pass = job.step()) {
          KeyRange range = new KeyRange(columns.get(key), rows, starts, low, high, pass);
          range.sortFragments(within);
          pass.runEach(
              columns.size() - 1,
              () -> {
                int[] ids = pass.newInts(range.rows());
                return task -> {
                  int column = task < key ? task : task + 1;
                  range.arrange(columns.get(column), ids);
                  write(column, ids, ids.length);
                };
              });
        }
      }
      return Offsets.write(starts, offsetTable);
    }
  }

  private int[] countKeys(ColumnInput key, Job step) {
    int[] starts = step.newInts(key.domain() + 1);
    IdReader reader = key.ids().get();
    for (int row = 0; row < rows; row += IdReader.BLOCK) {
      int[] ids = reader.block(row >>> IdReader.BLOCK_BITS);
      for (int i = 0, count = Math.min(IdReader.BLOCK, rows - row); i < count; i++) {
        starts[ids[i] + 1]++;
      }
    }
    for (int id = 1; id < starts.length; id++) {
      starts[id] += starts[id - 1];
    }
    return starts;
  }

  private boolean mostRowsAreInShortFragments(int[] starts) {
    long inShort = 0;
    for (int id = 1; id < starts.length; id++) {
      int length = starts[id] - starts[id - 1];
      inShort += length < SHORT_FRAGMENT_ROWS ? length : 0;
    }
    return 2 * inShort > rows;
  }

  private void write(int column, int[] ids, int count) {
    ColumnWriter writer = writers[column];
    if (writer == null) {
      ColumnInput input = columns.get(column);
      int[] sample = ColumnWriter.sample(ids, count);
      Encoding encoding = input.encoding();
      if (encoding == null) {
        encoding = Encoding.choose(input.domain(), sample, shortFragments, job);
      }
      writer = writers[column] = new ColumnWriter(encoding, input.domain(), sample, job);
    }
    writer.add(ids, count);
  }
}
