package io.hopscore.dictionary;

import io.hopscore.memory.Job;
import java.util.function.LongConsumer;

/**
 * Which numbers of a range occur, at a bit each. Counting the bits below a number gives its id,
 * with no hashing and no sorting.
 */
final class NumberBitmap {
  /** A word of bits, and the count of those before it. */
  static final int BYTES_PER_WORD = Long.BYTES + Integer.BYTES;

  private final long[] words;
  private int[] before = {};

  /** For the numbers from 0 up to and including {@code greatest}. */
  NumberBitmap(long greatest, Job job) {
    words = job.newLongs((int) (greatest / Long.SIZE) + 1);
  }

  void add(long[] numbers, int count) {
    for (int i = 0; i < count; i++) {
      words[(int) (numbers[i] >>> 6)] |= 1L << numbers[i];
    }
  }

  long size() {
    long size = 0;
    for (long word : words) {
      size += Long.bitCount(word);
    }
    return size;
  }

  /** Ends the adding, and passes on each number in ascending order. */
  void rank(LongConsumer each, Job job) {
    before = job.newInts(words.length);
    int count = 0;
    for (int word = 0; word < words.length; word++) {
      before[word] = count;
      for (long left = words[word]; left != 0; left &= left - 1, count++) {
        each.accept((long) word * Long.SIZE + Long.numberOfTrailingZeros(left));
      }
    }
  }

  /** The ids of some numbers that were added. The least has 1. */
  void ids(long[] numbers, int count, int[] out) {
    for (int i = 0; i < count; i++) {
      int word = (int) (numbers[i] >>> 6);
      out[i] = 1 + before[word] + Long.bitCount(words[word] & ((1L << numbers[i]) - 1));
    }
  }
}
