package io.hopscore.ingest;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.HopscoreException;
import io.hopscore.dictionary.NumberDictionaryBuilder;
import io.hopscore.dictionary.StagedColumn;
import io.hopscore.dictionary.TextDictionaryBuilder;
import io.hopscore.memory.Native;
import java.util.function.IntConsumer;
import java.util.function.IntToLongFunction;
import org.apache.arrow.vector.BaseIntVector;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.DateMilliVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.FloatingPointVector;
import org.apache.arrow.vector.IntVector;
import org.apache.arrow.vector.TimeStampVector;
import org.apache.arrow.vector.UInt8Vector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VariableWidthFieldVector;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/** Copies the values of Arrow vectors into a staged column. */
final class VectorStager {
  private static final long MILLIS_PER_DAY = 86_400_000;

  private final StagedColumn column;
  private byte[] text = new byte[64];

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
    if (vector.getValueCount() != rows) {
      throw HopscoreException.invalid("it is not as long as its batch");
    }
    IntConsumer adder = values == null ? adder(vector) : decoder((BaseIntVector) vector, values);
    boolean nulls = vector.getNullCount() > 0;
    if (!nulls && values == null && vector instanceof IntVector && rows > 0) {
      vector.getDataBuffer().checkBytes(0, (long) Integer.BYTES * rows);
      addInts(vector.getDataBufferAddress(), rows, (NumberDictionaryBuilder.Column) column);
      return;
    }
    for (int row = 0; row < rows; row++) {
      if (nulls && vector.isNull(row)) {
        column.addNull();
      } else {
        adder.accept(row);
      }
    }
  }

  private static void addInts(long address, int rows, NumberDictionaryBuilder.Column numbers) {
    for (int row = 0; row < rows; row++) {
      numbers.add(Native.getInt(address + (long) Integer.BYTES * row));
    }
  }

  private IntConsumer decoder(BaseIntVector indices, FieldVector values) {
    IntConsumer adder = adder(values);
    return row -> {
      long index = indices.getValueAsLong(row);
      if (index < 0 || index >= values.getValueCount()) {
        throw HopscoreException.invalid("the index " + index + " lies outside its dictionary");
      }
      if (values.isNull((int) index)) {
        column.addNull();
      } else {
        adder.accept((int) index);
      }
    };
  }

  private IntConsumer adder(FieldVector vector) {
    if (column instanceof NumberDictionaryBuilder.Column numbers) {
      IntToLongFunction values = numbers(vector);
      return row -> numbers.add(values.applyAsLong(row));
    }
    TextDictionaryBuilder.Column texts = (TextDictionaryBuilder.Column) column;
    if (vector instanceof VarCharVector utf8) {
      return row -> addText(utf8, row, texts);
    }
    return row -> {
      byte[] bytes = ((VariableWidthFieldVector) vector).get(row);
      texts.add(bytes, bytes.length);
    };
  }

  private void addText(VarCharVector vector, int row, TextDictionaryBuilder.Column texts) {
    int start = vector.getStartOffset(row);
    int length = vector.getEndOffset(row) - start;
    if (start < 0 || length < 0 || (long) start + length > vector.getDataBuffer().capacity()) {
      throw HopscoreException.invalid("a text lies outside its buffer");
    }
    if (length > text.length) {
      text = new byte[length];
    }
    Native.copy(vector.getDataBufferAddress() + start, text, 0, length);
    texts.add(text, length);
  }

  private static IntToLongFunction numbers(FieldVector vector) {
    if (vector instanceof UInt8Vector unsigned) {
      return row -> signed(unsigned.get(row));
    } else if (vector instanceof BaseIntVector integers) {
      return integers::getValueAsLong;
    } else if (vector instanceof FloatingPointVector floats) {
      return row -> DoubleKeys.key(floats.getValueAsDouble(row));
    } else if (vector instanceof BitVector bits) {
      return bits::get;
    } else if (vector instanceof DateDayVector days) {
      return days::get;
    } else if (vector instanceof DateMilliVector millis) {
      return row -> Math.toIntExact(Math.floorDiv(millis.get(row), MILLIS_PER_DAY));
    }
    long scale = ArrowTypes.storedPerUnit((ArrowType.Timestamp) vector.getField().getType());
    return row -> Math.multiplyExact(((TimeStampVector) vector).get(row), scale);
  }

  private static long signed(long unsigned) {
    if (unsigned < 0) {
      throw HopscoreException.invalid(
          Long.toUnsignedString(unsigned) + " is beyond a signed 64-bit integer; cast it to text");
    }
    return unsigned;
  }
}
