package io.hopscore.engine;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.dictionary.RangeDictionary;
import io.hopscore.memory.Native;
import io.hopscore.runtime.Vector;
import org.apache.arrow.vector.types.FloatingPointPrecision;
import org.apache.arrow.vector.types.pojo.ArrowType;

/** Writes the values of any vector but one of texts, in the width that an Arrow type has. */
final class FixedWidths {
  private FixedWidths() {}

  static int bits(ArrowType type) {
    return switch (type.getTypeID()) {
      case Bool -> 1;
      case Int -> ((ArrowType.Int) type).getBitWidth();
      case Date -> Integer.SIZE;
      case FloatingPoint ->
          ((ArrowType.FloatingPoint) type).getPrecision() == FloatingPointPrecision.SINGLE
              ? Float.SIZE
              : Double.SIZE;
      default -> Long.SIZE;
    };
  }

  static void write(Vector vector, int from, int count, ArrowType type, long address) {
    int bits = bits(type);
    long perUnit = type instanceof ArrowType.Timestamp time ? ArrowTypes.storedPerUnit(time) : 1;
    if (vector.form().type() == Type.DOUBLE) {
      writeDoubles(vector, from, count, bits, address);
    } else if (vector.storage() == Vector.Storage.LONGS && bits == Long.SIZE && perUnit == 1) {
      Native.copy(vector.longs(), from, address, count);
    } else if (vector.form().dictionary() instanceof RangeDictionary range
        && bits >= Integer.SIZE
        && perUnit == 1) {
      writeRange(vector.ids(), from, count, range.value(0), bits, address);
    } else if (bits == 1) {
      Native.fill(address, (count + 7) / 8, 0);
      for (int i = 0; i < count; i++) {
        Native.putByte(
            address + (i >>> 3),
            Native.getByte(address + (i >>> 3)) | (int) (vector.longAt(from + i) & 1) << (i & 7));
      }
    } else {
      for (int i = 0; i < count; i++) {
        long value = vector.longAt(from + i);
        put(address + (long) i * (bits / 8), bits, perUnit == 1 ? value : value / perUnit);
      }
    }
  }

  private static void writeDoubles(Vector vector, int from, int count, int bits, long address) {
    if (vector.storage() == Vector.Storage.DOUBLES && bits == Double.SIZE) {
      Native.copy(vector.doubles(), from, address, count);
      return;
    }
    for (int i = 0; i < count; i++) {
      double value = vector.doubleAt(from + i);
      put(
          address + (long) i * (bits / 8),
          bits,
          bits == Double.SIZE
              ? Double.doubleToRawLongBits(value)
              : Float.floatToRawIntBits((float) value));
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
