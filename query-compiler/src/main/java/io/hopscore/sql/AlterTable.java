package io.hopscore.sql;

import com.google.common.collect.Iterables;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Limit;
import io.hopscore.sql.syntax.Command;
import io.hopscore.sql.syntax.Misuse;
import io.hopscore.sql.syntax.Node;
import io.hopscore.store.Catalog;
import io.hopscore.store.change.Edit;
import io.hopscore.store.table.Table;
import java.util.List;
import org.apache.arrow.vector.types.pojo.Schema;

/** Checks an {@code ALTER TABLE} against its table. */
record AlterTable(Table table, Reading reading) {
  static Statement bind(Command.Alter alter, Reading reading) {
    String name = alter.table().text();
    Catalog catalog = reading.catalog();
    if (alter.ifExists() && catalog.table(name).isEmpty() && !catalog.views().containsKey(name)) {
      return new Statement.Unchanged(
          alter.change() instanceof Command.RenameTo to ? List.of(name, to.name()) : List.of(name));
    }
    Table table = reading.table(alter.table());
    if (alter.change() instanceof Command.RenameTo to) {
      return new Statement.Rename(List.of(new Edit.Renaming(table.name(), to.name())));
    } else if (table.definition().graph() || table.definition().series() != null) {
      throw alter
          .table()
          .at()
          .error(
              "%s is a %s, whose columns cannot be altered"
                  .formatted(table.name(), table.definition().graph() ? "graph" : "series table"));
    }
    AlterTable change = new AlterTable(table, reading);
    if (alter.change() instanceof Command.AddLink add) {
      return new Statement.AddLink(table.name(), change.links(table.schema()).bind(add.rule()));
    } else if (alter.change() instanceof Command.DropLink drop) {
      return new Statement.DropLink(
          table.name(), table.definition().name(Reading.column(drop.column(), table.schema())));
    }
    return alter.change() instanceof Command.AddColumn add
        ? change.add(add)
        : alter.change() instanceof Command.DropColumn drop
            ? change.drop(drop)
            : change.rename((Command.Renaming) alter.change());
  }

  private Statement add(Command.AddColumn add) {
    Node.Word name = add.column().name();
    if (add.rules().stream().anyMatch(rule -> rule.kind() == Command.Rule.Kind.PRIMARY)) {
      throw name.at()
          .error(
              "A PRIMARY KEY cannot be added to a table",
              "Write NOT NULL UNIQUE, or use CREATE OR REPLACE TABLE.");
    }
    Statement.Columns column =
        new TableDefinition(List.of(add.column()), add.rules()).bind(null, reading);
    if (has(name) && add.ifNotExists()) {
      return new Statement.Unchanged(List.of(table.name()));
    } else if (has(name)) {
      throw taken(name);
    }
    reading.planning().limits().check(Limit.COLUMNS, table.definition().width() + 1L);
    Schema wider =
        new Schema(Iterables.concat(table.schema().getFields(), column.schema().getFields()));
    return new Statement.AddColumn(table.name(), column, links(wider).bindAll(add.rules()));
  }

  private LinkBinder links(Schema schema) {
    return new LinkBinder(table.name(), schema, table.definition().constraints(), reading);
  }

  private Statement drop(Command.DropColumn drop) {
    Node.Word name = drop.name();
    if (!has(name) && drop.ifExists()) {
      return new Statement.Unchanged(List.of(table.name()));
    }
    int column = Reading.column(name, table.schema());
    if (table.definition().width() == 1) {
      throw name.at()
          .error(
              "%s is the only column of %s. Use DROP TABLE".formatted(name.text(), table.name()));
    } else if (table.definition().constraints().unique().stream()
        .anyMatch(key -> key.contains(column))) {
      throw name.at()
          .error(
              "The column %s is in a PRIMARY KEY or UNIQUE constraint of %s, and cannot be dropped"
                  .formatted(name.text(), table.name()),
              "CREATE OR REPLACE TABLE can make the table without it.");
    }
    return new Statement.DropColumn(table.name(), column);
  }

  private Statement rename(Command.Renaming renaming) {
    int column = Reading.column(renaming.from(), table.schema());
    if (has(renaming.to()) && table.definition().position(renaming.to().text()) != column) {
      throw taken(renaming.to());
    }
    return new Statement.RenameColumn(table.name(), column, renaming.to().text());
  }

  private boolean has(Node.Word column) {
    return table.definition().position(column.text()) >= 0;
  }

  private Misuse taken(Node.Word column) {
    return new Misuse(
        HopscoreException.Code.ALREADY_EXISTS,
        column.at().token(),
        "The table %s already has a column %s".formatted(table.name(), column.text()),
        "");
  }
}
