package io.hopscore.sql;

import io.hopscore.plan.Plan;
import io.hopscore.runtime.Parameters;
import io.hopscore.store.Constraints;
import io.hopscore.store.Table;
import io.hopscore.store.View;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** What a ticket asks for. */
public sealed interface Statement {
  /** A query, with this request's values and column names. */
  record Query(Plan plan, Parameters parameters, Schema schema) implements Statement {}

  /** {@code EXPLAIN}. */
  record Explain(Query query, boolean measures) implements Statement {}

  /** {@code SHOW TABLES}. */
  record ShowTables() implements Statement {}

  /** {@code DESCRIBE}. */
  record Describe(Table table) implements Statement {}

  /** {@code DESCRIBE} of a view or a query. */
  record DescribeQuery(Schema schema) implements Statement {}

  /** A statement that changes the store, and answers with a count of rows. */
  sealed interface Change extends Statement {}

  /** What to do if the name of a new table or view is taken. */
  enum IfExists {
    FAIL,
    REPLACE,
    KEEP
  }

  /**
   * {@code CREATE TABLE}. The schema declares its keys, and {@code rows} is null if it starts
   * empty.
   */
  record CreateTable(
      String name, IfExists ifExists, Schema schema, Constraints constraints, @Nullable Query rows)
      implements Change {}

  /** {@code CREATE VIEW}. */
  record CreateView(View view, IfExists ifExists) implements Change {}

  /** {@code DROP TABLE} or {@code DROP VIEW}. */
  record Drop(String name, boolean isView, boolean ifExists) implements Change {}
}
