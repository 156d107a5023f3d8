package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandSyntaxTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      SHOW TABLEZ                                     | Expected EXTREMES, KEPT, LINKS, POINTS, QUERIES or TABLES, and found TABLEZ (line 1, column 6)
      CREATE TABLE (a INT)                            | Expected a name, and found ( (line 1, column 14)
      CREATE TABLE u (a INT                           | Expected ), and found the end of the statement
      CREATE TABLE u (a INT, FOREIGN KEY (a) REFERENCES t) | t has no primary key of one column (line 1, column 51)
      CREATE TABLE u (a INT CHECK (a > 0))            | CHECK is not supported (line 1, column 23)
      CREATE TABLE u AS SELEC 1                       | Expected a query, and found SELEC (line 1, column 19). Did you mean SELECT?
      CREATE TABLE u AS SELECT a FORM t               | Syntax error near FORM (line 1, column 28)
      CREATE TEMP VIEW v AS SELECT 1                  | A view cannot be temporary (line 1, column 8)
      CREATE MACRO m(a) AS a FROM t                   | Expected the end of the statement, and found FROM
      INSERT INTO t VALUES 1                          | Expected (, and found 1 (line 1, column 22)
      INSERT INTO t VALUES (1), (1 + 1), (3), (4, 5)  | This row has 2 values, and the first has 1 (line 1, column 41)
      INSERT INTO t VALUES (1), (nope), (3)           | Unknown column nope (line 1, column 28)
      DELETE FROM t RETURNING                         | RETURNING is not supported (line 1, column 15)
      UPDATE t SET a = 1 WHER a = 2                   | found WHER (line 1, column 20). Did you mean WHEN or WHERE?
      """)
  void aMistakeIsNamedAndPlaced(String sql, String message) {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t (a INT)");
      assertThatThrownBy(() -> Answer.of(engine, sql)).hasMessageContaining(message);
    }
  }

  @Test
  void theWordsOfCommandsCanBeNames() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE table (set INT, view INT, key INT, order INT)");
      Answer.of(engine, "INSERT INTO table (set, view, order) VALUES (1, 2, 3)");
      Answer.of(engine, "UPDATE table SET set = set + view, key = 5");
      Answer.of(engine, "CREATE MACRO show(do) AS CASE WHEN do > 2 THEN -do END");
      assertThat(Answer.of(engine, "SELECT show(set), key, table.order drop FROM table").rows())
          .hasToString("[[-3, 5, 3]]");
    }
  }

  @Test
  void changesThatDifferInTheirValuesShareAPlan() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t (a INT, x DECIMAL(9, 2))");
      long plans = engine.reader().plansMade();
      for (int a = 1; a <= 3; a++) {
        Answer.of(engine, "INSERT INTO t VALUES (%d, NULL)".formatted(a));
        Answer.of(engine, "UPDATE t SET x = %d.25 WHERE a = %1$d".formatted(a));
      }
      assertThat(engine.reader().plansMade()).isEqualTo(plans + 1);
      assertThat(Answer.of(engine, "FROM t ORDER BY a").rows())
          .hasToString("[[1, 1.25], [2, 2.25], [3, 3.25]]");
    }
  }
}
