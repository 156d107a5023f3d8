package io.hopscore.sql;

import io.hopscore.plan.Plan;
import io.hopscore.runtime.Parameters;
import io.hopscore.store.Table;
import org.apache.arrow.vector.types.pojo.Schema;

/** What a ticket asks for. */
public sealed interface Statement {
  /** A query, with this request's values and column names. */
  record Query(Plan plan, Parameters parameters, Schema schema) implements Statement {}

  /** {@code EXPLAIN}. */
  record Explain(Query query) implements Statement {}

  /** {@code SHOW TABLES}. */
  record ShowTables() implements Statement {}

  /** {@code DESCRIBE}. */
  record Describe(Table table) implements Statement {}

  /** {@code DROP TABLE}. */
  record Drop(String table, boolean ifExists) implements Statement {}
}
