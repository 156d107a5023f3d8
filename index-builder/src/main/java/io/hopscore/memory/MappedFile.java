package io.hopscore.memory;

import java.io.IOException;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;

/** A file mapped for reading. Its bytes must not be touched after {@link #close}. */
public final class MappedFile implements AutoCloseable {
  private static final int SLAB_BITS = 30;

  private final List<MappedByteBuffer> slabs = new ArrayList<>();
  private final Bytes bytes;

  public MappedFile(FileChannel channel) throws IOException {
    this(channel, SLAB_BITS);
  }

  MappedFile(FileChannel channel, int slabBits) throws IOException {
    long size = channel.size();
    long[] addresses = new long[(int) (size >>> slabBits) + 1];
    for (int i = 0; i < addresses.length; i++) {
      long start = (long) i << slabBits;
      long length = Math.min(size - start, (1L << slabBits) + Bytes.REACH);
      slabs.add(channel.map(FileChannel.MapMode.READ_ONLY, start, length));
      addresses[i] = Native.address(slabs.get(i));
    }
    bytes = new Bytes(addresses, slabBits, 0, size);
  }

  public Bytes bytes() {
    return bytes;
  }

  @Override
  public void close() {
    slabs.forEach(Native::unmap);
    slabs.clear();
  }
}
