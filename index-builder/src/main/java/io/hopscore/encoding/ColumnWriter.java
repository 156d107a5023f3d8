package io.hopscore.encoding;

import static io.hopscore.encoding.IdReader.BLOCK;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.Arrays;

/** Encodes a stream of ids as one column. */
public final class ColumnWriter {
  private static final int SAMPLE_BLOCKS = 128;

  private final Encoding encoding;
  private final Job job;
  private final Sink out;
  private final BlockWriter writer;
  private final LongArrayList skipEntries = new LongArrayList();
  private final int[] block = new int[BLOCK];
  private int filled;

  /** Every id must be below {@code domain}. The sample only affects the size. */
  public ColumnWriter(Encoding encoding, int domain, int[] sample, Job job) {
    this.encoding = encoding;
    this.job = job;
    this.out = job.newSink();
    this.writer = encoding.writer(domain, sample, out);
  }

  /** Whole blocks from all over the first {@code count} ids. */
  public static int[] sample(int[] ids, int count) {
    if (count <= SAMPLE_BLOCKS * BLOCK) {
      return Arrays.copyOf(ids, count);
    }
    int[] sample = new int[SAMPLE_BLOCKS * BLOCK];
    for (int i = 0; i < SAMPLE_BLOCKS; i++) {
      System.arraycopy(ids, count / SAMPLE_BLOCKS * i, sample, i * BLOCK, BLOCK);
    }
    return sample;
  }

  public Encoding encoding() {
    return encoding;
  }

  public void add(int[] ids, int count) {
    for (int done = 0; done < count; ) {
      int taken = Math.min(count - done, BLOCK - filled);
      System.arraycopy(ids, done, block, filled, taken);
      done += taken;
      filled += taken;
      if (filled == BLOCK) {
        writeBlock();
      }
    }
    job.checkCancelled();
  }

  public Bytes finish() {
    if (filled > 0) {
      Arrays.fill(block, filled, BLOCK, block[filled - 1]);
      writeBlock();
    }
    skipEntries.forEach(entry -> out.put(entry, Long.BYTES));
    return out.finish();
  }

  private void writeBlock() {
    if (!encoding.readsRows()) {
      skipEntries.add(SkippingReader.entry(out.position(), block[0]));
    }
    writer.write(block, out);
    filled = 0;
  }
}
