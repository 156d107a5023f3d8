package io.hopscore.memory;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.OwnerOnly;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.LoggerFactory;

/**
 * A temporary file that any thread may append to and read. The system deletes it when it is closed,
 * and so also when the process dies.
 */
public final class ScratchFile implements AutoCloseable {
  private final Scratch scratch;
  private final FileChannel channel;
  private final AtomicLong size = new AtomicLong();

  ScratchFile(Scratch scratch) {
    this.scratch = scratch;
    try {
      channel =
          OwnerOnly.open(
              scratch.directory.resolve(UUID.randomUUID() + ".tmp"),
              CREATE_NEW,
              READ,
              WRITE,
              DELETE_ON_CLOSE);
    } catch (IOException e) {
      throw failure("write", e);
    }
  }

  /** Sets aside the next so many bytes, and returns their position. */
  public long extend(long bytes) {
    scratch.reserve(bytes);
    return size.getAndAdd(bytes);
  }

  /** Writes all of a buffer, at a position that {@link #extend} has set aside. */
  public void write(ByteBuffer bytes, long position) {
    try {
      for (long at = position; bytes.hasRemaining(); ) {
        at += channel.write(bytes, at);
      }
    } catch (IOException e) {
      throw failure("write", e);
    }
  }

  /** Fills a buffer. */
  public void read(ByteBuffer bytes, long position) {
    try {
      for (long start = position - bytes.position(); bytes.hasRemaining(); ) {
        if (channel.read(bytes, start + bytes.position()) < 0) {
          throw new EOFException("the file was cut short");
        }
      }
    } catch (IOException e) {
      throw failure("read", e);
    }
  }

  MappedFile map(FileChannel.MapMode mode) {
    try {
      return new MappedFile(channel, mode, MappedFile.SLAB_BITS);
    } catch (IOException e) {
      throw failure("map", e);
    }
  }

  @Override
  public void close() {
    scratch.release(size.getAndSet(0));
    closeDescriptor();
  }

  /** A mapping needs none, and a process may have only so many. The file's size still counts. */
  void closeDescriptor() {
    try {
      channel.close();
    } catch (IOException e) {
      LoggerFactory.getLogger(ScratchFile.class).warn("Cannot close a temporary file", e);
    }
  }

  private HopscoreException failure(String verb, IOException cause) {
    return HopscoreException.io(verb + " a temporary file in " + scratch.directory, cause);
  }
}
