package io.hopscore.dictionary;

import com.google.common.base.Utf8;
import io.hopscore.core.HopscoreException;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import it.unimi.dsi.fastutil.HashCommon;
import it.unimi.dsi.fastutil.ints.IntArrays;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A set of distinct texts as bytes, numbered from 0 in order of arrival, with no object per text.
 */
final class TextPool {
  private static final int LARGEST_PAGE_BYTES = 1 << 20;
  // A place, a length and two slots of the table; and a prefix and a rank while sorting.
  private static final int BYTES_PER_TEXT = 8 + 4 + 16 + 12;
  private static final int MOST_TEXTS = 1 << 29;

  private final Job memory;
  private final List<byte[]> pages = new ArrayList<>();
  private byte[] page = new byte[0];
  private int pageUsed;
  private long[] places = new long[0];
  private int[] lengths = new int[0];
  // Open addressing. A slot is the hash in the high half, and the text's number plus one in the
  // low.
  private long[] slots = new long[0];
  private int size;
  private long bytes;

  TextPool(Job job) {
    memory = job.step();
    job.onClose(memory::close);
  }

  long bytes() {
    return bytes;
  }

  int intern(byte[] text, int length) {
    if (size == places.length) {
      grow();
    }
    int hash = hash(text, length);
    int mask = slots.length - 1;
    int at = hash & mask;
    for (long slot; (slot = slots[at]) != 0; at = (at + 1) & mask) {
      int number = (int) slot - 1;
      if ((int) (slot >>> 32) == hash && compare(number, text, 0, length) == 0) {
        return number;
      }
    }
    store(text, length);
    slots[at] = (long) hash << 32 | size;
    return size - 1;
  }

  /** The numbers of all the texts, in the order of their bytes. */
  int[] sorted() {
    int[] order = new int[size];
    long[] prefixes = new long[size];
    Arrays.setAll(order, i -> i);
    Arrays.setAll(prefixes, this::prefix);
    IntArrays.unstableSort(
        order,
        (a, b) ->
            prefixes[a] != prefixes[b]
                ? Long.compareUnsigned(prefixes[a], prefixes[b])
                : compare(a, pageOf(b), (int) places[b], lengths[b]));
    return order;
  }

  void writeTo(int number, Sink out) {
    out.put(pageOf(number), (int) places[number], lengths[number]);
  }

  void clear() {
    pages.clear();
    places = slots = new long[0];
    lengths = new int[0];
    memory.close();
  }

  private void store(byte[] text, int length) {
    if (!Utf8.isWellFormed(text, 0, length)) {
      throw HopscoreException.invalid("a text is not valid UTF-8");
    }
    if (pages.isEmpty() || length > page.length - pageUsed) {
      int pageBytes = Math.max(length, (int) Math.min(LARGEST_PAGE_BYTES, bytes + 1024));
      memory.reserve(pageBytes);
      page = new byte[pageBytes];
      pages.add(page);
      pageUsed = 0;
    }
    System.arraycopy(text, 0, page, pageUsed, length);
    places[size] = (long) (pages.size() - 1) << 32 | pageUsed;
    lengths[size++] = length;
    pageUsed += length;
    bytes += length;
  }

  private void grow() {
    if (size == MOST_TEXTS) {
      throw HopscoreException.invalid("there are more than " + MOST_TEXTS + " distinct texts");
    }
    int capacity = Math.max(64, 2 * size);
    memory.reserve((long) BYTES_PER_TEXT * (capacity - size));
    places = Arrays.copyOf(places, capacity);
    lengths = Arrays.copyOf(lengths, capacity);
    long[] grown = new long[2 * capacity];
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

  private int compare(int number, byte[] text, int offset, int length) {
    int start = (int) places[number];
    return Arrays.compareUnsigned(
        pageOf(number), start, start + lengths[number], text, offset, offset + length);
  }

  private long prefix(int number) {
    byte[] from = pageOf(number);
    long prefix = 0;
    for (int i = 0; i < Long.BYTES; i++) {
      prefix = prefix << 8 | (i < lengths[number] ? from[(int) places[number] + i] & 0xFF : 0);
    }
    return prefix;
  }

  private byte[] pageOf(int number) {
    return pages.get((int) (places[number] >>> 32));
  }

  private static int hash(byte[] text, int length) {
    long hash = length;
    for (int i = 0; i < length; i++) {
      hash = hash * 0x100000001B3L + text[i];
    }
    return (int) HashCommon.murmurHash3(hash);
  }
}
