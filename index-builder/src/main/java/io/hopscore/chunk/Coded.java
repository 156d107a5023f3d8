package io.hopscore.chunk;

import java.util.Arrays;

/**
 * A chunk's ids in one column, as a dictionary and elements.
 *
 * @param dictionary the distinct ids, ascending
 * @param elements for each row, the position of its id among those
 */
@SuppressWarnings("ArrayRecordComponent")
public record Coded(int[] dictionary, char[] elements) {
  // Up to this many words of a bitmap per row are cheaper than a sort.
  private static final int WORDS_PER_ROW = 4;
  private static final int DIGIT_BITS = 9;

  /** Codes the first ids, of which there is one at least. */
  public static Coded of(int[] ids, int rows) {
    int least = Integer.MAX_VALUE;
    int greatest = 0;
    for (int row = 0; row < rows; row++) {
      least = Math.min(least, ids[row]);
      greatest = Math.max(greatest, ids[row]);
    }
    int words = (greatest - least) / Long.SIZE + 1;
    return words <= WORDS_PER_ROW * rows
        ? ranked(ids, rows, least, words)
        : sorted(ids, rows, least, greatest);
  }

  private static Coded ranked(int[] ids, int rows, int least, int words) {
    long[] present = new long[words];
    for (int row = 0; row < rows; row++) {
      present[(ids[row] - least) >>> 6] |= 1L << (ids[row] - least);
    }
    char[] before = new char[words];
    int entries = 0;
    for (int word = 0; word < words; word++) {
      before[word] = (char) entries;
      entries += Long.bitCount(present[word]);
    }
    Coded coded = new Coded(new int[entries], new char[rows]);
    for (int row = 0; row < rows; row++) {
      int bit = ids[row] - least;
      int element = before[bit >>> 6] + Long.bitCount(present[bit >>> 6] & ((1L << bit) - 1));
      coded.elements[row] = (char) element;
      coded.dictionary[element] = ids[row];
    }
    return coded;
  }

  /** A radix sort of the rows by their ids, each of which has its row in its low bits. */
  private static Coded sorted(int[] ids, int rows, int least, int greatest) {
    long[] pairs = new long[rows];
    long[] spare = new long[rows];
    Arrays.setAll(pairs, row -> (long) (ids[row] - least) << Character.SIZE | row);
    for (int bit = 0; bit < Integer.SIZE && (greatest - least) >>> bit != 0; bit += DIGIT_BITS) {
      sortByDigit(pairs, Character.SIZE + bit, spare);
      long[] before = pairs;
      pairs = spare;
      spare = before;
    }
    int[] dictionary = new int[rows];
    char[] elements = new char[rows];
    int entries = 0;
    for (long pair : pairs) {
      int id = least + (int) (pair >>> Character.SIZE);
      if (entries == 0 || dictionary[entries - 1] != id) {
        dictionary[entries++] = id;
      }
      elements[(char) pair] = (char) (entries - 1);
    }
    return new Coded(Arrays.copyOf(dictionary, entries), elements);
  }

  private static void sortByDigit(long[] pairs, int shift, long[] out) {
    int mask = (1 << DIGIT_BITS) - 1;
    int[] next = new int[mask + 2];
    for (long pair : pairs) {
      next[((int) (pair >>> shift) & mask) + 1]++;
    }
    for (int digit = 0; digit < mask; digit++) {
      next[digit + 1] += next[digit];
    }
    for (long pair : pairs) {
      out[next[(int) (pair >>> shift) & mask]++] = pair;
    }
  }
}
