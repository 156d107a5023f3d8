package io.hopscore.engine.result;

import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.DecimalKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.RangeDictionary;
import io.hopscore.memory.Native;
import io.hopscore.runtime.Vector;
import java.math.BigDecimal;
import java.util.function.LongUnaryOperator;
import org.apache.arrow.vector.types.pojo.ArrowType;

/**
 * Writes the values of any vector but one of texts or bytes, in the width that an Arrow type has.
 */
final class FixedWidths {
  private FixedWidths() {}

  static void write(Vector vector, int from, int count, ArrowType type, long address) {
    int bits = ArrowNumbers.bits(type);
    boolean verbatim = ArrowNumbers.isVerbatim(type);
    if (vector.form().type() == Type.DECIMAL) {
      writeDecimals(vector, from, count, type, address);
    } else if (vector.form().type() == Type.DOUBLE) {
      writeDoubles(vector, from, count, type, address);
    } else if (vector.storage() == Vector.Storage.LONGS && bits == Long.SIZE && verbatim) {
      Native.copy(vector.longs(), from, address, count);
    } else if (vector.form().dictionary() instanceof RangeDictionary range
        && range.step() == 1
        && bits >= Integer.SIZE
        && verbatim) {
      writeRange(vector.ids(), from, count, range.value(0), bits, address);
    } else if (bits == 1) {
      Native.fill(address, (count + 7) / 8, 0);
      for (int i = 0; i < count; i++) {
        Native.putByte(
            address + (i >>> 3),
            Native.getByte(address + (i >>> 3)) | (int) (vector.longAt(from + i) & 1) << (i & 7));
      }
    } else {
      LongUnaryOperator encoder = ArrowNumbers.encoder(type);
      for (int i = 0; i < count; i++) {
        long value = vector.longAt(from + i);
        put(address + (long) i * (bits / 8), bits, verbatim ? value : encoder.applyAsLong(value));
      }
    }
  }

  private static void writeDoubles(
      Vector vector, int from, int count, ArrowType type, long address) {
    int bits = ArrowNumbers.bits(type);
    if (vector.storage() == Vector.Storage.DOUBLES && bits == Double.SIZE) {
      Native.copy(vector.doubles(), from, address, count);
      return;
    }
    for (int i = 0; i < count; i++) {
      put(
          address + (long) i * (bits / 8),
          bits,
          ArrowNumbers.entry(vector.doubleAt(from + i), bits));
    }
  }

  private static void writeDecimals(
      Vector vector, int from, int count, ArrowType type, long address) {
    int width = ArrowNumbers.bits(type) / 8;
    for (int i = 0; i < count; i++) {
      BigDecimal value =
          vector.isNull(from + i) ? BigDecimal.ZERO : DecimalKeys.value(vector.textAt(from + i));
      Native.copy(ArrowNumbers.entry(value, type), 0, address + (long) i * width, width);
    }
  }

  private static void writeRange(
      int[] ids, int from, int count, long base, int bits, long address) {
    if (bits == Integer.SIZE) {
      for (int i = 0; i < count; i++) {
        Native.putInt(address + (long) Integer.BYTES * i, (int) base + ids[from + i]);
      }
    } else {
      for (int i = 0; i < count; i++) {
        Native.putLong(address + (long) Long.BYTES * i, base + ids[from + i]);
      }
    }
  }

  private static void put(long address, int bits, long value) {
    switch (bits) {
      case Byte.SIZE -> Native.putByte(address, (int) value);
      case Short.SIZE -> Native.putShort(address, (int) value);
      case Integer.SIZE -> Native.putInt(address, (int) value);
      default -> Native.putLong(address, value);
    }
  }
}
