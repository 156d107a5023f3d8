package io.hopscore.output;

import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.complex.ListVector;
import org.apache.arrow.vector.complex.StructVector;
import org.apache.parquet.column.ColumnWriter;

/**
 * Takes a batch's rows apart into Parquet's columns, one for each plain value at the leaves of its
 * lists and structs. Each entry has a definition level, which says how far down the value is
 * present, and a repetition level, which says in which list it starts a new item.
 */
final class ParquetRows {
  /** Writes a vector's value, given the repetition level of its first entry. */
  interface Writer {
    void write(int row, int repetition);
  }

  private final List<ColumnWriter> leaves;
  private final List<Writer> columns = new ArrayList<>();
  private int usedLeaves;

  /** The leaves are those of {@link ParquetColumns#schema}, in order. */
  ParquetRows(VectorSchemaRoot batch, List<ColumnWriter> leaves) {
    this.leaves = leaves;
    batch.getFieldVectors().forEach(vector -> columns.add(writer(vector, 0, 0)));
  }

  void write(int row) {
    for (Writer column : columns) {
      column.write(row, 0);
    }
  }

  /** A null has the level {@code definition}, and the vector is inside {@code depth} lists. */
  private Writer writer(FieldVector vector, int definition, int depth) {
    int firstLeaf = usedLeaves;
    Writer present =
        vector instanceof ListVector lists
            ? listWriter(lists, definition + 1, depth + 1)
            : vector instanceof StructVector structs
                ? structWriter(structs, definition + 1, depth)
                : ParquetColumns.writer(vector, leaves.get(usedLeaves++), definition + 1);
    Writer absent = absent(firstLeaf, definition);
    return (row, repetition) -> (vector.isNull(row) ? absent : present).write(row, repetition);
  }

  private Writer listWriter(ListVector lists, int definition, int depth) {
    int firstLeaf = usedLeaves;
    Writer items = writer(lists.getDataVector(), definition + 1, depth);
    Writer empty = absent(firstLeaf, definition);
    return (row, repetition) -> {
      int start = lists.getElementStartIndex(row);
      int end = lists.getElementEndIndex(row);
      if (start == end) {
        empty.write(row, repetition);
      }
      for (int item = start; item < end; item++) {
        items.write(item, item == start ? repetition : depth);
      }
    };
  }

  private Writer structWriter(StructVector structs, int definition, int depth) {
    List<Writer> fields = new ArrayList<>();
    structs.getChildrenFromFields().forEach(field -> fields.add(writer(field, definition, depth)));
    return (row, repetition) -> {
      for (Writer field : fields) {
        field.write(row, repetition);
      }
    };
  }

  /** Writes an entry without a value to each leaf that has been used from {@code firstLeaf} on. */
  private Writer absent(int firstLeaf, int definition) {
    List<ColumnWriter> below = leaves.subList(firstLeaf, usedLeaves);
    return (row, repetition) -> {
      for (ColumnWriter leaf : below) {
        leaf.writeNull(repetition, definition);
      }
    };
  }
}
