package io.hopscore.engine.result;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.BinaryKeys;
import io.hopscore.memory.Native;
import io.hopscore.runtime.Vector;
import java.util.BitSet;
import java.util.function.LongUnaryOperator;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;

/** Writes binary values in each of Arrow's layouts. */
final class BinaryBuffers {
  private static final int VIEW_BYTES = 16;
  private static final int LONGEST_INLINE = 12;

  private final byte[][] values;
  private final BitSet nulls = new BitSet();
  private final LongUnaryOperator buffers;
  private long bytes;

  /** {@code buffers} adds a buffer of a size to the message, and gives its address. */
  BinaryBuffers(Vector vector, int from, int count, LongUnaryOperator buffers) {
    this.buffers = buffers;
    values = new byte[count][];
    for (int i = 0; i < count; i++) {
      nulls.set(i, vector.isNull(from + i));
      values[i] = BinaryKeys.value(nulls.get(i) ? "" : vector.textAt(from + i));
      bytes += values[i].length;
    }
  }

  /** Views get one buffer of data. */
  void write(Field field) {
    ArrowType type = field.getType();
    if (type instanceof ArrowType.FixedSizeBinary fixed) {
      writeFixed(fixed.getByteWidth(), field.getName());
      return;
    }
    if (type instanceof ArrowType.BinaryView) {
      writeViews();
    } else {
      writeOffsets(type instanceof ArrowType.LargeBinary ? Long.BYTES : Integer.BYTES);
    }
    long data = buffers.applyAsLong(bytes);
    for (byte[] value : values) {
      Native.copy(value, 0, data, value.length);
      data += value.length;
    }
  }

  private void writeFixed(int width, String column) {
    long data = zeroed((long) width * values.length);
    for (int i = 0; i < values.length; i++) {
      if (values[i].length != width && !nulls.get(i)) {
        throw HopscoreException.invalid(
            "The column %s holds values of %d bytes, and not one of %d."
                .formatted(column, width, values[i].length));
      }
      Native.copy(values[i], 0, data + (long) width * i, values[i].length);
    }
  }

  /** An offset fits an int, which on a little-endian machine is the start of a zeroed long. */
  private void writeOffsets(int width) {
    long offsets = zeroed(width * (values.length + 1L));
    int end = 0;
    for (byte[] value : values) {
      end += value.length;
      offsets += width;
      Native.putInt(offsets, end);
    }
  }

  /** A view has a length, and then the value; or its first four bytes, its buffer and its start. */
  private void writeViews() {
    long view = zeroed((long) VIEW_BYTES * values.length);
    int start = 0;
    for (byte[] value : values) {
      boolean inline = value.length <= LONGEST_INLINE;
      Native.putInt(view, value.length);
      Native.copy(value, 0, view + 4, inline ? value.length : 4);
      if (!inline) {
        Native.putInt(view + 12, start);
      }
      start += value.length;
      view += VIEW_BYTES;
    }
  }

  private long zeroed(long size) {
    long address = buffers.applyAsLong(size);
    Native.fill(address, size, 0);
    return address;
  }
}
