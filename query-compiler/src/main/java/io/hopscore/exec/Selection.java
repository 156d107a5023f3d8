package io.hopscore.exec;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.stream.IntStream;

/**
 * Lists the positions in {@code [from, to)} whose entries pass a test, and returns their number.
 * The loops for tests that few entries pass take eight at a time, and the others do not branch.
 */
public final class Selection {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long EACH_BYTE = 0x0101010101010101L;
  private static final long TOP_BITS = 0x8080808080808080L;

  private static final long GATHER_TOP_BITS = 0x0002040810204081L;
  // For each byte, the positions of its bits, a byte each.
  private static final long[] PLACES =
      IntStream.range(0, 256).mapToLong(Selection::places).toArray();

  private Selection() {}

  private static long places(int bits) {
    return bits == 0 ? 0 : places(bits & (bits - 1)) << 8 | Integer.numberOfTrailingZeros(bits);
  }

  /** An id past the sorted ones says nothing of its value, and is always listed. */
  static int between(int[] ids, int from, int to, long low, long high, int sortedIds, int[] rows) {
    int count = 0;
    for (int row = from; row < to; row++) {
      if ((ids[row] >= low && ids[row] <= high) || ids[row] >= sortedIds) {
        rows[count++] = row;
      }
    }
    return count;
  }

  static int between(long[] values, int from, int to, long low, long high, int[] rows) {
    int count = 0;
    for (int row = from; row < to; row++) {
      if (values[row] >= low && values[row] <= high) {
        rows[count++] = row;
      }
    }
    return count;
  }

  /** A NaN as either end excludes nothing, and a NaN entry is always listed. */
  static int between(double[] values, int from, int to, double low, double high, int[] rows) {
    int count = 0;
    for (int row = from; row < to; row++) {
      if (!(values[row] < low || values[row] > high)) {
        rows[count++] = row;
      }
    }
    return count;
  }

  /** For entries that are not negative, and a positive {@code least}. The range is whole eights. */
  public static int atLeast(long[] values, int from, int to, long least, int[] rows) {
    int count = 0;
    long below = least - 1;
    if (below == 0) {
      for (int row = from; row < to; row++) {
        rows[count] = row;
        count += (int) (-values[row] >>> 63);
      }
      return count;
    }
    for (int row = from; row < to; row += 8) {
      long any = 0;
      for (int i = 0; i < 8; i++) {
        any |= below - values[row + i];
      }
      for (int i = row; any < 0 && i < row + 8; i++) {
        rows[count] = i;
        count += (int) ((below - values[i]) >>> 63);
      }
    }
    return count;
  }

  /** The same for doubles, whose bits are in their order if they are not negative. */
  public static int atLeast(double[] values, int from, int to, long leastBits, int[] rows) {
    int count = 0;
    long below = leastBits - 1;
    if (below == 0) {
      for (int row = from; row < to; row++) {
        rows[count] = row;
        count += (int) (-Double.doubleToRawLongBits(values[row]) >>> 63);
      }
      return count;
    }
    for (int row = from; row < to; row += 8) {
      long any = 0;
      for (int i = 0; i < 8; i++) {
        any |= below - Double.doubleToRawLongBits(values[row + i]);
      }
      for (int i = row; any < 0 && i < row + 8; i++) {
        rows[count] = i;
        count += (int) ((below - Double.doubleToRawLongBits(values[i])) >>> 63);
      }
    }
    return count;
  }

  /** The same for bytes up to 127. */
  public static int atLeast(byte[] values, int from, int to, long least, int[] rows) {
    int count = 0;
    long lift = EACH_BYTE * (128 - Math.min(128, least));
    for (int row = from; row < to; row += 8) {
      // Few counts reach a top-k's bound, so most are passed over 32 at a time.
      while (least > 2 && row + 40 <= to && noneOf32(values, row, lift)) {
        row += 32;
      }
      long passed = ((long) WORDS.get(values, row) + lift) & TOP_BITS;
      if (passed != 0) {
        long places = PLACES[(int) ((passed * GATHER_TOP_BITS) >>> 56)];
        for (int i = 0; i < 8; i++) {
          rows[count + i] = row + ((int) (places >>> (8 * i)) & 7);
        }
        count += Long.bitCount(passed);
      }
    }
    return count;
  }

  private static boolean noneOf32(byte[] values, int row, long lift) {
    long any = 0;
    for (int i = 0; i < 32; i += 8) {
      any |= (long) WORDS.get(values, row + i) + lift;
    }
    return (any & TOP_BITS) == 0;
  }
}
