package io.hopscore.spark;

import com.google.common.collect.AbstractIterator;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.BaseVariableWidthVector;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.DecimalVector;
import org.apache.arrow.vector.DurationVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.Float4Vector;
import org.apache.arrow.vector.Float8Vector;
import org.apache.arrow.vector.IntVector;
import org.apache.arrow.vector.SmallIntVector;
import org.apache.arrow.vector.TimeStampVector;
import org.apache.arrow.vector.TinyIntVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;

/** Spark's rows, as batches of the schema that {@link SparkTypes#toArrow} gives for them. */
final class ArrowRows extends ArrowReader {
  private static final int BATCH_ROWS = 1 << 16;
  private static final int BATCH_TEXT_BYTES = 8 << 20;
  private final Schema schema;
  private final Iterator<InternalRow> rows;

  ArrowRows(Schema schema, Iterator<InternalRow> rows, BufferAllocator allocator) {
    super(allocator);
    this.schema = schema;
    this.rows = rows;
  }

  /** Each batch takes the place of the one before. */
  Iterator<VectorSchemaRoot> batches() {
    return new AbstractIterator<>() {
      @Override
      protected @Nullable VectorSchemaRoot computeNext() {
        try {
          return loadNextBatch() ? getVectorSchemaRoot() : endOfData();
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    };
  }

  @Override
  public boolean loadNextBatch() throws IOException {
    VectorSchemaRoot root = getVectorSchemaRoot();
    root.allocateNew();
    List<FieldVector> vectors = root.getFieldVectors();
    int count = 0;
    for (long textBytes = 0;
        count < BATCH_ROWS && textBytes < BATCH_TEXT_BYTES && rows.hasNext();
        count++) {
      InternalRow row = rows.next();
      for (int column = 0; column < vectors.size(); column++) {
        textBytes += row.isNullAt(column) ? 0 : set(vectors.get(column), count, row, column);
      }
    }
    root.setRowCount(count);
    return count > 0;
  }

  @Override
  public long bytesRead() {
    return 0;
  }

  @Override
  protected void closeReadSource() {}

  @Override
  protected Schema readSchema() {
    return schema;
  }

  /** Returns the length of a text or of bytes, and otherwise 0. */
  private static int set(FieldVector vector, int at, InternalRow row, int column) {
    switch (vector.getMinorType()) {
      case BIT -> ((BitVector) vector).setSafe(at, row.getBoolean(column) ? 1 : 0);
      case TINYINT -> ((TinyIntVector) vector).setSafe(at, row.getByte(column));
      case SMALLINT -> ((SmallIntVector) vector).setSafe(at, row.getShort(column));
      case INT -> ((IntVector) vector).setSafe(at, row.getInt(column));
      case BIGINT -> ((BigIntVector) vector).setSafe(at, row.getLong(column));
      case FLOAT4 -> ((Float4Vector) vector).setSafe(at, row.getFloat(column));
      case FLOAT8 -> ((Float8Vector) vector).setSafe(at, row.getDouble(column));
      case DATEDAY -> ((DateDayVector) vector).setSafe(at, row.getInt(column));
      case TIMESTAMPMICRO, TIMESTAMPMICROTZ ->
          ((TimeStampVector) vector).setSafe(at, row.getLong(column));
      case DURATION -> ((DurationVector) vector).setSafe(at, row.getLong(column));
      case DECIMAL -> {
        DecimalVector decimals = (DecimalVector) vector;
        decimals.setSafe(
            at,
            row.getDecimal(column, decimals.getPrecision(), decimals.getScale())
                .toJavaBigDecimal()
                .setScale(decimals.getScale()));
      }
      default -> {
        byte[] bytes =
            vector instanceof VarCharVector
                ? row.getUTF8String(column).getBytes()
                : row.getBinary(column);
        ((BaseVariableWidthVector) vector).setSafe(at, bytes);
        return bytes.length;
      }
    }
    return 0;
  }
}
