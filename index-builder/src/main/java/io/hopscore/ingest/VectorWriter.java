package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.BinaryKeys;
import io.hopscore.core.DecimalKeys;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.NestedKeys;
import io.hopscore.core.Type;
import java.math.BigDecimal;
import java.util.function.LongUnaryOperator;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.vector.BaseFixedWidthVector;
import org.apache.arrow.vector.BitVectorHelper;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VariableWidthFieldVector;
import org.apache.arrow.vector.types.pojo.ArrowType;

/** Fills a freshly allocated flat vector, in the order of its rows. A row left out is null. */
public final class VectorWriter {
  private static final long MICROS_PER_DAY = 86_400_000_000L;

  private final FieldVector vector;
  private final ArrowType arrowType;
  private final Type type;
  private final int bits;
  private final LongUnaryOperator encoder;
  private int capacity;
  private long written;

  public VectorWriter(FieldVector vector) {
    this.vector = vector;
    arrowType = vector.getField().getType();
    type = ArrowTypes.typeOf(vector.getField());
    bits = ArrowNumbers.bits(arrowType);
    encoder = ArrowNumbers.encoder(arrowType);
  }

  /** The size of the values set so far. */
  public long bytes() {
    return written;
  }

  /** Sets a value that is given as a number dictionary has it, and that fits the vector's type. */
  public void setNumber(int row, long held) {
    setEntry(row, encoder.applyAsLong(held));
  }

  /** Sets the bits of a row of at most 64. */
  public void setEntry(int row, long entry) {
    ArrowBuf data = define(row);
    written += bits / Byte.SIZE;
    switch (bits) {
      case 1 -> BitVectorHelper.setValidityBit(data, row, (int) entry);
      case Byte.SIZE -> data.setByte(row, (int) entry);
      case Short.SIZE -> data.setShort((long) row * Short.BYTES, (int) entry);
      case Integer.SIZE -> data.setInt((long) row * Integer.BYTES, (int) entry);
      default -> data.setLong((long) row * Long.BYTES, entry);
    }
  }

  /** Sets a value that is given as a list holds it. */
  void setKey(int row, String key) {
    switch (type) {
      case DECIMAL -> setDecimal(row, DecimalKeys.value(key));
      case BINARY -> setBytes(row, BinaryKeys.value(key));
      case TEXT -> setBytes(row, key.getBytes(UTF_8));
      default -> setNumber(row, NestedKeys.number(key));
    }
  }

  public void setDecimal(int row, BigDecimal value) {
    setBytes(row, ArrowNumbers.entry(value, arrowType));
  }

  /** Sets a binary value, a text in UTF-8, or all the bytes of a fixed-width entry. */
  public void setBytes(int row, byte[] bytes) {
    written += bytes.length;
    if (vector instanceof VariableWidthFieldVector variable) {
      variable.setSafe(row, bytes);
    } else {
      define(row).setBytes((long) row * bytes.length, bytes);
    }
  }

  /** Copies a value of the same type, of one with a coarser unit, or an integer into a double. */
  void copy(int row, VectorReader from, int fromRow) {
    if (from.isNull(fromRow)) {
      return;
    }
    if (from.type() != type) {
      setNumber(row, converted(from, fromRow));
    } else if (type == Type.DECIMAL) {
      setDecimal(row, from.decimal(fromRow));
    } else if (type.isHeldAsText()) {
      setBytes(row, from.bytes(fromRow));
    } else {
      setNumber(row, from.number(fromRow));
    }
  }

  private long converted(VectorReader from, int row) {
    Type own = from.type();
    if (own == Type.INTEGER && type == Type.DOUBLE) {
      return exactDouble(from.number(row));
    } else if ((own == Type.TIMESTAMP && type == Type.TIMESTAMP_NS)
        || (own == Type.DURATION && type == Type.DURATION_NS)) {
      return Math.multiplyExact(from.number(row), 1000);
    } else if (own == Type.DATE && type.isTemporal()) {
      return Math.multiplyExact(
          from.number(row), MICROS_PER_DAY * (type == Type.TIMESTAMP ? 1 : 1000));
    }
    throw HopscoreException.invalid("this file has " + own + ", and others have " + type);
  }

  private static long exactDouble(long integer) {
    double real = (double) integer;
    if ((long) real != integer || integer == Long.MAX_VALUE) {
      throw HopscoreException.invalid(
          "other files have doubles here, and a double cannot hold " + integer);
    }
    return DoubleKeys.key(real);
  }

  private ArrowBuf define(int row) {
    while (row >= capacity) {
      if (row >= vector.getValueCapacity()) {
        ((BaseFixedWidthVector) vector).reAlloc();
      }
      capacity = vector.getValueCapacity();
    }
    BitVectorHelper.setBit(vector.getValidityBuffer(), row);
    return vector.getDataBuffer();
  }
}
