package io.hopscore.ingest.file;

import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.VectorWriter;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.function.IntConsumer;
import java.util.function.LongUnaryOperator;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.NullVector;
import org.apache.arrow.vector.TimeStampMicroVector;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.schema.PrimitiveType;

/**
 * Copies a row group's values of one leaf column into vectors that {@link ParquetTypes} has typed.
 */
final class ParquetColumn {
  private final ColumnReader reader;
  private final PrimitiveType stored;
  private final FileMetaData file;
  private final int defined;
  private long valuesLeft;

  ParquetColumn(ColumnReader reader, long values, FileMetaData file) {
    this.reader = reader;
    this.file = file;
    stored = reader.getDescriptor().getPrimitiveType();
    defined = reader.getDescriptor().getMaxDefinitionLevel();
    valuesLeft = values;
  }

  /** What reads the next entry into a position of a vector. */
  IntConsumer reader(FieldVector vector) {
    IntConsumer copier = copier(vector);
    return position -> {
      if (definition() == defined) {
        copier.accept(position);
      }
      skip();
    };
  }

  /** The next entry's {@linkplain ParquetShape definition level}. */
  int definition() {
    checkHasMore();
    return reader.getCurrentDefinitionLevel();
  }

  /** The next entry's {@linkplain ParquetShape repetition level}, or 0 at the end. */
  int repetition() {
    return valuesLeft > 0 ? reader.getCurrentRepetitionLevel() : 0;
  }

  /** Moves past an entry that is null, or whose value has been read. */
  void skip() {
    checkHasMore();
    valuesLeft--;
    reader.consume();
  }

  /** The name of the table's column that this is, or is a part of. */
  String columnName() {
    return reader.getDescriptor().getPath()[0];
  }

  /** Whether nanoseconds hold all its INT96 timestamps, if it has any. It uses them up. */
  boolean fitsNanos() {
    for (; ParquetTypes.isInt96(stored) && valuesLeft > 0; valuesLeft--) {
      if (reader.getCurrentDefinitionLevel() == defined
          && !Int96.of(reader.getBinary()).fitsNanos()) {
        return false;
      }
      reader.consume();
    }
    return true;
  }

  private void checkHasMore() {
    if (valuesLeft <= 0) {
      throw HopscoreException.invalid("there are fewer values than rows");
    }
  }

  private IntConsumer copier(FieldVector vector) {
    VectorWriter to = new VectorWriter(vector);
    if (vector instanceof NullVector) {
      return row -> {
        throw HopscoreException.invalid("there is a value, though its type allows only null");
      };
    } else if (vector.getField().getType() instanceof ArrowType.Decimal decimal) {
      return row -> to.setDecimal(row, new BigDecimal(unscaled(), decimal.getScale()));
    }
    boolean micros = vector instanceof TimeStampMicroVector;
    LongUnaryOperator calendar =
        SparkCalendar.correction(file, stored, micros ? 1_000_000 : 1_000_000_000);
    return switch (stored.getPrimitiveTypeName()) {
      case BOOLEAN -> row -> to.setEntry(row, reader.getBoolean() ? 1 : 0);
      case FLOAT -> row -> to.setEntry(row, Float.floatToRawIntBits(reader.getFloat()));
      case DOUBLE -> row -> to.setEntry(row, Double.doubleToRawLongBits(reader.getDouble()));
      case INT32 -> row -> to.setEntry(row, calendar.applyAsLong(reader.getInteger()));
      case INT64 -> row -> to.setEntry(row, calendar.applyAsLong(reader.getLong()));
      case INT96 ->
          row -> {
            Int96 time = Int96.of(reader.getBinary());
            to.setEntry(row, calendar.applyAsLong(micros ? time.micros() : time.nanos()));
          };
      case BINARY -> row -> to.setBytes(row, reader.getBinary().getBytesUnsafe());
      case FIXED_LEN_BYTE_ARRAY -> row -> to.setBytes(row, fixed());
    };
  }

  private BigInteger unscaled() {
    return switch (stored.getPrimitiveTypeName()) {
      case INT32 -> BigInteger.valueOf(reader.getInteger());
      case INT64 -> BigInteger.valueOf(reader.getLong());
      default -> new BigInteger(reader.getBinary().getBytesUnsafe());
    };
  }

  private byte[] fixed() {
    byte[] bytes = reader.getBinary().getBytesUnsafe();
    if (bytes.length != stored.getTypeLength()) {
      throw HopscoreException.invalid("a value is not as long as its type says");
    }
    return bytes;
  }
}
