package io.hopscore.dictionary;

import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** Builds a range if the values fill an eighth of theirs, and a sorted dictionary otherwise. */
public final class NumberDictionaryBuilder implements DictionaryBuilder {
  private static final int SPARSEST_RANGE = 8;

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
    }
    if (maximum - minimum >= 0 && (fillsRange() || (widenStep() && fillsRange()))) {
      return new RangeDictionary(minimum, step, (int) steps(maximum) + 2);
    }
    return sorted();
  }

  /** Whether all the values lie on steps wider than 1. */
  private boolean widenStep() {
    step = 0;
    forEachValue(value -> step = RangeDictionary.stepFor(step, value - minimum));
    return step > 1;
  }

  private long steps(long value) {
    return step == 1 ? value - minimum : (value - minimum) / step;
  }

  private SortedDictionary sorted() {
    try (Job scratch = job.step()) {
      SortedRuns runs = new SortedRuns(job, scratch);
      NumberPool pool = new NumberPool(runs, scratch);
      columns.forEach(column -> column.numberSparsely(runs.newColumn(), pool));
      Sink out = job.newSink();
      out.put(0, Long.BYTES);
      pool.finish(out);
      return new SortedDictionary(out.finish());
    }
  }

  private boolean fillsRange() {
    long span = steps(maximum);
    long rows = columns.stream().mapToLong(column -> column.rows).sum();
    if (span >= Math.min(SortedRuns.MOST_IDS, rows * SPARSEST_RANGE)) {
      return false;
    }
    try (Job scratch = job.step()) {
      long[] seen = scratch.newLongs((int) span / Long.SIZE + 1);
      forEachValue(
          value -> {
            int place = (int) steps(value);
            seen[place >>> 6] |= 1L << place;
          });
      return Arrays.stream(seen).map(Long::bitCount).sum() * SPARSEST_RANGE > span;
    }
  }

  private void forEachValue(LongConsumer action) {
    for (Column column : columns) {
      job.checkCancelled();
      for (long row = 0; row < column.rows; row++) {
        if (!column.isNull(row)) {
          action.accept(column.value(row));
        }
      }
    }
  }

  /** A column of numbers being added. */
  public final class Column implements StagedColumn {
    private final Job staging = job.step();
    private final Sink sink = staging.newSink();
    private final int width;
    private long[] nulls = new long[0];
    private Bytes values = Bytes.EMPTY;
    private long rows;
    private @Nullable StagedColumn sparse;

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
      if (sparse != null) {
        return sparse.ids(firstRow);
      }

      return new IdReader() {
        @Override
        protected void decode(int block, int[] out) {
          long start = firstRow + ((long) block << BLOCK_BITS);
          int count = (int) Math.min(BLOCK, rows - start);
          for (int i = 0; i < count; i++) {
            out[i] = (int) steps(value(start + i)) + 1;
          }
          for (int i = 0; nulls.length > 0 && i < count; i++) {
            out[i] = isNull(start + i) ? Dictionary.NULL : out[i];
          }
        }
      };
    }

    private void numberSparsely(SortedRuns.Rows numbers, NumberPool pool) {
      job.checkCancelled();
      for (long row = 0; row < rows; row++) {
        if (isNull(row)) {
          numbers.addNull();
        } else {
          numbers.add(pool.intern(value(row)));
        }
      }
      sparse = numbers;
      values = Bytes.EMPTY;
      nulls = new long[0];
      staging.close();
    }

    private boolean isNull(long row) {
      return row >>> 6 < nulls.length && (nulls[(int) (row >>> 6)] >>> row & 1) != 0;
    }

    private long value(long row) {
      return width == Integer.BYTES ? values.getInt(row * width) : values.getLong(row * width);
    }
  }
}
