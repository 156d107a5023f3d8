package io.hopscore.sql;

import io.hopscore.api.HopscoreException;
import io.hopscore.sql.syntax.Command;
import io.hopscore.sql.syntax.FromItem;
import io.hopscore.sql.syntax.Misuse;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Query;
import io.hopscore.store.Catalog;
import io.hopscore.store.View;
import io.hopscore.store.change.Edit;
import io.hopscore.store.table.Table;
import java.util.ArrayList;
import java.util.List;

/** Checks a command against the catalog, and makes a statement of it. */
record CommandBinder(Reading reading) {
  Statement bind(Command command) {
    if (command instanceof Command.Insert insert) {
      return new RowChanges(reading, insert.target()).insert(insert);
    } else if (command instanceof Command.Update update) {
      return new RowChanges(reading, update.target()).update(update);
    } else if (command instanceof Command.Delete delete) {
      return new RowChanges(reading, delete.target()).delete(delete);
    } else if (command instanceof Command.CreateTable create) {
      return table(create);
    } else if (command instanceof Command.CreateSeries create) {
      return SeriesStatements.create(create, reading);
    } else if (command instanceof Command.CreateView create) {
      return new Statement.CreateView(ViewDefinition.of(create, reading), ifExists(create.name()));
    } else if (command instanceof Command.CreateMacro create) {
      return new Statement.CreateView(ViewDefinition.of(create, reading), ifExists(create.name()));
    } else if (command instanceof Command.Alter alter) {
      return AlterTable.bind(alter, reading);
    } else if (command instanceof Command.Drop drop) {
      return drop(drop);
    } else if (command instanceof Command.Rename rename) {
      return rename(rename);
    } else if (command instanceof Command.Compact compact) {
      return new Statement.Compact(reading.table(compact.table()).name());
    } else if (command instanceof Command.Cancel cancel) {
      return new Statement.Cancel(cancel.target());
    }
    return report(command);
  }

  static Statement.IfExists ifExists(Command.NewName name) {
    return name.replaces()
        ? Statement.IfExists.REPLACE
        : name.ifNotExists() ? Statement.IfExists.KEEP : Statement.IfExists.FAIL;
  }

  /** The commands that change nothing. */
  private Statement report(Command command) {
    if (command instanceof Command.Explain explain) {
      return reading.explain(explain.query(), explain.measures());
    } else if (command instanceof Command.ShowPoints show) {
      return SeriesStatements.points(show, reading);
    } else if (command instanceof Command.DescribeQuery describe) {
      return new Statement.DescribeQuery(reading.plan("query", describe.query()).schema());
    } else if (command instanceof Command.Describe describe) {
      Node.Word name = describe.name();
      return reading.catalog().views().containsKey(name.text())
          ? new Statement.DescribeQuery(
              reading
                  .plan(
                      "query",
                      new Query.Select(
                          name.at(),
                          List.of(new Node.Star(name.at())),
                          List.of(new FromItem.Table(name.at(), List.of(name.text()))),
                          null))
                  .schema())
          : new Statement.Describe(reading.table(name));
    }
    return switch ((Command.Report) command) {
      case TABLES -> new Statement.ShowTables();
      case LINKS -> new Statement.ShowLinks();
      case QUERIES -> new Statement.ShowQueries();
      case KEPT -> new Statement.ShowKept();
      case CHECK -> new Statement.Check();
      case EXPORT -> new Statement.Export();
    };
  }

  private Statement table(Command.CreateTable create) {
    Statement.Query rows = create.rows() == null ? null : reading.plan("rows", create.rows());
    String name = create.name().name().text();
    Statement.Columns columns =
        new TableDefinition(create.columns(), create.rules())
            .bind(rows == null ? null : rows.schema(), reading);
    return new Statement.CreateTable(
        name,
        create.name().temporary(),
        ifExists(create.name()),
        columns,
        new LinkBinder(name, columns.schema(), columns.constraints(), reading)
            .bindAll(create.rules()),
        rows);
  }

  private Statement rename(Command.Rename rename) {
    List<Edit.Renaming> renamings = new ArrayList<>();
    for (Command.Renaming each : rename.renamings()) {
      String from = each.from().text();
      boolean isGiven = renamings.stream().anyMatch(earlier -> earlier.to().equalsIgnoreCase(from));
      renamings.add(
          new Edit.Renaming(isGiven ? from : reading.table(each.from()).name(), each.to().text()));
    }
    return new Statement.Rename(renamings);
  }

  private Statement drop(Command.Drop drop) {
    Catalog catalog = reading.catalog();
    String name = drop.name().text();
    Position at = drop.name().at();
    boolean isMacro = drop.kind() == Command.Drop.Kind.MACRO;
    boolean isTable = drop.kind() == Command.Drop.Kind.TABLE;
    View view = catalog.views().get(name);
    if (view != null && (isTable || view.isMacro() != isMacro)) {
      throw at.error(
          name + (view.isMacro() ? " is a macro. Use DROP MACRO" : " is a view. Use DROP VIEW"));
    } else if (view == null && isMacro && !drop.ifExists()) {
      throw new Misuse(HopscoreException.Code.NOT_FOUND, at.token(), "Unknown macro " + name, "");
    } else if (!isTable && catalog.table(name).isPresent()) {
      throw at.error(name + " is a table. Use DROP TABLE");
    }
    // The table is not looked up, since DROP takes even a name that a query could not use.
    if (isTable
        && !drop.ifExists()
        && catalog.tables().stream().map(Table::name).noneMatch(name::equalsIgnoreCase)) {
      throw reading.unknownTable(drop.name());
    }
    return new Statement.Drop(name, !isTable, drop.ifExists());
  }
}
