package io.hopscore.memory;

import java.util.Objects;

/**
 * A read-only run of bytes outside the heap, of any length. Whoever made it keeps it alive.
 *
 * <p>A mapped file is a series of slabs, each overlapping the next by {@link #REACH} bytes, so that
 * a block can be read from one address. At least {@link #SLACK} readable bytes follow the last one,
 * so that a decoder may load a whole word at the end.
 */
public final class Bytes {
  /** The bytes that are contiguous from any {@link #address}. */
  public static final int REACH = 1 << 16;

  public static final int SLACK = 16;
  public static final Bytes EMPTY = new Bytes(new long[] {0}, 62, 0, 0);

  private final long[] slabs;
  private final int slabBits;
  private final long origin;
  private final long length;
  private final long nearAddress;
  private final long nearBytes;

  Bytes(long[] slabs, int slabBits, long origin, long length) {
    this.slabs = slabs;
    this.slabBits = slabBits;
    this.origin = origin;
    this.length = length;
    this.nearAddress = far(0);
    this.nearBytes = (1L << slabBits) - (origin & ((1L << slabBits) - 1));
  }

  public long length() {
    return length;
  }

  public long address(long offset) {
    return offset < nearBytes ? nearAddress + offset : far(offset);
  }

  public int getInt(long offset) {
    return Native.getInt(address(offset));
  }

  public long getLong(long offset) {
    return Native.getLong(address(offset));
  }

  public Bytes slice(long offset, long bytes) {
    Objects.checkFromIndexSize(offset, bytes, length);
    return new Bytes(slabs, slabBits, origin + offset, bytes);
  }

  public void copyTo(long offset, byte[] to, int at, int bytes) {
    for (int done = 0; done < bytes; done += Math.min(REACH, bytes - done)) {
      Native.copy(address(offset + done), to, at + done, Math.min(REACH, bytes - done));
    }
  }

  public void copyTo(long offset, long toAddress, long bytes) {
    for (long done = 0; done < bytes; done += REACH) {
      Native.copy(address(offset + done), toAddress + done, Math.min(REACH, bytes - done));
    }
  }

  /** Copies ints, of at most {@link #REACH} bytes in all. */
  public void copyTo(long offset, int[] to, int count) {
    long from = address(offset);
    for (int i = 0; i < count; i++) {
      to[i] = Native.getInt(from + (long) Integer.BYTES * i);
    }
  }

  private long far(long offset) {
    long position = origin + offset;
    return slabs[(int) (position >>> slabBits)] + (position & ((1L << slabBits) - 1));
  }
}
