package io.hopscore.sql;

import com.google.common.collect.Lists;
import io.hopscore.core.ArrowTypes;
import io.hopscore.sql.syntax.Command;
import io.hopscore.sql.syntax.FromItem;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Query;
import io.hopscore.store.table.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Turns {@code INSERT}, {@code DELETE} and {@code UPDATE} into queries for the rows that go and the
 * rows that come.
 */
final class RowChanges {
  private final Reading reading;
  private final Table table;
  private final Node.Word alias;
  private final FromItem source;
  private final Assignment assignment;

  RowChanges(Reading reading, Command.Target target) {
    Node.Word name = target.table();
    this.reading = reading;
    this.table = reading.table(name);
    this.alias = target.alias();
    FromItem bare = new FromItem.Table(name.at(), List.of(name.text()));
    this.source =
        alias.equals(name) ? bare : new FromItem.Aliased(alias.at(), bare, alias.text(), List.of());
    this.assignment =
        new Assignment(
            table.definition().input(),
            table.definition().constraints().defaults(),
            reading.planning());
  }

  Statement insert(Command.Insert insert) {
    Schema schema = table.definition().input();
    List<Integer> given =
        insert.columns().isEmpty()
            ? IntStream.range(0, schema.getFields().size()).boxed().toList()
            : Reading.columns(insert.columns(), schema);
    BoundQuery rows =
        insert.rows() instanceof Query.Values values && !insert.byName()
            ? values(values, given)
            : reading.planAssigned("rows", insert.rows());
    Position at = insert.rows().at();
    if (insert.byName()) {
      given =
          Reading.columns(
              rows.query().schema().getFields().stream()
                  .map(field -> new Node.Word(at, field.getName()))
                  .toList(),
              schema);
    }
    checkWidth(at, rows.query().schema().getFields().size(), given);
    Statement.Query typed = assignment.inserted(rows, given);
    return insert.conflict() == null
        ? new Statement.Insert(table.name(), typed)
        : new Upserts(reading, this, insert.conflict()).bind(typed, given);
  }

  Statement delete(Command.Delete delete) {
    if (alias.at().token().is("RETURNING")) {
      throw alias.at().unsupported("RETURNING");
    } else if (delete.using().isEmpty() && delete.where() == null) {
      return new Statement.Clear(table.name());
    }
    Node condition = delete.where();
    if (!delete.using().isEmpty()) {
      // As a join, a name that both sides have is refused. In the subquery it would pass.
      Statement.Query unused =
          reading.plan("join", select(List.of(always()), besideTable(delete.using()), condition));
      condition = exists(delete.using(), condition);
    }
    return new Statement.Delete(
        table.name(),
        reading.plan(
            "rows", select(List.of(new Node.Star(alias.at())), List.of(source), condition)));
  }

  Statement update(Command.Update update) {
    if (table.definition().series() != null) {
      throw alias.at().error("A series cannot be updated. Delete it, and insert its points again");
    }
    return update(
        select(oldAndNew(update.assignments()), besideTable(update.from()), update.where()),
        update.assignments(),
        !update.from().isEmpty());
  }

  /** The update that a query of {@link #oldAndNew} stands for. */
  Statement.Update update(Query query, List<Command.Setting> assignments, boolean joins) {
    List<Integer> changed =
        Reading.columns(Lists.transform(assignments, Command.Setting::column), table.schema());
    return new Statement.Update(
        table.name(),
        assignment.updated(reading.planAssigned("changed", query), changed),
        joins,
        changed);
  }

  /** All of the table's columns, and then the new values of some. */
  List<Node> oldAndNew(List<Command.Setting> assignments) {
    List<Node> results = new ArrayList<>();
    results.add(star(alias.text()));
    for (Command.Setting each : assignments) {
      int column = Reading.column(each.column(), table.schema());
      results.add(
          InsertedCell.exactly(
              InsertedCell.orDefault(each.value(), table.definition(), column),
              type(column),
              reading));
    }
    return results;
  }

  Table table() {
    return table;
  }

  boolean aliasIs(String name) {
    return alias.text().equalsIgnoreCase(name);
  }

  /** The table, as a FROM has it. */
  FromItem source() {
    return source;
  }

  /** A column of the table, as the statement would name it. */
  Node column(int column) {
    return new Node.Name(alias.at(), List.of(alias.text(), table.definition().name(column)));
  }

  Node star(String of) {
    return new Node.Star(alias.at(), of, List.of(), List.of(), List.of());
  }

  Query select(List<Node> results, List<FromItem> from, @Nullable Node where) {
    return new Query.Select(alias.at(), results, from, null).where(where);
  }

  Node exists(List<FromItem> from, @Nullable Node where) {
    return new Node.Subquery(
        alias.at(), "EXISTS", null, select(List.of(always()), from, where), Set.of());
  }

  private BoundQuery values(Query.Values written, List<Integer> given) {
    checkWidth(written.at(), written.rows().get(0).size(), given);
    List<ArrowType> targets = given.stream().map(this::type).toList();
    Query.Values values =
        new Query.Values(
            written.at(), Lists.transform(written.rows(), row -> withDefaults(row, given)));
    if (reading.hasInput(BulkInsert.TABLE)) {
      return new BulkInsert(reading).plan(values, targets);
    }
    // Lists and structs have no text to travel as.
    return targets.stream().anyMatch(ArrowTypes::isNested)
        ? reading.planAssigned("rows", values)
        : BoundQuery.plain(InsertedValues.plan(values, targets, reading));
  }

  private List<Node> withDefaults(List<Node> row, List<Integer> columns) {
    List<Node> cells = new ArrayList<>(row.size());
    row.forEach(
        cell ->
            cells.add(InsertedCell.orDefault(cell, table.definition(), columns.get(cells.size()))));
    return cells;
  }

  private void checkWidth(Position at, int width, List<Integer> given) {
    if (width != given.size()) {
      throw at.error(
          "This gives %d values for %d columns of %s".formatted(width, given.size(), table.name()));
    }
  }

  private List<FromItem> besideTable(List<FromItem> others) {
    return Stream.concat(Stream.of(source), others.stream()).toList();
  }

  private Node always() {
    return new Node.Truth(alias.at(), true);
  }

  private ArrowType type(int column) {
    return table.definition().input().getFields().get(column).getType();
  }
}
