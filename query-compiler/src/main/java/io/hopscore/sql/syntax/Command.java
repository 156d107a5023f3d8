package io.hopscore.sql.syntax;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A statement that is not a query, as it was written. */
public sealed interface Command {
  /** {@code EXPLAIN}, which {@code measures} if it has {@code ANALYZE}. */
  record Explain(Query query, boolean measures) implements Command {}

  /** {@code SHOW} of one of the first four, {@code CHECK STORE} or {@code EXPORT STORE}. */
  enum Report implements Command {
    TABLES,
    LINKS,
    QUERIES,
    KEPT,
    CHECK,
    EXPORT
  }

  /**
   * {@code SHOW POINTS} or {@code SHOW EXTREMES}, with the most points and segments to show, and
   * the first and last position.
   */
  record ShowPoints(
      Query series, boolean extremes, long points, long segments, long first, long last)
      implements Command {}

  /** {@code DESCRIBE} of a table or a view. */
  record Describe(Node.Word name) implements Command {}

  /** {@code DESCRIBE} of a query. */
  record DescribeQuery(Query query) implements Command {}

  /** {@code CANCEL}, of a Long that is an id or a String that is a tag. */
  record Cancel(Object target) implements Command {}

  /** What every {@code CREATE} starts with. */
  record NewName(Node.Word name, boolean temporary, boolean replaces, boolean ifNotExists) {}

  /** {@code CREATE TABLE}. Without {@code rows}, it starts empty. */
  record CreateTable(NewName name, List<Column> columns, List<Rule> rules, @Nullable Query rows)
      implements Command {}

  /** A column of a new table, or a new column of a table. */
  record Column(Node.Word name, @Nullable Declared type, @Nullable Node defaultValue) {}

  /** A column's type, and where it was written. */
  record Declared(Position at, Node.TypeName name) {}

  /** A constraint or a key, whether it was written with a column or by itself. */
  record Rule(Rule.Kind kind, List<Node.Word> columns, @Nullable Reference reference) {
    Rule(Rule.Kind kind, List<Node.Word> columns) {
      this(kind, columns, null);
    }

    /** Its first word. {@code NOT} is that of {@code NOT NULL}. */
    public enum Kind {
      PRIMARY,
      UNIQUE,
      NOT,
      KEY,
      CLUSTER,
      /** A link, which alone has a reference. */
      FOREIGN
    }
  }

  /** What follows {@code REFERENCES}. Without columns, it means the table's primary key. */
  record Reference(Node.Word table, List<Node.Word> columns) {}

  /** {@code CREATE SERIES TABLE}. The names of the options are in lower case. */
  record CreateSeries(NewName name, Map<String, String> options, Query points) implements Command {}

  /** {@code CREATE VIEW}, with its query both parsed and as text. */
  record CreateView(NewName name, List<String> columns, Query query, String text)
      implements Command {}

  /**
   * {@code CREATE MACRO}. The text is that of its {@code value} or, if it has none, of its query.
   */
  record CreateMacro(NewName name, List<String> parameters, @Nullable Node value, String text)
      implements Command {}

  /** {@code DROP}. */
  record Drop(Drop.Kind kind, Node.Word name, boolean ifExists) implements Command {
    /** What is dropped. */
    public enum Kind {
      TABLE,
      VIEW,
      MACRO
    }
  }

  /** {@code RENAME TABLE}. */
  record Rename(List<Renaming> renamings) implements Command {}

  /** {@code COMPACT TABLE}. */
  record Compact(Node.Word table) implements Command {}

  /** {@code ALTER TABLE}. */
  record Alter(Node.Word table, boolean ifExists, Alteration change) implements Command {}

  /** What {@code ALTER TABLE} does. */
  sealed interface Alteration {}

  /** {@code ADD COLUMN}, with the constraints that follow the column's type. */
  record AddColumn(Column column, List<Rule> rules, boolean ifNotExists) implements Alteration {}

  /** {@code DROP COLUMN}. */
  record DropColumn(Node.Word name, boolean ifExists) implements Alteration {}

  /** {@code ADD FOREIGN KEY}. */
  record AddLink(Rule rule) implements Alteration {}

  /** {@code DROP FOREIGN KEY}. */
  record DropLink(Node.Word column) implements Alteration {}

  /** {@code RENAME TO}. */
  record RenameTo(String name) implements Alteration {}

  /** Another name for a column or, in a {@link Rename}, for a table. */
  record Renaming(Node.Word from, Node.Word to) implements Alteration {}

  /** The table whose rows change, and the name that its columns go by. That may be its own. */
  record Target(Node.Word table, Node.Word alias) {}

  /** {@code INSERT}. The columns are empty if none are listed. */
  record Insert(
      Target target,
      List<Node.Word> columns,
      boolean byName,
      Query rows,
      @Nullable Conflict conflict)
      implements Command {}

  /**
   * What an {@code INSERT} does with a row whose unique key is taken.
   *
   * @param key empty if none is named
   * @param replaces whether it is {@code OR REPLACE}, which sets every column that is given
   * @param assignments those of {@code DO UPDATE}, or else none
   */
  record Conflict(
      Position at,
      List<Node.Word> key,
      boolean replaces,
      List<Setting> assignments,
      @Nullable Node where) {}

  /** {@code DELETE}. */
  record Delete(Target target, List<FromItem> using, @Nullable Node where) implements Command {}

  /** {@code UPDATE}. */
  record Update(Target target, List<Setting> assignments, List<FromItem> from, @Nullable Node where)
      implements Command {}

  /** One column of a {@code SET}, and its new value. */
  record Setting(Node.Word column, Node value) {}
}
