package io.hopscore.store.change;

import com.google.common.base.Preconditions;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.fragment.Deletions;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Piece;
import io.hopscore.memory.Job;
import io.hopscore.store.table.Definition;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.StoredTable;
import io.hopscore.store.table.TableData;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.arrow.vector.types.pojo.ArrowType;

/**
 * All the rows of a table of chunks, in their order there, with new values in some columns.
 *
 * @param definition the table's from now on
 */
record ReplacedColumns(Definition definition, List<Integer> columns, IdRows rows) {
  /** Whether these columns of a table can be replaced without laying out its rows again. */
  static boolean isPossible(StoredTable table, List<Integer> columns, int segmentRows) {
    Definition definition = table.definition();
    List<Layout> segments = table.scan().segments();
    return table.rows() > 0
        && table.layers().size() == 1
        && table.scan().isChunked()
        && definition.series() == null
        && definition.owners().size() == definition.width()
        && Collections.disjoint(columns, definition.cluster())
        && segments.stream()
            .limit(segments.size() - 1L)
            .allMatch(each -> each.rows() == segmentRows)
        && segments.get(segments.size() - 1).rows() <= segmentRows
        && columns.stream()
            .noneMatch(
                column ->
                    definition.schema().getFields().get(column).getType()
                        instanceof ArrowType.Null);
  }

  /** {@code values} has just those columns, with their names and types, and a row for each row. */
  static ReplacedColumns of(StoredTable table, List<Integer> columns, TableData values, Job job) {
    TableData fitted = Widening.of(table, values, job);
    IdRows old = table.rowsOf(table.scan().pieces());
    Preconditions.checkState(
        fitted.rows().rows() == old.rows() && fitted.definition().types().equals(old.types()));
    List<Dictionary> dictionaries = new ArrayList<>(old.dictionaries());
    columns.forEach(column -> dictionaries.set(column, fitted.rows().dictionaries().get(column)));
    List<Piece> pieces = new ArrayList<>();
    for (Piece before : old.pieces()) {
      Piece after = fitted.rows().pieces().get(pieces.size());
      pieces.add(
          new Piece(
              before.rows(),
              column -> (columns.contains(column) ? after : before).readers().apply(column),
              Deletions.NONE));
    }
    return new ReplacedColumns(
        fitted.definition(), columns, new IdRows(old.types(), dictionaries, pieces));
  }
}
