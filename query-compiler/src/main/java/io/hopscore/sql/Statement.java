package io.hopscore.sql;

import io.hopscore.exec.series.PointChoice;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.logical.Plan;
import io.hopscore.runtime.Parameters;
import io.hopscore.store.Link;
import io.hopscore.store.View;
import io.hopscore.store.change.Edit;
import io.hopscore.store.change.OneRowPerKey;
import io.hopscore.store.table.Constraints;
import io.hopscore.store.table.SeriesDefinition;
import io.hopscore.store.table.Table;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** What a ticket asks for. */
public sealed interface Statement {
  /** A query, with this request's values and column names. */
  record Query(Plan plan, Parameters parameters, Schema schema) implements Statement {
    Query columns(List<Integer> chosen) {
      List<Expr> all = plan.refs(0);
      return new Query(
          new Plan.Select(
              List.of(Atom.inner(plan)),
              List.of(),
              Output.rows(chosen.stream().map(all::get).toList())),
          parameters,
          new Schema(chosen.stream().map(schema.getFields()::get).toList()));
    }
  }

  /** {@code EXPLAIN}. */
  record Explain(Query query, boolean measures, List<String> expansions) implements Statement {}

  /** {@code SHOW TABLES}. */
  record ShowTables() implements Statement {}

  /** {@code SHOW LINKS}. */
  record ShowLinks() implements Statement {}

  /** {@code SHOW POINTS} or {@code SHOW EXTREMES}, of the series that a query gives. */
  record ShowPoints(Query series, PointChoice points, long segments, Schema schema)
      implements Statement {}

  /** {@code SHOW QUERIES}. */
  record ShowQueries() implements Statement {}

  /** {@code SHOW KEPT}. */
  record ShowKept() implements Statement {}

  /** {@code CANCEL}, of a Long that is an id or a String that is a tag. */
  record Cancel(Object target) implements Statement {}

  /** {@code DESCRIBE}. */
  record Describe(Table table) implements Statement {}

  /** {@code DESCRIBE} of a view or a query. */
  record DescribeQuery(Schema schema) implements Statement {}

  /** {@code CHECK STORE}. */
  record Check() implements Statement {}

  /** {@code EXPORT STORE}. */
  record Export() implements Statement {}

  /** A statement that changes the store, and answers with a count of rows. */
  sealed interface Change extends Statement {
    /** The names that nothing else may change meanwhile. */
    List<String> names();
  }

  /** A change to one table or view. */
  sealed interface ChangeOfOne extends Change {
    String name();

    @Override
    default List<String> names() {
      return List.of(name());
    }
  }

  /** {@code INSERT}, of rows with the table's schema. */
  record Insert(String name, Query rows) implements ChangeOfOne {}

  /**
   * {@code INSERT} with a rule for conflicts. Once its rows are in the table {@link #INCOMING}, the
   * statement is read again, as a {@link Merge}.
   *
   * @param keys of the new rows that agree on one of these, only one counts
   */
  record Upsert(String name, Query rows, List<List<Integer>> keys, OneRowPerKey.Keep keep)
      implements ChangeOfOne {
    public static final String INCOMING = "$excluded";
  }

  /**
   * The second step of an {@link Upsert}: any changes to the rows that it meets, and the rows that
   * meet none.
   */
  record Merge(String name, @Nullable Update met, Query fresh) implements ChangeOfOne {}

  /** {@code DELETE}, of rows of the table. */
  record Delete(String name, Query rows) implements ChangeOfOne {}

  /**
   * {@code UPDATE}. One query gives the old rows and the new, since two could choose different ones
   * where the choice is open, as at a {@code LIMIT}.
   *
   * @param rows has the schema of the new row, and its plan then gives the old row's columns too
   * @param joins whether a row of the table could come more than once
   * @param columns those that are set
   */
  record Update(String name, Query rows, boolean joins, List<Integer> columns)
      implements ChangeOfOne {
    /**
     * The new values of those columns, if they are computed from each row of the table alone. They
     * then come in the order of its scan.
     */
    public Optional<Query> ofEveryRow() {
      boolean onlyProjects =
          rows.plan()
              .nodes()
              .allMatch(
                  node ->
                      (node instanceof Plan.Scan scan && scan.table().equalsIgnoreCase(name))
                          || (node instanceof Plan.Select select
                              && select.atoms().size() == 1
                              && select.atoms().get(0).role() == Atom.Role.INNER
                              && select.filters().isEmpty()
                              && select.output().mode() == Output.Mode.ROWS));
      return onlyProjects ? Optional.of(rows.columns(columns)) : Optional.empty();
    }
  }

  /** {@code DELETE} with no condition. */
  record Clear(String name) implements ChangeOfOne {}

  /** {@code COMPACT TABLE}. */
  record Compact(String name) implements ChangeOfOne {}

  /** {@code RENAME TABLE}, or {@code ALTER TABLE ... RENAME TO}. */
  record Rename(List<Edit.Renaming> renamings) implements Change {
    @Override
    public List<String> names() {
      return renamings.stream().flatMap(each -> Stream.of(each.from(), each.to())).toList();
    }
  }

  /** What to do if the name of a new table or view is taken. */
  enum IfExists {
    FAIL,
    REPLACE,
    KEEP
  }

  /**
   * The columns of a new table, or one new column.
   *
   * @param schema declares the keys too
   * @param constraints without the defaults, which are yet to be computed
   * @param defaults gives one row, with each column's default; or is null, if none has one
   */
  record Columns(Schema schema, Constraints constraints, @Nullable Query defaults) {}

  /** {@code CREATE TABLE}. Without {@code rows}, it starts empty. */
  record CreateTable(
      String name,
      boolean temporary,
      IfExists ifExists,
      Columns columns,
      List<Link> links,
      @Nullable Query rows)
      implements ChangeOfOne {}

  /** {@code ALTER TABLE ... ADD COLUMN}. */
  record AddColumn(String name, Columns column, List<Link> links) implements ChangeOfOne {}

  /** {@code ALTER TABLE ... ADD FOREIGN KEY}. */
  record AddLink(String name, Link link) implements ChangeOfOne {}

  /** {@code ALTER TABLE ... DROP FOREIGN KEY}. */
  record DropLink(String name, String column) implements ChangeOfOne {}

  /** {@code ALTER TABLE ... DROP COLUMN}. */
  record DropColumn(String name, int column) implements ChangeOfOne {}

  /** {@code ALTER TABLE ... RENAME COLUMN}. */
  record RenameColumn(String name, int column, String to) implements ChangeOfOne {}

  /**
   * An {@code ALTER TABLE} that its {@code IF EXISTS} or {@code IF NOT EXISTS} leaves nothing to
   * do.
   */
  record Unchanged(List<String> names) implements Change {}

  /** {@code CREATE SERIES TABLE}. */
  record CreateSeries(
      String name,
      boolean temporary,
      IfExists ifExists,
      SeriesDefinition series,
      Schema schema,
      Query points)
      implements ChangeOfOne {}

  /** {@code CREATE VIEW}. */
  record CreateView(View view, IfExists ifExists) implements ChangeOfOne {
    @Override
    public String name() {
      return view.name();
    }
  }

  /** {@code DROP TABLE} or {@code DROP VIEW}. */
  record Drop(String name, boolean isView, boolean ifExists) implements ChangeOfOne {}
}
