package io.hopscore.memory;

import io.hopscore.api.HopscoreException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.Arrays;
import org.apache.arrow.memory.util.MemoryUtil;
import org.jspecify.annotations.Nullable;

/**
 * Append-only scratch bytes: in memory while they are few, and in a temporary file beyond that. If
 * the disk refuses them, they stay in memory as far as the budget has room to spare.
 */
public final class Sink {
  private static final int BUFFER_BYTES = 1 << 18;
  private static final int LEAST_BUFFER_BYTES = 1 << 12;

  private final Job job;
  private byte[] buffer = new byte[0];
  private int buffered;
  private long spilled;
  private long copyAddress;
  private long copyCapacity;
  private @Nullable HopscoreException diskFailure;
  private @Nullable ScratchFile file;
  private @Nullable MappedFile mapping;

  private static final java.lang.invoke.VarHandle LONGS =
      java.lang.invoke.MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  Sink(Job job) {
    this.job = job;
  }

  public long position() {
    return spilled + buffered;
  }

  /** Appends the low {@code bytes} bytes of a value, least significant first. */
  public void put(long value, int bytes) {
    if (buffered + Long.BYTES > buffer.length) {
      makeRoom();
    }
    LONGS.set(buffer, buffered, value);
    buffered += bytes;
  }

  public void put(byte[] bytes, int offset, int length) {
    for (int done = 0; done < length; ) {
      if (buffered == buffer.length) {
        makeRoom();
      }
      int count = Math.min(length - done, buffer.length - buffered);
      System.arraycopy(bytes, offset + done, buffer, buffered, count);
      buffered += count;
      done += count;
    }
  }

  /** Appends bytes from outside the heap. */
  public void putFrom(long address, long length) {
    for (long done = 0; done < length; ) {
      if (buffered == buffer.length) {
        makeRoom();
      }
      int count = (int) Math.min(length - done, (long) buffer.length - buffered);
      Native.copy(address + done, buffer, buffered, count);
      buffered += count;
      done += count;
    }
  }

  /** Appends a thousand ints at most, in 4 bytes each. */
  public void put(int[] values, int count) {
    while (buffered + Integer.BYTES * count > buffer.length) {
      makeRoom();
    }
    ByteBuffer.wrap(buffer)
        .order(ByteOrder.LITTLE_ENDIAN)
        .position(buffered)
        .asIntBuffer()
        .put(values, 0, count);
    buffered += Integer.BYTES * count;
  }

  /** Ends the writing. The bytes live as long as the job. */
  public Bytes finish() {
    long length = position();
    put(new byte[Bytes.SLACK], 0, Bytes.SLACK);
    if (spilled > 0) {
      spill();
    }
    Bytes all;
    if (diskFailure != null) {
      job.release(buffer.length);
      all = new Bytes(new long[] {copyAddress}, 62, 0, spilled);
    } else if (file == null) {
      // The copy takes over the buffer's share of the budget.
      copyAddress = MemoryUtil.allocateMemory(buffered);
      Native.copy(buffer, 0, copyAddress, buffered);
      all = new Bytes(new long[] {copyAddress}, 62, 0, buffered);
    } else {
      job.release(buffer.length);
      mapping = file.map(FileChannel.MapMode.READ_ONLY);
      file.closeDescriptor();
      all = mapping.bytes();
    }
    buffer = new byte[0];
    return all.slice(0, length);
  }

  void discard() {
    MemoryUtil.freeMemory(copyAddress);
    copyAddress = 0;
    if (mapping != null) {
      mapping.close();
    }
    closeFile();
  }

  private void closeFile() {
    if (file != null) {
      file.close();
    }
  }

  private void makeRoom() {
    // A table of thousands of columns has as many sinks, which must not take all the memory.
    if (buffer.length < LEAST_BUFFER_BYTES
        || (buffer.length < BUFFER_BYTES && job.freeBytes() > job.limitBytes() / 2)) {
      int grown = Math.max(1024, buffer.length * 4);
      job.reserve(grown - buffer.length);
      buffer = Arrays.copyOf(buffer, grown);
    } else {
      spill();
    }
  }

  private void spill() {
    if (diskFailure == null) {
      spillToFile();
    }
    if (diskFailure != null) {
      growCopy(diskFailure);
      Native.copy(buffer, 0, copyAddress + spilled, buffered);
    }
    spilled += buffered;
    buffered = 0;
  }

  private void spillToFile() {
    try {
      file = file == null ? job.newScratchFile() : file;
      file.write(ByteBuffer.wrap(buffer, 0, buffered), file.extend(buffered));
    } catch (HopscoreException e) {
      diskFailure = e;
      leaveFile(diskFailure);
    }
  }

  /** Moves what the file has into memory. */
  private void leaveFile(HopscoreException failure) {
    growCopy(failure);
    if (file != null && spilled > 0) {
      try (MappedFile written = file.map(FileChannel.MapMode.READ_ONLY)) {
        written.bytes().copyTo(0, copyAddress, spilled);
      }
    }
    closeFile();
  }

  /** Makes the copy large enough for all the bytes so far, or throws the disk's failure. */
  private void growCopy(HopscoreException failure) {
    if (position() > copyCapacity) {
      long grown = position() + position() / 2;
      if (grown > job.freeBytes() / 2) {
        throw failure;
      }
      job.reserve(grown);
      long address = MemoryUtil.allocateMemory(grown);
      Native.copy(copyAddress, address, Math.min(copyCapacity, spilled));
      MemoryUtil.freeMemory(copyAddress);
      job.release(copyCapacity);
      copyAddress = address;
      copyCapacity = grown;
    }
  }
}
