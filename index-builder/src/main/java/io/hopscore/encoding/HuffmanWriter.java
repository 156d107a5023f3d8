package io.hopscore.encoding;

import io.hopscore.memory.Sink;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import it.unimi.dsi.fastutil.ints.IntArrays;
import it.unimi.dsi.fastutil.ints.IntHeapPriorityQueue;
import java.util.Arrays;
import java.util.stream.IntStream;

/** Makes a code from a sample of a column, and writes the format of {@link HuffmanReader}. */
final class HuffmanWriter implements BlockWriter {
  private static final int MOST_SYMBOLS = 1024;
  private static final int LONGEST_CODE = 12;

  private final Int2IntOpenHashMap symbolOfId = new Int2IntOpenHashMap();
  private final int[] lengths;
  private final int[] codes;
  private final int rawBits;

  HuffmanWriter(int domain, int[] sample, Sink out) {
    Int2IntOpenHashMap counts = new Int2IntOpenHashMap();
    for (int id : sample) {
      counts.addTo(id, 1);
    }
    int[] ids = counts.keySet().toIntArray();
    Arrays.sort(ids);
    IntArrays.stableSort(ids, (a, b) -> Integer.compare(counts.get(b), counts.get(a)));
    long[] weights = new long[Math.min(ids.length + 1, MOST_SYMBOLS)];
    weights[0] = 1;
    for (int i = 0; i < ids.length; i++) {
      int symbol = i + 1 < weights.length ? i + 1 : 0;
      weights[symbol] += counts.get(ids[i]);
      if (symbol != 0) {
        symbolOfId.put(ids[i], symbol);
      }
    }
    rawBits = Bits.width(domain - 1);
    lengths = limitedLengths(weights);
    codes = canonicalCodes(lengths);
    writeTable(out);
    for (int symbol = 0; symbol < weights.length; symbol++) {
      out.put(symbol == 0 ? 0 : ids[symbol - 1], 4);
    }
  }

  @Override
  public void write(int[] ids, Sink out) {
    long pending = 0;
    int bits = 0;
    for (int id : ids) {
      int symbol = symbolOfId.get(id);
      pending |= (long) codes[symbol] << bits;
      bits += lengths[symbol];
      if (symbol == 0) {
        pending |= (long) id << bits;
        bits += rawBits;
      }
      out.put(pending, bits >>> 3);
      pending >>>= bits & ~7;
      bits &= 7;
    }
    out.put(pending, (bits + 7) >>> 3);
  }

  private void writeTable(Sink out) {
    int longest = Arrays.stream(lengths).max().orElseThrow();
    int[] table = new int[1 << longest];
    for (int symbol = 0; symbol < codes.length; symbol++) {
      for (int i = codes[symbol]; i < table.length; i += 1 << lengths[symbol]) {
        table[i] = symbol << 4 | lengths[symbol];
      }
    }
    out.put(longest, 1);
    out.put(rawBits, 1);
    for (int entry : table) {
      out.put(entry, 2);
    }
  }

  /** Flattens the weights until no code is too long for the table. */
  private static int[] limitedLengths(long[] weights) {
    int[] lengths = lengths(weights);
    while (Arrays.stream(lengths).anyMatch(length -> length > LONGEST_CODE)) {
      Arrays.setAll(weights, i -> (weights[i] + 1) / 2);
      lengths = lengths(weights);
    }
    return lengths;
  }

  private static int[] lengths(long[] weights) {
    int leaves = weights.length;
    long[] weight = Arrays.copyOf(weights, 2 * leaves - 1);
    int[] parent = new int[weight.length];
    IntHeapPriorityQueue lightest =
        new IntHeapPriorityQueue((a, b) -> Long.compare(weight[a], weight[b]));
    IntStream.range(0, leaves).forEach(lightest::enqueue);
    for (int node = leaves; node < weight.length; node++) {
      int left = lightest.dequeueInt();
      int right = lightest.dequeueInt();
      weight[node] = weight[left] + weight[right];
      parent[left] = parent[right] = node;
      lightest.enqueue(node);
    }
    int[] depth = new int[weight.length];
    for (int node = weight.length - 2; node >= 0; node--) {
      depth[node] = depth[parent[node]] + 1;
    }
    return Arrays.copyOf(depth, leaves);
  }

  /** The codes are reversed, since the stream is read from its least significant bit. */
  private static int[] canonicalCodes(int[] lengths) {
    int[] codes = new int[lengths.length];
    int next = 0;
    for (int length = 1; length <= LONGEST_CODE; length++, next <<= 1) {
      for (int symbol = 0; symbol < lengths.length; symbol++) {
        if (lengths[symbol] == length) {
          codes[symbol] = Integer.reverse(next++) >>> (Integer.SIZE - length);
        }
      }
    }
    return codes;
  }
}
