package io.hopscore.dictionary;

import static io.hopscore.encoding.IdReader.BLOCK;

import io.hopscore.encoding.IdReader;
import io.hopscore.encoding.ScratchReader;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Native;
import io.hopscore.memory.Sink;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Builds a range if the values fill an eighth of theirs, and a sorted dictionary otherwise. Values
 * that lie close together are sorted by a {@link NumberBitmap}, and others by a {@link NumberPool}.
 */
public final class NumberDictionaryBuilder implements DictionaryBuilder {
  private static final int SPARSEST_RANGE = 8;
  // With more bits than this for each row, a bitmap costs more than hashing.
  private static final int MOST_BITS_PER_ROW = 128;
  private static final int SHARE_OF_FREE_MEMORY = 8;

  private final Job job;
  private final List<Column> columns = new ArrayList<>();
  private long minimum = Long.MAX_VALUE;
  private long maximum = Long.MIN_VALUE;
  private long step = 1;

  public NumberDictionaryBuilder(Job job) {
    this.job = job;
  }

  /** A new column; a narrow one promises that its values fit an {@code int}. */
  public Column newColumn(boolean narrow) {
    Column column = new Column(narrow ? Integer.BYTES : Long.BYTES);
    columns.add(column);
    return column;
  }

  @Override
  public NumberDictionary finish() {
    columns.forEach(column -> column.values = column.sink.finish());
    if (minimum > maximum) {
      return RangeDictionary.empty();
    } else if (maximum - minimum < 0) {
      return hashed();
    }
    step = widestStep();
    long span = (maximum - minimum) / step;
    if (!suitsBitmap(span)) {
      return hashed();
    }
    try (Job scratch = job.step()) {
      NumberBitmap present = new NumberBitmap(span, scratch);
      long[] steps = new long[BLOCK];
      for (Column column : columns) {
        job.checkCancelled();
        for (long row = 0; row < column.rows; row += BLOCK) {
          present.add(steps, column.readSteps(row, steps));
        }
      }
      long widestRange = Math.min(SortedRuns.MOST_IDS, present.size() * SPARSEST_RANGE);
      if (span >= widestRange) {
        return ranked(present, scratch);
      }
      step = maximum - minimum < widestRange ? 1 : step;
      return new RangeDictionary(minimum, step, (int) ((maximum - minimum) / step) + 2);
    }
  }

  /** The greatest step from the minimum that reaches every value. */
  private long widestStep() {
    long widest = 0;
    long[] distances = new long[BLOCK];
    for (Column column : columns) {
      for (long row = 0; row < column.rows && widest != 1; row += BLOCK) {
        for (int i = 0, count = column.readSteps(row, distances); i < count; i++) {
          widest = RangeDictionary.stepFor(widest, distances[i]);
        }
      }
    }
    return Math.max(1, widest);
  }

  /** Any span that may turn out to be a range does. */
  private boolean suitsBitmap(long span) {
    long rows = columns.stream().mapToLong(column -> column.rows).sum();
    return span < SortedRuns.MOST_IDS
        && (span < rows * SPARSEST_RANGE
            || (span < rows * MOST_BITS_PER_ROW
                && span / Long.SIZE * NumberBitmap.BYTES_PER_WORD
                    < job.freeBytes() / SHARE_OF_FREE_MEMORY));
  }

  private SortedDictionary ranked(NumberBitmap present, Job scratch) {
    Sink out = job.newSink();
    out.put(0, Long.BYTES);
    present.rank(steps -> out.put(minimum + steps * step, Long.BYTES), scratch);
    columns.forEach(column -> column.numberBy(present));
    return new SortedDictionary(out.finish());
  }

  private SortedDictionary hashed() {
    try (Job scratch = job.step()) {
      SortedRuns runs = new SortedRuns(job, scratch);
      NumberPool pool = new NumberPool(runs, scratch);
      columns.forEach(column -> column.numberBy(pool, runs.newColumn()));
      Sink out = job.newSink();
      out.put(0, Long.BYTES);
      pool.finish(out);
      return new SortedDictionary(out.finish());
    }
  }

  /**
   * A column of numbers being added. Its loops take a block at a time, so that the JIT compiles
   * them early.
   */
  public final class Column implements StagedColumn {
    private final Job staging = job.step();
    private final Sink sink = staging.newSink();
    private final int width;
    private long[] nulls = new long[0];
    private Bytes values = Bytes.EMPTY;
    private long rows;
    // Where the ids are, unless they follow from a range.
    private @Nullable LongFunction<IdReader> numbered;

    private Column(int width) {
      this.width = width;
      job.onClose(staging::close);
    }

    public void add(long value) {
      minimum = Math.min(minimum, value);
      maximum = Math.max(maximum, value);
      sink.put(value, width);
      rows++;
    }

    /**
     * Adds values that lie side by side outside the heap: ints if the column is narrow, and
     * otherwise longs.
     */
    public void addAll(long address, int count) {
      for (int done = 0; done < count; done += BLOCK) {
        measure(address + (long) done * width, Math.min(BLOCK, count - done));
      }
      sink.putFrom(address, (long) count * width);
      rows += count;
    }

    @Override
    public void addNull() {
      int word = (int) (rows >>> 6);
      if (word >= nulls.length) {
        staging.reserve((2L * word + 1 - nulls.length) * Long.BYTES);
        nulls = Arrays.copyOf(nulls, 2 * word + 1);
      }
      nulls[word] |= 1L << rows;
      sink.put(0, width);
      rows++;
    }

    @Override
    public IdReader ids(long firstRow) {
      if (numbered != null) {
        return numbered.apply(firstRow);
      }
      long[] steps = new long[BLOCK];
      return new IdReader() {
        @Override
        protected void decode(int block, int[] out) {
          long start = firstRow + ((long) block << BLOCK_BITS);
          int count = readSteps(start, steps);
          for (int i = 0; i < count; i++) {
            out[i] = (int) steps[i] + 1;
          }
          markNulls(start, count, out);
        }
      };
    }

    private void measure(long address, int count) {
      long least = minimum;
      long greatest = maximum;
      for (int i = 0; i < count; i++) {
        long value = valueAt(address, i);
        least = Math.min(least, value);
        greatest = Math.max(greatest, value);
      }
      minimum = least;
      maximum = greatest;
    }

    /**
     * Reads up to a block of rows, as steps from the minimum, and returns their number. A null
     * gives 0.
     */
    private int readSteps(long start, long[] out) {
      int count = (int) Math.min(BLOCK, rows - start);
      long address = values.address(start * width);
      for (int i = 0; i < count; i++) {
        out[i] = valueAt(address, i) - minimum;
      }
      for (int i = 0; nulls.length > 0 && i < count; i++) {
        out[i] = isNull(start + i) ? 0 : out[i];
      }
      for (int i = 0; step > 1 && i < count; i++) {
        out[i] /= step;
      }
      return count;
    }

    private void markNulls(long start, int count, int[] ids) {
      for (int i = 0; nulls.length > 0 && i < count; i++) {
        ids[i] = isNull(start + i) ? Dictionary.NULL : ids[i];
      }
    }

    private void numberBy(NumberBitmap present) {
      job.checkCancelled();
      Sink out = job.newSink();
      long[] steps = new long[BLOCK];
      int[] ids = new int[BLOCK];
      for (long row = 0; row < rows; row += BLOCK) {
        int count = readSteps(row, steps);
        present.ids(steps, count, ids);
        markNulls(row, count, ids);
        out.put(ids, count);
      }
      Bytes all = out.finish();
      replaceBy(firstRow -> new ScratchReader(all, firstRow));
    }

    private void numberBy(NumberPool pool, SortedRuns.Rows numbers) {
      job.checkCancelled();
      for (long row = 0; row < rows; row++) {
        if (isNull(row)) {
          numbers.addNull();
        } else {
          numbers.add(pool.intern(valueAt(values.address(row * width), 0)));
        }
      }
      replaceBy(numbers::ids);
    }

    private void replaceBy(LongFunction<IdReader> ids) {
      numbered = ids;
      values = Bytes.EMPTY;
      nulls = new long[0];
      staging.close();
    }

    private boolean isNull(long row) {
      return row >>> 6 < nulls.length && (nulls[(int) (row >>> 6)] >>> row & 1) != 0;
    }

    private long valueAt(long address, int position) {
      return width == Integer.BYTES
          ? Native.getInt(address + (long) Integer.BYTES * position)
          : Native.getLong(address + (long) Long.BYTES * position);
    }
  }
}
