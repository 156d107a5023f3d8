package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Utf8;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.BinaryKeys;
import io.hopscore.core.DecimalKeys;
import io.hopscore.core.NarrowDecimals;
import io.hopscore.core.NestedKeys;
import io.hopscore.core.Type;
import java.math.BigDecimal;
import java.util.function.IntUnaryOperator;
import java.util.function.LongUnaryOperator;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.vector.BaseIntVector;
import org.apache.arrow.vector.BaseLargeVariableWidthVector;
import org.apache.arrow.vector.BaseVariableWidthViewVector;
import org.apache.arrow.vector.BitVectorHelper;
import org.apache.arrow.vector.ExtensionTypeVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.complex.RunEndEncodedVector;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/**
 * Reads the values of any flat Arrow vector, however it is encoded. It reads the buffers itself:
 * Arrow's getters trust a sender's lengths, and would misread {@link NarrowDecimals}.
 */
public final class VectorReader {
  private static final int VIEW_BYTES = 16;
  private static final int LONGEST_INLINE = 12;

  private final FieldVector values;
  private final IntUnaryOperator positions;
  private final ArrowType arrowType;
  private final Type type;
  private final int bits;
  private final double decimalBound;
  private final LongUnaryOperator decoder;

  /** If the vector is dictionary-encoded, {@code dictionary} has its values. */
  public VectorReader(FieldVector vector, @Nullable FieldVector dictionary) {
    FieldVector inner = dictionary == null ? vector : dictionary;
    IntUnaryOperator indices =
        dictionary == null ? row -> row : row -> index((BaseIntVector) vector, row, dictionary);
    if (inner instanceof RunEndEncodedVector runs) {
      indices = indices.andThen(row -> row < 0 ? row : run(runs, row));
      inner = runs.getValuesVector();
    }
    values =
        inner instanceof ExtensionTypeVector<?> extension ? extension.getUnderlyingVector() : inner;
    positions = indices;
    arrowType = NarrowDecimals.actual(values.getField().getType());
    type = ArrowTypes.typeOf(Field.nullable(values.getName(), arrowType));
    bits = ArrowNumbers.bits(arrowType);
    decimalBound =
        arrowType instanceof ArrowType.Decimal decimal ? Math.pow(10, decimal.getPrecision()) : 0;
    decoder = ArrowNumbers.decoder(arrowType);
  }

  public Type type() {
    return type;
  }

  /** Where a row's value is among the vector's own: in its dictionary, if it has one. */
  int position(int row) {
    return positions.applyAsInt(row);
  }

  int distinctAtMost() {
    return values.getValueCount();
  }

  public boolean isNull(int row) {
    int position = positions.applyAsInt(row);
    return position < 0 || values.isNull(position);
  }

  /** A value of a type that is not held as text, as a dictionary has it. */
  public long number(int row) {
    long position = positions.applyAsInt(row);
    ArrowBuf data = values.getDataBuffer();
    return decoder.applyAsLong(
        switch (bits) {
          case 1 -> BitVectorHelper.get(data, (int) position);
          case Byte.SIZE -> data.getByte(position);
          case Short.SIZE -> data.getShort(position * Short.BYTES);
          case Integer.SIZE -> data.getInt(position * Integer.BYTES);
          default -> data.getLong(position * Long.BYTES);
        });
  }

  /** A value as a text in the same order, as a list or a text dictionary holds it. */
  String key(int row) {
    return switch (type) {
      case DECIMAL -> decimalKey(row);
      case BINARY -> BinaryKeys.key(bytes(row));
      case TEXT -> utf8(bytes(row));
      default -> NestedKeys.key(number(row));
    };
  }

  /** A decimal, in its type's scale. */
  public BigDecimal decimal(int row) {
    long width = bits / Byte.SIZE;
    return ArrowNumbers.decimal(
        slice(values.getDataBuffer(), positions.applyAsInt(row) * width, width), arrowType);
  }

  /** A binary value, or a text as UTF-8. */
  public byte[] bytes(int row) {
    long position = positions.applyAsInt(row);
    ArrowBuf data = values.getDataBuffer();
    if (arrowType instanceof ArrowType.FixedSizeBinary fixed) {
      return slice(data, position * fixed.getByteWidth(), fixed.getByteWidth());
    } else if (values instanceof BaseVariableWidthViewVector views) {
      long view = position * VIEW_BYTES;
      int length = data.getInt(view);
      return length <= LONGEST_INLINE
          ? slice(data, view + 4, length)
          : slice(
              views.getDataBuffers().get(data.getInt(view + 8)), data.getInt(view + 12), length);
    }
    boolean large = values instanceof BaseLargeVariableWidthVector;
    long start = offset(values.getOffsetBuffer(), position, large);
    return slice(data, start, offset(values.getOffsetBuffer(), position + 1, large) - start);
  }

  static long offset(ArrowBuf offsets, long position, boolean large) {
    return large
        ? offsets.getLong(position * Long.BYTES)
        : offsets.getInt(position * Integer.BYTES);
  }

  /** Most decimals of 128 bits fit in their lower half. */
  private String decimalKey(int row) {
    if (bits == 2 * Long.SIZE && arrowType instanceof ArrowType.Decimal decimal) {
      long offset = 2L * Long.BYTES * positions.applyAsInt(row);
      long low = values.getDataBuffer().getLong(offset);
      if (values.getDataBuffer().getLong(offset + Long.BYTES) == low >> 63
          && Math.abs((double) low) < decimalBound) {
        return DecimalKeys.key(low, decimal.getScale());
      }
    }
    return DecimalKeys.key(decimal(row));
  }

  private static byte[] slice(ArrowBuf buffer, long start, long length) {
    if (start < 0 || length < 0 || length > buffer.capacity() - start) {
      throw HopscoreException.invalid("a value lies outside its buffer");
    }
    byte[] bytes = new byte[Math.toIntExact(length)];
    buffer.getBytes(start, bytes);
    return bytes;
  }

  /** It is negative for null. */
  private static int index(BaseIntVector indices, int row, FieldVector dictionary) {
    if (indices.isNull(row)) {
      return -1;
    }
    long index = indices.getValueAsLong(row);
    if (index < 0 || index >= dictionary.getValueCount()) {
      throw HopscoreException.invalid("the index " + index + " lies outside its dictionary");
    }
    return (int) index;
  }

  private static int run(RunEndEncodedVector runs, int row) {
    if (!(runs.getRunEndsVector() instanceof BaseIntVector ends)) {
      throw HopscoreException.invalid("the ends of its runs are not integers");
    }
    int low = 0;
    for (int high = ends.getValueCount(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (!ends.isNull(middle) && ends.getValueAsLong(middle) > row) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    if (low >= Math.min(ends.getValueCount(), runs.getValuesVector().getValueCount())) {
      throw HopscoreException.invalid("its runs end before its rows do");
    }
    return low;
  }

  private static String utf8(byte[] bytes) {
    if (!Utf8.isWellFormed(bytes)) {
      throw HopscoreException.invalid("a text is not UTF-8");
    }
    return new String(bytes, UTF_8);
  }
}
