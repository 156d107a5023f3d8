package io.hopscore.chunk;

import io.hopscore.encoding.ArrayReader;
import it.unimi.dsi.fastutil.ints.IntArrays;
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
  private static final int WORDS_PER_ROW = 8;

  /** Codes the first ids, of which there is one at least. */
  public static Coded of(int[] ids, int rows) {
    int least = Integer.MAX_VALUE;
    int greatest = 0;
    for (int row = 0; row < rows; row++) {
      least = Math.min(least, ids[row]);
      greatest = Math.max(greatest, ids[row]);
    }
    int words = (greatest - least) / Long.SIZE + 1;
    return words <= WORDS_PER_ROW * rows ? ranked(ids, rows, least, words) : sorted(ids, rows);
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

  private static Coded sorted(int[] ids, int rows) {
    int[] all = Arrays.copyOf(ids, rows);
    IntArrays.radixSort(all);
    int[] dictionary = Arrays.copyOf(all, ArrayReader.withoutRepeats(all, rows));
    char[] elements = new char[rows];
    for (int row = 0; row < rows; row++) {
      elements[row] = (char) Arrays.binarySearch(dictionary, ids[row]);
    }
    return new Coded(dictionary, elements);
  }
}
