package io.hopscore.memory;

import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Objects;

/**
 * An array of ints, zero at first, that lives as long as its job. It is on the heap if there is
 * room to spare, and otherwise in a mapped scratch file.
 */
public final class LargeInts {
  private static final int SHARE_OF_FREE_MEMORY = 4;
  private static final int SMALL_BYTES = 1 << 20;

  private final int length;
  private final int[] held;
  private final Bytes mapped;

  public LargeInts(int length, Job job) {
    this.length = length;
    long bytes = (long) Integer.BYTES * length;
    if (bytes <= Math.max(SMALL_BYTES, job.freeBytes() / SHARE_OF_FREE_MEMORY)) {
      held = job.newInts(length);
      mapped = Bytes.EMPTY;
      return;
    }
    ScratchFile file = job.newScratchFile();
    job.onClose(file::close);
    // The zeros are written out, since a full disk must fail here and not within the mapping.
    for (long done = 0; done < bytes; done += Bytes.REACH) {
      job.checkCancelled();
      file.write(ByteBuffer.allocate(Bytes.REACH), file.extend(Bytes.REACH));
    }
    MappedFile mapping = file.map(FileChannel.MapMode.READ_WRITE);
    job.onClose(mapping::close);
    held = new int[0];
    mapped = mapping.bytes();
  }

  public int length() {
    return length;
  }

  public int get(int index) {
    return index < held.length ? held[index] : Native.getInt(address(index));
  }

  public void set(int index, int value) {
    if (index < held.length) {
      held[index] = value;
    } else {
      Native.putInt(address(index), value);
    }
  }

  private long address(int index) {
    return mapped.address((long) Integer.BYTES * Objects.checkIndex(index, length));
  }
}
