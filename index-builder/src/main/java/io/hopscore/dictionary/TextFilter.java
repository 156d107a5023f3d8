package io.hopscore.dictionary;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import java.util.Arrays;

/**
 * A Bloom filter of a run of texts. One read of it turns away about 98 in 100 of the texts that the
 * run lacks, where a search would read a page of the run per halving.
 *
 * <p>Its section is W words of 8 bytes. Of a text's FarmHash fingerprint, the high half H picks the
 * word {@code H * W >> 32}, and the five lowest groups of 6 bits each name a bit that is set in it.
 * An empty section turns nothing away.
 */
record TextFilter(Bytes words) {
  static final TextFilter NONE = new TextFilter(Bytes.EMPTY);

  private static final int TEXTS_PER_WORD = 6;
  private static final int BITS_PER_TEXT = 5;

  static TextFilter of(TextDictionary run, Job job) {
    try (Job step = job.step()) {
      long[] words = step.newLongs(run.size() / TEXTS_PER_WORD + 1);
      for (int id = 1; id < run.size(); id++) {
        job.checkCancelled(id);
        long fingerprint = run.fingerprint(id);
        words[(int) word(fingerprint, words.length)] |= bits(fingerprint);
      }
      Sink out = job.newSink();
      Arrays.stream(words).forEach(word -> out.put(word, Long.BYTES));
      return new TextFilter(out.finish());
    }
  }

  boolean mayHave(byte[] utf8) {
    long count = words.length() / Long.BYTES;
    if (count == 0) {
      return true;
    }
    long fingerprint = TextDictionary.fingerprint(utf8);
    return (bits(fingerprint) & ~words.getLong(Long.BYTES * word(fingerprint, count))) == 0;
  }

  private static long word(long fingerprint, long words) {
    return ((fingerprint >>> Integer.SIZE) * words) >>> Integer.SIZE;
  }

  private static long bits(long fingerprint) {
    long bits = 0;
    for (int i = 0; i < BITS_PER_TEXT; i++) {
      bits |= 1L << (fingerprint >>> (6 * i));
    }
    return bits;
  }
}
