package io.hopscore.function.scalar;

import static io.hopscore.core.Type.BINARY;
import static io.hopscore.core.Type.BOOLEAN;
import static io.hopscore.core.Type.DATE;
import static io.hopscore.core.Type.DECIMAL;
import static io.hopscore.core.Type.DURATION;
import static io.hopscore.core.Type.DURATION_NS;
import static io.hopscore.core.Type.NESTED;
import static io.hopscore.core.Type.TIME;
import static io.hopscore.core.Type.TIMESTAMP;
import static io.hopscore.core.Type.TIMESTAMP_NS;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.core.BinaryKeys;

/**
 * The steps of {@code hash}, which gives the values that DuckDB 2.0's does, and of {@code random}.
 * A hash is 64 bits without a sign.
 */
public final class Hashes {
  public static final long OF_NULL = 0xbf58476d1ce4e5b9L;
  private static final long MULTIPLIER = 0xd6e8feb86659fd93L;
  private static final long TEXT_SEED = 0xe17a1465L;
  private static final long LENGTH_MULTIPLIER = 0xc6a4a7935bd1e995L;

  private Hashes() {}

  @SqlFunction("$hash")
  @SqlFunction(value = "$hash", takes = BOOLEAN)
  @SqlFunction(value = "$hash", takes = DATE)
  @SqlFunction(value = "$hash", takes = TIMESTAMP)
  @SqlFunction(value = "$hash", takes = TIMESTAMP_NS)
  @SqlFunction(value = "$hash", takes = TIME)
  @SqlFunction(value = "$hash", takes = DURATION)
  @SqlFunction(value = "$hash", takes = DURATION_NS)
  public static long of(long bits) {
    long x = (bits ^ (bits >>> 32)) * MULTIPLIER;
    x = (x ^ (x >>> 32)) * MULTIPLIER;
    return x ^ (x >>> 32);
  }

  @SqlFunction("$hash")
  public static long of(double value) {
    return of(Double.doubleToLongBits(value + 0.0));
  }

  @SqlFunction("$hash")
  @SqlFunction(value = "$hash", takes = DECIMAL)
  @SqlFunction(value = "$hash", takes = NESTED)
  public static long of(String text) {
    return of(text.getBytes(UTF_8));
  }

  private static long of(byte[] bytes) {
    long hash = TEXT_SEED ^ (bytes.length * LENGTH_MULTIPLIER);
    for (int start = 0; start < bytes.length; start += Long.BYTES) {
      for (int i = start; i < Math.min(bytes.length, start + Long.BYTES); i++) {
        hash ^= Byte.toUnsignedLong(bytes[i]) << (Byte.SIZE * (i - start));
      }
      hash *= MULTIPLIER;
    }
    return of(hash);
  }

  @SqlFunction(value = "$hash", takes = BINARY)
  public static long ofBlob(String key) {
    return of(BinaryKeys.value(key));
  }

  @SqlFunction("$hash_float")
  public static long ofFloat(double value) {
    return of(Integer.toUnsignedLong(Float.floatToIntBits((float) value + 0f)));
  }

  @SqlFunction("$hash_both")
  public static long combine(long first, long second) {
    return ((first ^ (first >>> 32)) * MULTIPLIER) ^ second;
  }

  @SqlFunction("$unsigned_remainder")
  public static long remainder(long hash, long divisor) {
    return Long.remainderUnsigned(hash, Math.absExact(divisor));
  }

  @SqlFunction("$fraction")
  public static double fraction(long hash) {
    return (double) (of(hash) >>> 11) * 0x1p-53;
  }
}
