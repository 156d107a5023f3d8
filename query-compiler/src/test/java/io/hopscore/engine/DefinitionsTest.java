package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.api.HopscoreException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** CREATE and DROP, of tables and views. */
class DefinitionsTest {
  @TempDir Path directory;

  @Test
  void aViewOutlivesARestartAndFollowsItsTable() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      assertThat(Answer.of(engine, "CREATE TABLE t (n) AS VALUES (1), (2)").text()).isEqualTo("2");
      Answer.of(engine, "CREATE VIEW v AS SELECT SUM(n) + 10 AS total FROM t -- of all");
      Answer.of(engine, "CREATE VIEW w (twice) AS SELECT 2 * total FROM v;");
    }
    try (Engine engine = new Engine(directory, Options.defaults())) {
      assertThat(
              Answer.of(engine, "WITH t AS (SELECT 0 AS n) SELECT twice + ? FROM w, t", 1).text())
          .isEqualTo("27");
      Answer.of(engine, "CREATE OR REPLACE TABLE t AS SELECT n * 5 AS n FROM t");
      Answer.of(engine, "CREATE TABLE IF NOT EXISTS t AS SELECT 0 AS n");
      assertThat(Answer.of(engine, "SELECT * FROM w").text()).isEqualTo("50");
      Answer.of(engine, "DROP VIEW w");
      assertThat(Answer.of(engine, "SHOW TABLES").text()).isEqualTo("t\nv");
    }
  }

  @Test
  void columnsKeepTheirDeclaredTypesAndKeys() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t (name VARCHAR(9) NOT NULL, id INT PRIMARY KEY)");
      assertThat(Answer.of(engine, "DESCRIBE t").rows())
          .extracting(row -> row.subList(0, 3).toString())
          .containsExactly("[name, TEXT, null]", "[id, INTEGER, 0]");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      CREATE TABLE t (a INT)                                      | The table t already exists
      CREATE OR REPLACE TABLE v (a INT)                           | The view v already exists
      CREATE OR REPLACE VIEW t AS SELECT 1                        | The table t already exists
      CREATE OR REPLACE VIEW v AS SELECT * FROM v                 | must not use itself
      CREATE VIEW w AS SELECT m FROM t                            | Unknown column m (line 1, column 25)
      CREATE OR REPLACE TABLE t (PRIMARY KEY (n)) AS SELECT 7 AS n FROM t | The key (n) of t must be unique, and (7)
      CREATE TABLE u (PRIMARY KEY (n)) AS SELECT NULL AS n        | The column n of u cannot be null
      CREATE OR REPLACE TABLE t AS SELECT LN(n - 1) FROM t        | logarithm of zero
      CREATE TABLE u (a INT, KEY (b))                             | Unknown column b
      CREATE TABLE u (a INT DEFAULT n)                            | A DEFAULT that is not a constant
      CREATE TABLE u (a UUID)                                     | The type UUID is not supported
      DROP TABLE v                                                | Use DROP VIEW
      """)
  void aRefusalChangesNothing(String sql, String message) {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t (n) AS VALUES (1), (2)");
      Answer.of(engine, "CREATE VIEW v AS SELECT SUM(n) FROM t");
      assertThatThrownBy(() -> Answer.of(engine, sql))
          .isInstanceOf(HopscoreException.class)
          .hasMessageContaining(message);
      assertThat(Answer.of(engine, "SHOW TABLES").text()).isEqualTo("t\nv");
      assertThat(Answer.of(engine, "SELECT * FROM v").text()).isEqualTo("3");
    }
  }
}
