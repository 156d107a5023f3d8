package io.hopscore.dictionary;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Native;
import io.hopscore.memory.Sink;
import java.util.Arrays;

/**
 * Texts that share prefixes, as IRIs do. The ids from 1 on fall into blocks of 16, and a text
 * leaves out what it has in common with the first of its block. So any text is read in two pieces.
 *
 * <p>The sections are those of a {@link TextDictionary}, whose entries are the length of the shared
 * prefix (1 byte) and then the rest. So "ab" and "ac" are {@code 00 00 03 05} and {@code 00 61 62
 * 01 63}.
 */
public final class PrefixedTexts extends TextDictionary {
  private static final int BLOCK = 16;
  private static final int LONGEST_PREFIX = 255;

  private final Bytes entries;

  PrefixedTexts(int size, Bytes starts, Bytes entries, TextFilter filter) {
    super(size, starts, entries, filter);
    this.entries = entries;
  }

  /** The texts of one run, in the job's scratch space. */
  public static PrefixedTexts of(TextDictionary run, Job job) {
    Sink entries = job.newSink();
    Sink lengths = job.newSink();
    byte[] head = {};
    for (int id = 1; id < run.size(); id++) {
      job.checkCancelled(id);
      byte[] text = run.utf8(id);
      head = id == head(id) ? text : head;
      int shared = id == head(id) ? 0 : Math.min(LONGEST_PREFIX, Arrays.mismatch(head, text));
      entries.put(shared, 1);
      entries.put(text, shared, text.length - shared);
      lengths.put(1 + text.length - shared, Integer.BYTES);
    }
    return new PrefixedTexts(
        run.size(),
        TextDictionaryBuilder.starts(lengths.finish(), entries.position(), job),
        entries.finish(),
        TextFilter.NONE);
  }

  @Override
  public int length(int id) {
    return id == NULL ? 0 : shared(id) + rest(id);
  }

  @Override
  public int copyTo(int id, long address) {
    if (id == NULL) {
      return 0;
    }
    long start = start(id);
    int shared = entries.getInt(start) & LONGEST_PREFIX;
    int rest = (int) (start(id + 1) - start) - 1;
    copy(start(head(id)) + 1, address, shared);
    copy(start + 1, address + shared, rest);
    return shared + rest;
  }

  @Override
  byte[] utf8(int id) {
    byte[] text = new byte[length(id)];
    if (id != NULL) {
      entries.copyTo(start(head(id)) + 1, text, 0, shared(id));
      entries.copyTo(start(id) + 1, text, shared(id), rest(id));
    }
    return text;
  }

  @Override
  boolean isSound(int id) {
    return rest(id) >= 0 && shared(id) <= (id == head(id) ? 0 : rest(head(id)));
  }

  /** Word by word is faster than a call for the short pieces that most are. */
  private void copy(long offset, long address, int bytes) {
    if (bytes > LONGEST_PREFIX) {
      entries.copyTo(offset, address, bytes);
      return;
    }
    long from = entries.address(offset);
    for (int done = 0; done < bytes; done += Long.BYTES) {
      Native.putLong(address + done, Native.getLong(from + done));
    }
  }

  private int shared(int id) {
    return entries.getInt(start(id)) & LONGEST_PREFIX;
  }

  private int rest(int id) {
    return super.length(id) - 1;
  }

  private static int head(int id) {
    return ((id - 1) & -BLOCK) + 1;
  }
}
