package io.hopscore.sql;

import com.google.common.collect.Streams;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Parameters;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Query;
import io.hopscore.sql.type.TypeNames;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * Plans the {@code VALUES} of an {@code INSERT}, so that each cell is cast to its column's type on
 * its own, and travels there as text. As a query, the cells of a column would first take one type,
 * and {@code '01'} beside {@code 2} would lose its zero. Rows of plain constants are not planned,
 * so thousands are cheap.
 */
final class InsertedValues {
  private final List<ArrowType> targets;
  private final Reading reading;
  private final List<InsertedCell[]> constants = new ArrayList<>();
  private final List<List<Node>> computed = new ArrayList<>();
  // Which rows are computed, by their numbers.
  private final BitSet isComputed = new BitSet();

  private InsertedValues(List<ArrowType> targets, Reading reading) {
    this.targets = targets;
    this.reading = reading;
  }

  /** Its plan gives texts. Its schema has the constants' types, for a column that has none yet. */
  static Statement.Query plan(Query.Values values, List<ArrowType> targets, Reading reading) {
    InsertedValues rows = new InsertedValues(targets, reading);
    values.rows().forEach(rows::add);
    return rows.query(values.at());
  }

  private void add(List<Node> row) {
    InsertedCell[] cells = new InsertedCell[row.size()];
    for (int column = 0; column < cells.length; column++) {
      InsertedCell cell = InsertedCell.of(row.get(column), targets.get(column));
      if (cell == null) {
        isComputed.set(constants.size() + computed.size());
        computed.add(Streams.zip(row.stream(), targets.stream(), this::asText).toList());
        return;
      }
      cells[column] = cell;
    }
    constants.add(cells);
  }

  private Node asText(Node cell, ArrowType target) {
    String name = ArrowTypes.sqlName(target);
    Node value = InsertedCell.exactly(cell, target, reading);
    // A type that SQL has no name for is reached from the cell's own text.
    return cast(TypeNames.named(name).isPresent() ? cast(value, name) : value, "VARCHAR");
  }

  static Node cast(Node value, String type) {
    return new Node.Cast(value.at(), value, new Node.TypeName(type), false);
  }

  private Statement.Query query(Position at) {
    int width = targets.size();
    Schema schema =
        new Schema(
            IntStream.range(0, width)
                .mapToObj(i -> Field.nullable("col" + i, ArrowTypes.of(commonType(i))))
                .toList());
    if (computed.isEmpty()) {
      return new Statement.Query(constantRows(false), new Parameters(List.of()), schema);
    } else if (constants.isEmpty()) {
      Statement.Query all = reading.plan("values", new Query.Values(at, computed));
      return new Statement.Query(all.plan(), all.parameters(), schema);
    }
    // Of two rows with one key the first counts, so a further column puts them back in order.
    List<List<Node>> numbered =
        Streams.zip(
                computed.stream(),
                isComputed.stream().boxed(),
                (row, number) ->
                    Stream.concat(row.stream(), Stream.of(new Node.Word(at, sortable(number))))
                        .toList())
            .toList();
    Statement.Query rest = reading.plan("values", new Query.Values(at, numbered));
    return new Statement.Query(
        new Plan.Sort(
            new Plan.Union(List.of(constantRows(true), rest.plan())),
            List.of(new Plan.SortKey(width, false, false)),
            0,
            Plan.Sort.ALL),
        rest.parameters(),
        schema);
  }

  private Plan constantRows(boolean numbered) {
    List<Expr> texts = new ArrayList<>();
    int number = -1;
    for (InsertedCell[] row : constants) {
      for (InsertedCell cell : row) {
        texts.add(new Expr.Literal(Type.TEXT, cell.text()));
      }
      if (numbered) {
        number = isComputed.nextClearBit(number + 1);
        texts.add(Exprs.text(sortable(number)));
      }
    }
    return new Plan.Values(
        Collections.nCopies(targets.size() + (numbered ? 1 : 0), Type.TEXT), texts);
  }

  private static String sortable(int number) {
    return HexFormat.of().toHexDigits(number);
  }

  private Type commonType(int column) {
    Set<Type> types = EnumSet.noneOf(Type.class);
    for (InsertedCell[] row : constants) {
      if (row[column].text() != null) {
        types.add(row[column].type());
      }
    }
    if (types.contains(Type.DOUBLE)) {
      types.remove(Type.INTEGER);
    }
    return types.size() == 1 && computed.isEmpty() ? types.iterator().next() : Type.TEXT;
  }
}
