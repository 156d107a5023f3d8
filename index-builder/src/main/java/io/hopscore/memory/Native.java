package io.hopscore.memory;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Objects;
import org.apache.arrow.memory.util.MemoryUtil;

/** Unchecked little-endian access to memory outside the heap. */
public final class Native {
  static {
    if (!MemoryUtil.LITTLE_ENDIAN) {
      throw new IllegalStateException("hopscore needs a little-endian machine");
    }
  }

  private Native() {}

  public static int getByte(long address) {
    return MemoryUtil.getByte(address) & 0xFF;
  }

  public static int getShort(long address) {
    return MemoryUtil.getShort(address) & 0xFFFF;
  }

  public static int getInt(long address) {
    return MemoryUtil.getInt(address);
  }

  public static long getLong(long address) {
    return MemoryUtil.getLong(address);
  }

  public static void putByte(long address, int value) {
    MemoryUtil.putByte(address, (byte) value);
  }

  public static void putShort(long address, int value) {
    MemoryUtil.putShort(address, (short) value);
  }

  public static void putInt(long address, int value) {
    MemoryUtil.putInt(address, value);
  }

  public static void putLong(long address, long value) {
    MemoryUtil.putLong(address, value);
  }

  public static void fill(long address, long bytes, int value) {
    MemoryUtil.setMemory(address, bytes, (byte) value);
  }

  public static void copy(long from, long to, long bytes) {
    MemoryUtil.copyMemory(from, to, bytes);
  }

  public static void copy(long from, byte[] to, int offset, int bytes) {
    Objects.checkFromIndexSize(offset, bytes, to.length);
    MemoryUtil.copyFromMemory(from, to, offset, bytes);
  }

  public static void copy(byte[] from, int offset, long to, int bytes) {
    Objects.checkFromIndexSize(offset, bytes, from.length);
    MemoryUtil.copyToMemory(from, offset, to, bytes);
  }

  public static void copy(long[] from, int offset, long to, int count) {
    words(to, count).asLongBuffer().put(from, offset, count);
  }

  public static void copy(double[] from, int offset, long to, int count) {
    words(to, count).asDoubleBuffer().put(from, offset, count);
  }

  private static ByteBuffer words(long address, int count) {
    return MemoryUtil.directBuffer(address, Math.multiplyExact(count, Long.BYTES))
        .order(ByteOrder.LITTLE_ENDIAN);
  }
}
