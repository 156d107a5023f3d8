package io.hopscore.exec.spill;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.memory.Job;
import io.hopscore.memory.ScratchFile;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * A run's place in a scratch file. It is stored column by column, so that any range of any column
 * can be read alone.
 *
 * <ul>
 *   <li>Ids, longs and doubles are their arrays, in the machine's byte order. A byte for each row
 *       follows if the column flags its nulls.
 *   <li>Texts are a long for each row and one more, which say where in the file each text's UTF-8
 *       starts, and where the last ends. A null's start has all its bits flipped.
 * </ul>
 */
final class RunFile {
  // The JDK copies each read and write through a direct buffer of that size, and keeps it.
  private static final int BUFFER_BYTES = 1 << 16;
  private static final int ROWS_PER_BUFFER = BUFFER_BYTES / Long.BYTES;

  private final ScratchFile file;
  private final Job job;
  private final long[] values;
  private final long[] flags;

  /** Writes the rows. */
  RunFile(Batch rows, ScratchFile file, Job job) {
    this.file = file;
    this.job = job;
    values = new long[rows.width()];
    flags = new long[rows.width()];
    ByteBuffer buffer = newBuffer(BUFFER_BYTES);
    for (int column = 0; column < rows.width(); column++) {
      Vector vector = rows.vector(column);
      if (vector.storage() == Vector.Storage.TEXTS) {
        values[column] = writeTexts(vector.texts(), rows.size(), buffer);
      } else {
        writeNumbers(column, vector, rows.size(), buffer);
      }
    }
  }

  /** Copies some rows of a column into a vector of its form, from the entry {@code at} on. */
  void read(int column, int from, int count, Vector out, int at) {
    ByteBuffer buffer = newBuffer(Long.BYTES * (Math.min(count, ROWS_PER_BUFFER) + 1));
    for (int done = 0; done < count; done += ROWS_PER_BUFFER) {
      int rows = Math.min(ROWS_PER_BUFFER, count - done);
      long position = values[column] + (long) width(out) * (from + done);
      int entries = out.storage() == Vector.Storage.TEXTS ? rows + 1 : rows;
      file.read(buffer.clear().limit(width(out) * entries), position);
      buffer.flip();
      switch (out.storage()) {
        case IDS -> buffer.asIntBuffer().get(out.ids(), at + done, rows);
        case LONGS -> buffer.asLongBuffer().get(out.longs(), at + done, rows);
        case DOUBLES -> buffer.asDoubleBuffer().get(out.doubles(), at + done, rows);
        case TEXTS -> readTexts(buffer, rows, out, at + done);
      }
      if (out.flagsNulls()) {
        file.read(buffer.clear().limit(rows), flags[column] + from + done);
        for (int row = 0; row < rows; row++) {
          out.valid()[at + done + row] = buffer.get(row) != 0;
        }
      }
    }
  }

  private void writeNumbers(int column, Vector vector, int count, ByteBuffer buffer) {
    values[column] = extend((long) width(vector) * count);
    flags[column] = vector.flagsNulls() ? extend(count) : 0;
    for (int done = 0; done < count; done += ROWS_PER_BUFFER) {
      int rows = Math.min(ROWS_PER_BUFFER, count - done);
      buffer.clear();
      switch (vector.storage()) {
        case IDS -> buffer.asIntBuffer().put(vector.ids(), done, rows);
        case LONGS -> buffer.asLongBuffer().put(vector.longs(), done, rows);
        default -> buffer.asDoubleBuffer().put(vector.doubles(), done, rows);
      }
      file.write(buffer.limit(width(vector) * rows), values[column] + (long) width(vector) * done);
      if (vector.flagsNulls()) {
        buffer.clear();
        for (int row = done; row < done + rows; row++) {
          buffer.put((byte) (vector.valid()[row] ? 1 : 0));
        }
        file.write(buffer.flip(), flags[column] + done);
      }
    }
  }

  /** Returns the position of the starts. */
  private long writeTexts(@Nullable String[] texts, int count, ByteBuffer buffer) {
    byte[][] encoded = new byte[count][];
    long bytes = 0;
    for (int row = 0; row < count; row++) {
      String text = texts[row];
      encoded[row] = text == null ? new byte[0] : text.getBytes(UTF_8);
      bytes += encoded[row].length;
    }
    long first = extend(Long.BYTES * (count + 1L) + bytes);
    long position = first;
    long start = first + Long.BYTES * (count + 1L);
    buffer.clear();
    for (int row = 0; row <= count; row++) {
      position = flushIfFull(buffer, position);
      buffer.putLong(row < count && texts[row] == null ? ~start : start);
      start += row < count ? encoded[row].length : 0;
    }
    for (byte[] text : encoded) {
      for (int done = 0, length; done < text.length; done += length) {
        position = flushIfFull(buffer, position);
        length = Math.min(buffer.remaining(), text.length - done);
        buffer.put(text, done, length);
      }
    }
    file.write(buffer.flip(), position);
    return first;
  }

  private void readTexts(ByteBuffer starts, int count, Vector out, int at) {
    long first = start(starts, 0);
    byte[] bytes = new byte[Math.toIntExact(start(starts, count) - first)];
    for (int done = 0; done < bytes.length; done += BUFFER_BYTES) {
      file.read(
          ByteBuffer.wrap(bytes, done, Math.min(BUFFER_BYTES, bytes.length - done)), first + done);
    }
    for (int row = 0; row < count; row++) {
      long start = starts.getLong(Long.BYTES * row);
      out.texts()[at + row] =
          start < 0
              ? null
              : new String(
                  bytes, (int) (start - first), (int) (start(starts, row + 1) - start), UTF_8);
    }
  }

  private static long start(ByteBuffer starts, int row) {
    long start = starts.getLong(Long.BYTES * row);
    return start < 0 ? ~start : start;
  }

  /** Returns the position in the file of what the buffer then holds. */
  private long flushIfFull(ByteBuffer buffer, long position) {
    if (buffer.hasRemaining()) {
      return position;
    }
    file.write(buffer.flip(), position);
    buffer.clear();
    return position + BUFFER_BYTES;
  }

  private long extend(long bytes) {
    long position = file.extend(bytes);
    job.countSpilled(bytes);
    return position;
  }

  private static int width(Vector vector) {
    return vector.storage() == Vector.Storage.IDS ? Integer.BYTES : Long.BYTES;
  }

  private static ByteBuffer newBuffer(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.nativeOrder());
  }
}
