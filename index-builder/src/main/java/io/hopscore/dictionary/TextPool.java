package io.hopscore.dictionary;

import com.google.common.base.Utf8;
import io.hopscore.api.HopscoreException;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Numbers texts as they arrive, with no object per text, and writes them as {@link SortedRuns}.
 * There each is its length in 4 bytes, and then its own.
 */
final class TextPool {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
  // A start, and two slots of the table.
  private static final int BYTES_PER_TEXT = 4 + 16;
  private static final int MOST_RUN_BYTES = 1 << 26;
  private static final int KEY_BYTES = 7;

  private final SortedRuns runs;
  private final Job scratch;
  private final Sink written;
  private final LongArrayList runStarts = new LongArrayList();
  private byte[] bytes = {};
  private int[] starts = {0};
  // Open addressing. A slot has the hash in its high half, and the number plus one in its low.
  private long[] slots = {};
  private int size;
  private long rows;
  private boolean rareRepeats;

  TextPool(SortedRuns runs, Job scratch) {
    this.runs = runs;
    this.scratch = scratch;
    this.written = scratch.newSink();
  }

  /** The text's number in the current run, which this call may have begun. */
  int intern(byte[] text, int from, int length) {
    if (size == starts.length - 1) {
      makeRoomForNumber();
    }
    if (length > bytes.length - starts[size]) {
      makeRoomForBytes(length);
    }
    rows++;
    if (rareRepeats) {
      return store(text, from, length);
    }
    int hash = hash(text, from, from + length);
    int mask = slots.length - 1;
    int at = hash & mask;
    for (long slot; (slot = slots[at]) != 0; at = (at + 1) & mask) {
      int number = (int) slot - 1;
      if ((int) (slot >>> 32) == hash && holds(number, text, from, from + length)) {
        return number;
      }
    }
    slots[at] = (long) hash << 32 | (size + 1);
    return store(text, from, length);
  }

  /**
   * Merges the runs, appends the distinct texts in order and their lengths in 4 bytes each, and
   * returns their number.
   */
  int finish(Sink texts, Sink lengths) {
    endRun();
    bytes = new byte[0];
    starts = new int[1];
    slots = new long[0];
    return runs.merge(new TextHeads(written.finish(), runStarts.toLongArray(), texts, lengths));
  }

  /** The number of the current run, from 1. */
  int run() {
    return runStarts.size() + 1;
  }

  /** Counts a row whose text the caller knew to be in the current run. */
  void countRepeat() {
    rows++;
  }

  /** Word by word is faster than a call for the short texts that most are. */
  private boolean holds(int number, byte[] text, int from, int to) {
    int start = starts[number];
    int end = starts[number + 1];
    if (end - start != to - from || to - from > 2 * Long.BYTES) {
      return Arrays.equals(bytes, start, end, text, from, to);
    }
    return word(bytes, start, end) == word(text, from, to)
        && (to - from <= Long.BYTES
            || word(bytes, end - Long.BYTES, end) == word(text, to - Long.BYTES, to));
  }

  private int store(byte[] text, int from, int length) {
    if (!Utf8.isWellFormed(text, from, length)) {
      throw HopscoreException.invalid("a text is not valid UTF-8");
    }
    System.arraycopy(text, from, bytes, starts[size], length);
    starts[size + 1] = starts[size] + length;
    return size++;
  }

  private void makeRoomForNumber() {
    int more = Math.max(64, size);
    if (!SortedRuns.mayGrow(size, (long) BYTES_PER_TEXT * more, scratch)) {
      endRun();
      return;
    }
    scratch.reserve((long) BYTES_PER_TEXT * more);
    starts = Arrays.copyOf(starts, size + more + 1);
    long[] grown = new long[2 * (size + more)];
    for (long slot : slots) {
      if (slot != 0) {
        int at = (int) (slot >>> 32) & (grown.length - 1);
        while (grown[at] != 0) {
          at = (at + 1) & (grown.length - 1);
        }
        grown[at] = slot;
      }
    }
    slots = grown;
  }

  private void makeRoomForBytes(int length) {
    long doubled = Math.max(2L * bytes.length, (long) starts[size] + length);
    boolean grows =
        doubled <= MOST_RUN_BYTES && SortedRuns.mayGrow(size, doubled - bytes.length, scratch);
    if (!grows) {
      endRun();
    }
    int capacity = grows ? (int) doubled : length;
    if (capacity > bytes.length) {
      scratch.reserve((long) capacity - bytes.length);
      bytes = Arrays.copyOf(bytes, capacity);
    }
  }

  private void endRun() {
    scratch.checkCancelled();
    try (Job step = scratch.step()) {
      PairSort pairs = new PairSort(size, step);
      rareRepeats = SortedRuns.areRepeatsRare(rows, sort(pairs));
      runStarts.add(written.position());
      for (int number : pairs.numbers) {
        int length = starts[number + 1] - starts[number];
        written.put(length, Integer.BYTES);
        written.put(bytes, starts[number], length);
      }
      runs.end(pairs.numbers);
    }
    Arrays.fill(slots, 0);
    rows = size = 0;
  }

  /**
   * Sorts by the first few bytes, and then each group that ties by the next few. Returns the number
   * of distinct texts.
   */
  private int sort(PairSort pairs) {
    int distinct = 0;
    IntArrayList groups = IntArrayList.of(0, size, 0);
    while (!groups.isEmpty()) {
      int depth = groups.popInt();
      int to = groups.popInt();
      int from = groups.popInt();
      for (int i = from; i < to; i++) {
        pairs.keys[i] = key(bytes, starts[pairs.numbers[i]] + depth, starts[pairs.numbers[i] + 1]);
      }
      pairs.sort(from, to);
      for (int first = from, end = from + 1; end <= to; end++) {
        if (end == to || pairs.keys[end] != pairs.keys[first]) {
          if (end - first == 1 || (pairs.keys[first] & 0xFF) <= KEY_BYTES) {
            distinct++;
          } else {
            groups.push(first);
            groups.push(end);
            groups.push(depth + KEY_BYTES);
          }
          first = end;
        }
      }
    }
    return distinct;
  }

  /** Seven bytes, and a count of the bytes up to 8. So texts that tie are equal, or go on. */
  private static long key(byte[] text, int from, int to) {
    return ((word(text, from, to) & ~0xFFL) | Math.min(to - from, KEY_BYTES + 1)) ^ Long.MIN_VALUE;
  }

  /** Up to 8 bytes, the first of them highest, and then zeros. */
  private static long word(byte[] text, int from, int to) {
    if (from + Long.BYTES <= text.length) {
      long word = (long) WORDS.get(text, from);
      return to - from >= Long.BYTES ? word : word & ~(-1L >>> (8 * (to - from)));
    }
    long word = 0;
    for (int at = from; at < to; at++) {
      word |= (text[at] & 0xFFL) << (8 * (Long.BYTES - 1 - (at - from)));
    }
    return word;
  }

  private static int hash(byte[] text, int from, int to) {
    long hash = (long) to - from;
    for (int at = from; at < to; at += Long.BYTES) {
      hash = HashCommon.mix(hash ^ word(text, at, to));
    }
    return (int) HashCommon.mix(hash);
  }
}
