package io.hopscore.memory;

import java.nio.ByteOrder;
import java.nio.MappedByteBuffer;
import java.util.Objects;
import sun.misc.Unsafe;

/** Unchecked little-endian access to memory outside the heap. */
public final class Native {
  private static final Unsafe UNSAFE = unsafe();
  private static final long BUFFER_ADDRESS = bufferAddressField();

  private Native() {}

  public static int getByte(long address) {
    return UNSAFE.getByte(address) & 0xFF;
  }

  public static int getShort(long address) {
    return UNSAFE.getChar(address);
  }

  public static int getInt(long address) {
    return UNSAFE.getInt(address);
  }

  public static long getLong(long address) {
    return UNSAFE.getLong(address);
  }

  public static void putByte(long address, int value) {
    UNSAFE.putByte(address, (byte) value);
  }

  public static void putShort(long address, int value) {
    UNSAFE.putShort(address, (short) value);
  }

  public static void putInt(long address, int value) {
    UNSAFE.putInt(address, value);
  }

  public static void putLong(long address, long value) {
    UNSAFE.putLong(address, value);
  }

  public static void fill(long address, long bytes, int value) {
    UNSAFE.setMemory(address, bytes, (byte) value);
  }

  public static void copy(long from, long to, long bytes) {
    UNSAFE.copyMemory(from, to, bytes);
  }

  public static void copy(long from, byte[] to, int offset, int bytes) {
    Objects.checkFromIndexSize(offset, bytes, to.length);
    UNSAFE.copyMemory(null, from, to, (long) Unsafe.ARRAY_BYTE_BASE_OFFSET + offset, bytes);
  }

  public static void copy(byte[] from, int offset, long to, int bytes) {
    Objects.checkFromIndexSize(offset, bytes, from.length);
    UNSAFE.copyMemory(from, (long) Unsafe.ARRAY_BYTE_BASE_OFFSET + offset, null, to, bytes);
  }

  public static void copy(long[] from, int offset, long to, int count) {
    Objects.checkFromIndexSize(offset, count, from.length);
    UNSAFE.copyMemory(from, Unsafe.ARRAY_LONG_BASE_OFFSET + 8L * offset, null, to, 8L * count);
  }

  public static void copy(double[] from, int offset, long to, int count) {
    Objects.checkFromIndexSize(offset, count, from.length);
    UNSAFE.copyMemory(from, Unsafe.ARRAY_DOUBLE_BASE_OFFSET + 8L * offset, null, to, 8L * count);
  }

  static long reallocate(long address, long bytes) {
    return UNSAFE.reallocateMemory(address, bytes);
  }

  static void free(long address) {
    UNSAFE.freeMemory(address);
  }

  static long address(MappedByteBuffer buffer) {
    return UNSAFE.getLong(buffer, BUFFER_ADDRESS);
  }

  static void unmap(MappedByteBuffer buffer) {
    UNSAFE.invokeCleaner(buffer);
  }

  private static Unsafe unsafe() {
    if (ByteOrder.nativeOrder() != ByteOrder.LITTLE_ENDIAN) {
      throw new IllegalStateException("hopscore needs a little-endian machine");
    }
    try {
      java.lang.reflect.Field field = Unsafe.class.getDeclaredField("theUnsafe");
      field.setAccessible(true);
      return (Unsafe) field.get(null);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("sun.misc.Unsafe is missing", e);
    }
  }

  private static long bufferAddressField() {
    try {
      return UNSAFE.objectFieldOffset(java.nio.Buffer.class.getDeclaredField("address"));
    } catch (NoSuchFieldException e) {
      throw new LinkageError("java.nio.Buffer has no address", e);
    }
  }
}
