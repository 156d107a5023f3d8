package io.hopscore.ingest.file;

import io.hopscore.api.HopscoreException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntConsumer;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.complex.ListVector;
import org.apache.arrow.vector.complex.StructVector;

/** Puts the values of a Parquet column's leaves together again, as a vector's lists and structs. */
final class ParquetAssembly {
  private final Iterator<ParquetColumn> unused;
  private final List<ParquetColumn> used = new ArrayList<>();

  /** The leaves are in the order of the file's schema. */
  ParquetAssembly(List<ParquetColumn> leaves) {
    unused = leaves.iterator();
  }

  /** Reads the next rows of a column. It must be called for each column in turn. */
  void read(ParquetShape shape, FieldVector vector, int rows) {
    int first = used.size();
    IntConsumer reader = reader(shape, vector);
    for (int row = 0; row < rows; row++) {
      reader.accept(row);
    }
    for (ParquetColumn leaf : used.subList(first, used.size())) {
      if (leaf.repetition() != 0) {
        throw HopscoreException.invalid("the lengths of its lists disagree");
      }
    }
  }

  /** What reads the next value into a position of a vector. */
  private IntConsumer reader(ParquetShape shape, FieldVector vector) {
    if (shape instanceof ParquetShape.ListOf list) {
      return listReader(list, (ListVector) vector);
    } else if (shape instanceof ParquetShape.Struct struct) {
      return structReader(struct, (StructVector) vector);
    }
    ParquetColumn leaf = unused.next();
    used.add(leaf);
    return leaf.reader(vector);
  }

  private IntConsumer listReader(ParquetShape.ListOf shape, ListVector lists) {
    int firstLeaf = used.size();
    IntConsumer item = reader(shape.item(), lists.getDataVector());
    List<ParquetColumn> leaves = List.copyOf(used.subList(firstLeaf, used.size()));
    ParquetColumn guide = leaves.get(0);
    return position -> {
      int definition = guide.definition();
      if (definition > shape.definition()) {
        int count = 0;
        int first = lists.startNewValue(position);
        do {
          item.accept(first + count++);
        } while (guide.repetition() == shape.repetition());
        lists.endValue(position, count);
        return;
      }
      // A null or empty list has one entry in each leaf.
      leaves.forEach(ParquetColumn::skip);
      if (definition == shape.definition()) {
        lists.startNewValue(position);
        lists.endValue(position, 0);
      }
    };
  }

  /** The fields of a null struct are read too, and find themselves null. */
  private IntConsumer structReader(ParquetShape.Struct shape, StructVector structs) {
    int firstLeaf = used.size();
    IntConsumer[] fields = new IntConsumer[shape.fields().size()];
    for (int field = 0; field < fields.length; field++) {
      fields[field] = reader(shape.fields().get(field), structs.getChildrenFromFields().get(field));
    }
    ParquetColumn guide = used.get(firstLeaf);
    return position -> {
      if (guide.definition() >= shape.definition()) {
        structs.setIndexDefined(position);
      }
      for (IntConsumer field : fields) {
        field.accept(position);
      }
    };
  }
}
