package io.hopscore.dictionary;

import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;

/** Numbers texts as they arrive, and renumbers them in sorted order at the end. */
public final class TextDictionaryBuilder implements DictionaryBuilder {
  private final Job job;
  private final Job scratch;
  private final SortedRuns runs;
  private final TextPool pool;

  public TextDictionaryBuilder(Job job) {
    this.job = job;
    this.scratch = job.step();
    job.onClose(scratch::close);
    this.runs = new SortedRuns(job, scratch);
    this.pool = new TextPool(runs, scratch);
  }

  public Column newColumn() {
    return new Column();
  }

  @Override
  public TextDictionary finish() {
    try (scratch) {
      Sink texts = job.newSink();
      Sink lengths = scratch.newSink();
      int count = pool.finish(texts, lengths);
      return new TextDictionary(
          count + 1, starts(lengths.finish(), texts.position(), job), texts.finish());
    }
  }

  /** The first section of a dictionary whose entries have these lengths, of 4 bytes each. */
  static Bytes starts(Bytes lengths, long totalBytes, Job job) {
    int width = Math.max(1, (Long.SIZE - Long.numberOfLeadingZeros(totalBytes) + 7) / 8);
    Sink starts = job.newSink();
    starts.put(0, width);
    starts.put(0, width);
    for (long at = 0, end = 0; at < lengths.length(); at += Integer.BYTES) {
      end += lengths.getInt(at);
      starts.put(end, width);
    }
    return starts.finish();
  }

  /** A column of texts being added. */
  public final class Column implements StagedColumn {
    private final SortedRuns.Rows rows = runs.newColumn();

    private Column() {}

    /** Adds a text, which must be UTF-8. It returns a handle on it, which is never 0. */
    public long add(byte[] utf8) {
      return add(utf8, 0, utf8.length);
    }

    /** The same for some of an array's bytes. */
    public long add(byte[] utf8, int from, int length) {
      int number = pool.intern(utf8, from, length);
      rows.add(number);
      return (long) pool.run() << Integer.SIZE | number;
    }

    /** Adds the text of a handle, unless that has expired. */
    public boolean addAgain(long handle) {
      if (handle >>> Integer.SIZE != pool.run()) {
        return false;
      }
      pool.countRepeat();
      rows.add((int) handle);
      return true;
    }

    @Override
    public void addNull() {
      rows.addNull();
    }

    @Override
    public IdReader ids(long firstRow) {
      return rows.ids(firstRow);
    }
  }
}
