package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.NumberDictionaryBuilder;
import io.hopscore.dictionary.StagedColumn;
import io.hopscore.dictionary.TextDictionaryBuilder;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Native;
import java.util.function.IntFunction;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.Float8Vector;
import org.apache.arrow.vector.IntVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/**
 * Copies the values of Arrow vectors into a staged column. The commonest have loops of their own.
 */
final class VectorStager {
  // In place of the address of a validity bitmap.
  private static final long NO_NULLS = 0;
  private static final int WINDOW_BYTES = 1 << 12;

  private final StagedColumn column;
  // A copy of the bytes [windowStart, windowEnd) of a vector's texts.
  private byte[] window = {};
  private int windowStart;
  private int windowEnd;

  VectorStager(StagedColumn column) {
    this.column = column;
  }

  /** Whether all the values of a type fit an {@code int}. */
  static boolean isNarrow(ArrowType type) {
    return type instanceof ArrowType.Int integer
        ? integer.getBitWidth() < 32 || (integer.getBitWidth() == 32 && integer.getIsSigned())
        : type instanceof ArrowType.Bool;
  }

  /** Adds a vector's rows; if it is dictionary-encoded, {@code values} is its dictionary. */
  void add(FieldVector vector, @Nullable FieldVector values, int rows) {
    if (rows == 0) {
      return;
    } else if (vector.getValueCount() != rows) {
      throw HopscoreException.invalid("it is not as long as its batch");
    }
    if (values == null && vector instanceof IntVector) {
      addIntegers(vector, Integer.BYTES, rows);
    } else if (values == null && vector instanceof BigIntVector) {
      addIntegers(vector, Long.BYTES, rows);
    } else if (values == null && vector instanceof Float8Vector) {
      addDoubles(address(vector.getDataBuffer(), Double.BYTES, rows), validity(vector), rows);
    } else if (values == null && vector instanceof VarCharVector) {
      long offsets = address(vector.getOffsetBuffer(), Integer.BYTES, rows + 1L);
      long validity = validity(vector);
      windowEnd = -1;
      for (int row = 0; row < rows; row += IdReader.BLOCK) {
        addTexts(
            offsets, vector.getDataBuffer(), validity, row, Math.min(rows, row + IdReader.BLOCK));
      }
    } else if (ArrowTypes.isNested(vector.getField().getType())) {
      addNested(NestedVectors.reader(vector), rows);
    } else {
      VectorReader reader = new VectorReader(vector, values);
      if (column instanceof TextDictionaryBuilder.Column texts && reader.distinctAtMost() < rows) {
        addRepeated(reader, texts, rows);
      } else {
        addAny(reader, rows);
      }
    }
  }

  /** Each stretch between nulls is copied whole. */
  private void addIntegers(FieldVector vector, int width, int rows) {
    NumberDictionaryBuilder.Column numbers = (NumberDictionaryBuilder.Column) column;
    long data = address(vector.getDataBuffer(), width, rows);
    long validity = validity(vector);
    int start = 0;
    for (int row = 0; validity != NO_NULLS && row < rows; row++) {
      if (isNull(validity, row)) {
        numbers.addAll(data + (long) width * start, row - start);
        numbers.addNull();
        start = row + 1;
      }
    }
    numbers.addAll(data + (long) width * start, rows - start);
  }

  private void addDoubles(long data, long validity, int rows) {
    NumberDictionaryBuilder.Column numbers = (NumberDictionaryBuilder.Column) column;
    for (int row = 0; row < rows; row++) {
      if (isNull(validity, row)) {
        numbers.addNull();
      } else {
        long bits = Native.getLong(data + (long) Double.BYTES * row);
        numbers.add(DoubleKeys.key(Double.longBitsToDouble(bits)));
      }
    }
  }

  private void addTexts(long offsets, ArrowBuf data, long validity, int from, int to) {
    TextDictionaryBuilder.Column texts = (TextDictionaryBuilder.Column) column;
    int end = Native.getInt(offsets + (long) Integer.BYTES * from);
    for (int row = from; row < to; row++) {
      int start = end;
      end = Native.getInt(offsets + Integer.BYTES * (row + 1L));
      if (isNull(validity, row)) {
        texts.addNull();
        continue;
      } else if (start < windowStart || end < start || end > windowEnd) {
        moveWindow(data, start, end);
      }
      texts.add(window, start - windowStart, end - start);
    }
  }

  private void moveWindow(ArrowBuf data, int start, int end) {
    if (start < 0 || end < start || end > data.capacity()) {
      throw HopscoreException.invalid("a text lies outside its buffer");
    }
    int length =
        (int)
            Math.max(
                (long) end - start,
                Math.min(WINDOW_BYTES, Math.min(data.capacity(), Integer.MAX_VALUE) - start));
    if (length > window.length) {
      window = new byte[length];
    }
    Native.copy(data.memoryAddress() + start, window, 0, length);
    windowStart = start;
    windowEnd = start + length;
  }

  private void addAny(VectorReader values, int rows) {
    for (int row = 0; row < rows; row++) {
      if (values.isNull(row)) {
        column.addNull();
      } else if (column instanceof NumberDictionaryBuilder.Column numbers) {
        numbers.add(values.number(row));
      } else {
        byte[] utf8 = utf8(values, row);
        ((TextDictionaryBuilder.Column) column).add(utf8);
      }
    }
  }

  /** Each value of an Arrow dictionary, or of a run, is looked up once. */
  private static void addRepeated(
      VectorReader values, TextDictionaryBuilder.Column texts, int rows) {
    long[] seen = new long[values.distinctAtMost()];
    for (int row = 0; row < rows; row++) {
      if (values.isNull(row)) {
        texts.addNull();
      } else if (!texts.addAgain(seen[values.position(row)])) {
        byte[] utf8 = utf8(values, row);
        seen[values.position(row)] = texts.add(utf8);
      }
    }
  }

  private static byte[] utf8(VectorReader values, int row) {
    return values.type() == Type.TEXT ? values.bytes(row) : values.key(row).getBytes(UTF_8);
  }

  private void addNested(IntFunction<@Nullable String> keys, int rows) {
    for (int row = 0; row < rows; row++) {
      String key = keys.apply(row);
      if (key == null) {
        column.addNull();
      } else {
        byte[] utf8 = key.getBytes(UTF_8);
        ((TextDictionaryBuilder.Column) column).add(utf8);
      }
    }
  }

  private static boolean isNull(long validity, int row) {
    return validity != NO_NULLS && (Native.getByte(validity + (row >>> 3)) >>> (row & 7) & 1) == 0;
  }

  private static long validity(FieldVector vector) {
    return vector.getNullCount() == 0
        ? NO_NULLS
        : address(vector.getValidityBuffer(), 1, (vector.getValueCount() + 7L) / 8);
  }

  /** The address of a buffer that is checked to have so many entries. */
  private static long address(ArrowBuf buffer, int entryBytes, long entries) {
    if (buffer.capacity() < entryBytes * entries) {
      throw HopscoreException.invalid("its Arrow buffers are too short");
    }
    return buffer.memoryAddress();
  }
}
