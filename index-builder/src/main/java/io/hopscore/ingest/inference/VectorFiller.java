package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.VectorWriter;
import io.hopscore.ingest.text.Fields;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetEncoder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.DateDayVector;
import org.apache.arrow.vector.Decimal256Vector;
import org.apache.arrow.vector.DecimalVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.Float8Vector;
import org.apache.arrow.vector.NullVector;
import org.apache.arrow.vector.TimeNanoVector;
import org.apache.arrow.vector.TimeStampVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.complex.ListVector;
import org.apache.arrow.vector.complex.StructVector;
import org.apache.arrow.vector.types.pojo.ArrowType;

/** Puts the fields of one column of a text file into an Arrow vector. */
final class VectorFiller {
  private static final int MOST_BYTES_PER_CHAR = 3;

  private final TextColumn column;
  private final ValueReader values = new ValueReader(true);
  private final CharsetEncoder encoder = UTF_8.newEncoder();
  private final List<VectorFiller> parts;
  private final Map<String, Integer> fieldPositions = new HashMap<>();
  // The entries that one value takes in the vector and those of its fields, even if it is null.
  private final int width;
  private byte[] utf8 = {};

  VectorFiller(TextColumn column) {
    this.column = column;
    parts = column.parts().stream().map(VectorFiller::new).toList();
    column
        .parts()
        .forEach(part -> fieldPositions.put(part.field().getName(), fieldPositions.size()));
    boolean isStruct = column.field().getType() instanceof ArrowType.Struct;
    width = 1 + (isStruct ? parts.stream().mapToInt(part -> part.width).sum() : 0);
  }

  int width() {
    return width;
  }

  /**
   * Stores one field of each of the rows, from an index on. Returns the number of entries that the
   * items of its lists take.
   */
  long fill(Fields rows, int field, FieldVector vector, int firstIndex) {
    long entries = 0;
    for (int row = 0; row < rows.rows(); row++) {
      rows.moveTo(row);
      entries += store(rows, field, vector, firstIndex + row);
    }
    return entries;
  }

  private long store(Fields row, int field, FieldVector vector, int index) {
    Fields.Kind kind = row.kind(field);
    if (kind == Fields.Kind.NULL || vector instanceof NullVector) {
      return 0;
    } else if (kind == Fields.Kind.LIST && vector instanceof ListVector lists) {
      return storeList(row.parts(field), lists, index);
    } else if (kind == Fields.Kind.OBJECT && vector instanceof StructVector structs) {
      return storeStruct(row.parts(field), structs, index);
    } else if (kind.isNested() && column.spelling() == Spelling.TEXT) {
      char[] json = JsonText.of(row, field).toCharArray();
      int length = encode(json, 0, json.length, row);
      ((VarCharVector) vector).setSafe(index, utf8, 0, length);
    } else if (kind.isNested() || !parts.isEmpty()) {
      throw changed(row);
    } else {
      storePlain(row, field, vector, index);
    }
    return 0;
  }

  private void storePlain(Fields row, int field, FieldVector vector, int index) {
    Spelling spelling = column.spelling();
    if (spelling == Spelling.TEXT) {
      int length = encode(row.chars(), row.start(field), row.end(field) - row.start(field), row);
      ((VarCharVector) vector).setSafe(index, utf8, 0, length);
    } else if (values.read(row, field, spelling == null ? 0 : spelling.bit()) != 0
        && spelling != null) {
      if (vector instanceof DecimalVector || vector instanceof Decimal256Vector) {
        storeDecimal(row, vector, index);
      } else {
        store(values.value(spelling), vector, index);
      }
    } else if (!values.isMissing()) {
      throw changed(row);
    }
  }

  private long storeList(Fields array, ListVector lists, int index) {
    VectorFiller items = parts.get(0);
    long entries = (long) array.size() * items.width;
    int first = lists.startNewValue(index);
    for (int item = 0; item < array.size(); item++) {
      entries += items.store(array, item, lists.getDataVector(), first + item);
    }
    lists.endValue(index, array.size());
    return entries;
  }

  private long storeStruct(Fields object, StructVector structs, int index) {
    long entries = 0;
    structs.setIndexDefined(index);
    for (int at = 0; at < object.size(); at += 2) {
      Integer position = fieldPositions.get(object.text(at));
      if (position == null) {
        throw changed(object);
      }
      entries +=
          parts
              .get(position)
              .store(object, at + 1, (FieldVector) structs.getChildByOrdinal(position), index);
    }
    return entries;
  }

  private void storeDecimal(Fields row, FieldVector vector, int index) {
    BigDecimal value = values.decimal();
    if (value == null) {
      throw changed(row);
    }
    new VectorWriter(vector).setDecimal(index, value);
  }

  private static void store(long value, FieldVector vector, int index) {
    if (vector instanceof BigIntVector integers) {
      integers.setSafe(index, value);
    } else if (vector instanceof Float8Vector reals) {
      reals.setSafe(index, Double.longBitsToDouble(value));
    } else if (vector instanceof DateDayVector days) {
      days.setSafe(index, (int) value);
    } else if (vector instanceof BitVector bits) {
      bits.setSafe(index, (int) value);
    } else if (vector instanceof TimeNanoVector times) {
      times.setSafe(index, value);
    } else {
      ((TimeStampVector) vector).setSafe(index, value);
    }
  }

  /** Returns the number of bytes. */
  private int encode(char[] chars, int start, int length, Fields row) {
    if (utf8.length < MOST_BYTES_PER_CHAR * length) {
      utf8 = new byte[MOST_BYTES_PER_CHAR * length];
    }
    byte[] out = utf8;
    int all = 0;
    for (int i = 0; i < length; i++) {
      all |= chars[start + i];
      out[i] = (byte) chars[start + i];
    }
    if (all < 0x80) {
      return length;
    }
    ByteBuffer encoded = ByteBuffer.wrap(out);
    if (encoder.reset().encode(CharBuffer.wrap(chars, start, length), encoded, true).isError()) {
      throw HopscoreException.invalid(
          "line %d has half of a surrogate pair in the column %s, which is not Unicode"
              .formatted(row.line(), column.field().getName()));
    }
    return encoded.position();
  }

  private HopscoreException changed(Fields row) {
    return HopscoreException.invalid(
        "line %d changed in the column %s while the file was being read"
            .formatted(row.line(), column.field().getName()));
  }
}
