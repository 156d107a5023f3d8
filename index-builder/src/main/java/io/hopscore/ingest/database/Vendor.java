package io.hopscore.ingest.database;

import io.hopscore.ingest.VectorWriter;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.arrow.vector.types.pojo.Field;

/** What differs between makes of database. */
sealed interface Vendor permits PostgreSql, Sqlite {
  /**
   * A table or view.
   *
   * @param label its name, after its schema's if a query needs that
   * @param isTable false for a view, and for a partition, whose rows are also its table's
   */
  record Relation(String schema, String name, String label, boolean isTable) {
    String sql() {
      return quoted(schema) + "." + quoted(name);
    }
  }

  /**
   * The columns of a table's primary key, and those of all its foreign keys.
   *
   * @param references the foreign keys that have one column
   */
  record Keys(List<String> primary, List<String> foreign, List<Reference> references) {
    static final Keys NONE = new Keys(List.of(), List.of(), List.of());
  }

  /** A column, and the column that it refers to. The table is given by its label. */
  record Reference(String column, String table, String targetColumn) {}

  /** Copies the current row's value in a column, unless it is null. */
  interface Copier {
    void copy(ResultSet from, int column, VectorWriter to, int row) throws SQLException;
  }

  /** A column of a result. If it is a list, the copier is that of its elements. */
  record Column(Field field, Copier copier) {}

  /** A connection that only reads, and sees one snapshot until it is closed. */
  Connection connect(String url) throws SQLException;

  List<Relation> relations(Connection connection) throws SQLException;

  /** Starts the snapshot anew, for subqueries called q. Nothing that was read before counts. */
  default void startSnapshot(Connection connection, List<String> subqueries) throws SQLException {}

  /** Throws if the rows that have been read may not be those of the snapshot. */
  default void checkSnapshot(Connection connection) throws SQLException {}

  Keys keys(Connection connection, Relation table) throws SQLException;

  /** The columns of {@code from}, a subquery called q, in types that hold their values exactly. */
  List<Column> columns(Connection connection, String from, Consumer<String> notes)
      throws SQLException;

  static String quoted(String name) {
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  /** The name of the copy of the table that has a label. */
  static String copyName(String label) {
    return label.replace('.', '_');
  }

  /** The rows of a query with one parameter, whose columns are those of a {@link Reference}. */
  static List<Reference> references(Connection connection, String sql, String parameter)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.setString(1, parameter);
      List<Reference> references = new ArrayList<>();
      for (ResultSet rows = statement.executeQuery(); rows.next(); ) {
        references.add(new Reference(rows.getString(1), rows.getString(2), rows.getString(3)));
      }
      return references;
    }
  }

  /** The first column of the result of a query with one parameter. */
  static List<String> texts(Connection connection, String sql, String parameter)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      statement.setString(1, parameter);
      ResultSet rows = statement.executeQuery();
      List<String> texts = new ArrayList<>();
      while (rows.next()) {
        texts.add(rows.getString(1));
      }
      return texts;
    }
  }
}
