package io.hopscore.dictionary;

import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import java.util.ArrayList;
import java.util.List;

/** Numbers texts as they arrive, and renumbers them in sorted order at the end. */
public final class TextDictionaryBuilder implements DictionaryBuilder {
  private final Job job;
  private final TextPool pool;
  private final List<Column> columns = new ArrayList<>();
  private int[] idOfArrival = new int[0];

  public TextDictionaryBuilder(Job job) {
    this.job = job;
    this.pool = new TextPool(job);
  }

  public Column newColumn() {
    Column column = new Column();
    columns.add(column);
    return column;
  }

  @Override
  public TextDictionary finish() {
    columns.forEach(column -> column.arrivals = column.sink.finish());
    int[] sorted = pool.sorted();
    int width = Math.max(1, (Long.SIZE - Long.numberOfLeadingZeros(pool.bytes()) + 7) / 8);
    Sink starts = job.newSink();
    Sink texts = job.newSink();
    idOfArrival = job.newInts(sorted.length + 1);
    starts.put(0, width);
    starts.put(0, width);
    for (int i = 0; i < sorted.length; i++) {
      idOfArrival[sorted[i] + 1] = i + 1;
      pool.writeTo(sorted[i], texts);
      starts.put(texts.position(), width);
    }
    pool.clear();
    return new TextDictionary(sorted.length + 1, starts.finish(), texts.finish());
  }

  /** A column of texts being added. */
  public final class Column implements StagedColumn {
    private final Sink sink = job.newSink();
    private Bytes arrivals = Bytes.EMPTY;

    private Column() {}

    /** Adds the text in the first {@code length} bytes, which must be UTF-8. */
    public void add(byte[] utf8, int length) {
      sink.put(pool.intern(utf8, length) + 1L, Integer.BYTES);
    }

    @Override
    public void addNull() {
      sink.put(0, Integer.BYTES);
    }

    @Override
    public IdReader ids(long firstRow) {
      return new IdReader() {
        @Override
        protected void decode(int block, int[] out) {
          long start = firstRow + ((long) block << BLOCK_BITS);
          int count = (int) Math.min(BLOCK, arrivals.length() / Integer.BYTES - start);
          for (int i = 0; i < count; i++) {
            out[i] = idOfArrival[arrivals.getInt((start + i) * Integer.BYTES)];
          }
        }
      };
    }
  }
}
