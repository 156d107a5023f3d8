package io.hopscore.memory;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.memory.util.MemoryUtil;

/** A mapped file. Its bytes must not be touched after {@link #close}. */
public final class MappedFile implements AutoCloseable {
  static final int SLAB_BITS = 30;

  private final List<MappedByteBuffer> slabs = new ArrayList<>();
  private final Bytes bytes;

  public MappedFile(FileChannel channel) throws IOException {
    this(channel, FileChannel.MapMode.READ_ONLY, SLAB_BITS);
  }

  MappedFile(FileChannel channel, FileChannel.MapMode mode, int slabBits) throws IOException {
    long size = channel.size();
    long[] addresses = new long[(int) (size >>> slabBits) + 1];
    for (int i = 0; i < addresses.length; i++) {
      long start = (long) i << slabBits;
      long length = Math.min(size - start, (1L << slabBits) + Bytes.REACH);
      slabs.add(channel.map(mode, start, length));
      addresses[i] = MemoryUtil.getByteBufferAddress(slabs.get(i));
    }
    bytes = new Bytes(addresses, slabBits, 0, size);
  }

  public Bytes bytes() {
    return bytes;
  }

  @Override
  public void close() {
    slabs.forEach(MappedFile::unmap);
    slabs.clear();
  }

  /**
   * Java 17 has no public way to do this, and waiting for the collector would pin deleted files.
   */
  private static void unmap(MappedByteBuffer slab) {
    try {
      Class<?> unsafe = Class.forName("sun.misc.Unsafe");
      java.lang.reflect.Field instance = unsafe.getDeclaredField("theUnsafe");
      instance.setAccessible(true);
      unsafe.getMethod("invokeCleaner", ByteBuffer.class).invoke(instance.get(null), slab);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This JVM cannot unmap a file", e);
    }
  }
}
