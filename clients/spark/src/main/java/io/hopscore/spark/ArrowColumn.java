package io.hopscore.spark;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowNumbers;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.function.scalar.Clocks;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.function.LongUnaryOperator;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.vector.BaseFixedWidthVector;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.UInt8Vector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.complex.ListVector;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarArray;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.sql.vectorized.ColumnarMap;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * A column of a result, read in place. Spark's own reader takes only Spark's copy of Arrow. A value
 * that Spark's type cannot hold is an error, and is never rounded.
 */
final class ArrowColumn extends ColumnVector {
  private static final int NANOS_PER_MICRO = 1000;
  private final FieldVector vector;
  private final Type held;
  private final LongUnaryOperator decoder;
  private final List<ArrowColumn> children;

  private ArrowColumn(FieldVector vector) {
    super(SparkTypes.of(vector.getField()));
    ArrowType type = vector.getField().getType();
    this.vector = vector;
    this.held = ArrowTypes.computed(type);
    this.decoder = ArrowNumbers.decoder(type);
    this.children = vector.getChildrenFromFields().stream().map(ArrowColumn::new).toList();
  }

  /** A view of the first columns of whatever batch a root holds. Its number of rows must be set. */
  static ColumnarBatch batchOf(VectorSchemaRoot root, int width) {
    return new ColumnarBatch(
        root.getFieldVectors().stream()
            .limit(width)
            .map(ArrowColumn::new)
            .toArray(ColumnVector[]::new));
  }

  @Override
  public void close() {}

  @Override
  public boolean hasNull() {
    return numNulls() > 0;
  }

  @Override
  public int numNulls() {
    return vector.getNullCount();
  }

  @Override
  public boolean isNullAt(int row) {
    return vector.isNull(row);
  }

  @Override
  public boolean getBoolean(int row) {
    return ((BitVector) vector).get(row) != 0;
  }

  @Override
  public byte getByte(int row) {
    return (byte) heldAt(row);
  }

  @Override
  public short getShort(int row) {
    return (short) heldAt(row);
  }

  @Override
  public int getInt(int row) {
    return (int) heldAt(row);
  }

  @Override
  public long getLong(int row) {
    long value = heldAt(row);
    if (held != Type.TIMESTAMP_NS && held != Type.DURATION_NS) {
      return value;
    } else if (value % NANOS_PER_MICRO != 0) {
      throw beyondSpark(
          vector.getObject(row), held == Type.TIMESTAMP_NS ? "TIMESTAMP" : "INTERVAL");
    }
    return value / NANOS_PER_MICRO;
  }

  @Override
  public float getFloat(int row) {
    return (float) getDouble(row);
  }

  @Override
  public double getDouble(int row) {
    return DoubleKeys.value(heldAt(row));
  }

  @Override
  public @Nullable Decimal getDecimal(int row, int precision, int scale) {
    if (isNullAt(row)) {
      return null;
    }
    BigDecimal value =
        vector instanceof UInt8Vector unsigned
            ? new BigDecimal(unsigned.getObjectNoOverflow(row))
            : (BigDecimal) vector.getObject(row);
    BigDecimal scaled = value.setScale(scale, RoundingMode.DOWN);
    if (scaled.compareTo(value) != 0 || scaled.precision() > precision) {
      throw beyondSpark(value.toPlainString(), "DOUBLE");
    }
    return Decimal.apply(scaled, precision, scale);
  }

  @Override
  public @Nullable UTF8String getUTF8String(int row) {
    if (isNullAt(row)) {
      return null;
    } else if (held == Type.TIME) {
      return UTF8String.fromString(Clocks.nanosText(heldAt(row)));
    }
    return UTF8String.fromBytes(((VarCharVector) vector).get(row));
  }

  @Override
  public byte @Nullable [] getBinary(int row) {
    return (byte[]) vector.getObject(row);
  }

  @Override
  public ColumnVector getChild(int ordinal) {
    return children.get(ordinal);
  }

  @Override
  public ColumnarArray getArray(int row) {
    ListVector lists = (ListVector) vector;
    int start = lists.getElementStartIndex(row);
    return new ColumnarArray(children.get(0), start, lists.getElementEndIndex(row) - start);
  }

  @Override
  public ColumnarMap getMap(int row) {
    throw new UnsupportedOperationException("No result has a map");
  }

  private long heldAt(int row) {
    ArrowBuf data = vector.getDataBuffer();
    return decoder.applyAsLong(
        switch (((BaseFixedWidthVector) vector).getTypeWidth()) {
          case Byte.BYTES -> data.getByte(row);
          case Short.BYTES -> data.getShort((long) Short.BYTES * row);
          case Integer.BYTES -> data.getInt((long) Integer.BYTES * row);
          default -> data.getLong((long) Long.BYTES * row);
        });
  }

  private HopscoreException beyondSpark(Object value, String cast) {
    return HopscoreException.invalid(
        "The column %s has the value %s, which Spark's %s cannot hold. Read it by a query that casts it to %s."
            .formatted(vector.getName(), value, dataType().simpleString(), cast));
  }
}
