package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.core.Cancellation;
import io.hopscore.store.Snapshot;
import io.hopscore.store.change.Layering;
import io.hopscore.store.table.Definition;
import java.nio.file.Path;
import java.util.List;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AlterTableTest {
  private static final Layering UNMERGED = new Layering(1 << 20, 16, 0, 0, 100, false);
  private static final String ROWS = "[[1, a, 10], [2, b, 20], [3, b, 30]]";

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      ALTER TABLE t ADD x DATE                            | id s n x | [[1, a, 10, null], [2, b, 20, null], [3, b, 30, null]]
      ALTER TABLE t ADD COLUMN x INT[] DEFAULT [1] NOT NULL | id s n x | [[1, a, 10, [1]], [2, b, 20, [1]], [3, b, 30, [1]]]
      ALTER TABLE T ADD COLUMN IF NOT EXISTS S INT        | id s n   | [[1, a, 10], [2, b, 20], [3, b, 30]]
      ALTER TABLE IF EXISTS gone ADD x INT                | id s n   | [[1, a, 10], [2, b, 20], [3, b, 30]]
      ALTER TABLE t DROP COLUMN IF EXISTS x               | id s n   | [[1, a, 10], [2, b, 20], [3, b, 30]]
      ALTER TABLE t DROP s                                | id n     | [[1, 10], [2, 20], [3, 30]]
      ALTER TABLE IF EXISTS t DROP COLUMN n               | id s     | [[1, a], [2, b], [3, b]]
      ALTER TABLE t RENAME s TO S                         | id S n   | [[1, a, 10], [2, b, 20], [3, b, 30]]
      ALTER TABLE t RENAME COLUMN id TO "order"           | order s n | [[1, a, 10], [2, b, 20], [3, b, 30]]
      """)
  void aChangeIsSeenAtOnceAndAfterARestart(String sql, String names, String rows) {
    try (Engine engine = filled()) {
      assertThat(rows(engine, "t")).isEqualTo(ROWS);
      Answer.of(engine, sql);
      assertThat(rows(engine, "t")).isEqualTo(rows);
    }
    try (Engine engine = open()) {
      assertThat(String.join(" ", Answer.of(engine, "FROM t").names())).isEqualTo(names);
      assertThat(rows(engine, "t")).isEqualTo(rows);
      assertThatThrownBy(() -> Answer.of(engine, "INSERT INTO t FROM t"))
          .hasMessageContaining("must be unique");
      assertThat(Answer.of(engine, "CHECK STORE").rows()).allMatch(row -> row.get(3) == null);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      ALTER TABLE gone ADD x INT                   | Unknown table gone (line 1, column 13)
      ALTER TABLE t ADD S INT                      | already has a column S (line 1, column 19)
      ALTER TABLE t ADD x                          | This column needs a type
      ALTER TABLE t ADD x INT NOT NULL             | The column x of t cannot be null
      ALTER TABLE t ADD x INT UNIQUE DEFAULT 1     | The key (x) of t must be unique
      ALTER TABLE t ADD x INT PRIMARY KEY          | A PRIMARY KEY cannot be added
      ALTER TABLE t ADD x TINYINT DEFAULT 300      | Cannot convert 300
      ALTER TABLE t ADD x TIMESTAMP DEFAULT now()  | A DEFAULT that is not a constant
      ALTER TABLE t ADD x DATE DEFAULT current_date | A DEFAULT that is not a constant
      ALTER TABLE t ADD PRIMARY KEY (n)            | PRIMARY is not supported here
      ALTER TABLE t ALTER n TYPE TEXT              | ALTER is not supported here (line 1, column 15)
      ALTER TABLE t DROP id                        | id is in a PRIMARY KEY or UNIQUE constraint of t
      ALTER TABLE t DROP nn                        | Unknown column nn (line 1, column 20). Did you mean n?
      ALTER TABLE t RENAME s TO N                  | already has a column N
      ALTER TABLE t RENAME TO one                  | The table one already exists
      ALTER TABLE one DROP n                       | the only column of one
      ALTER TABLE IF EXISTS v DROP n               | v is a view
      ALTER TABLE points RENAME s TO r             | points is a series table
      """)
  void aRefusalChangesNothing(String sql, String message) {
    try (Engine engine = filled()) {
      Answer.of(engine, "CREATE TABLE one (n INT)");
      Answer.of(engine, "CREATE VIEW v AS FROM t");
      Answer.of(engine, "CREATE SERIES TABLE points AS SELECT s, id, n FROM t");
      assertThatThrownBy(() -> Answer.of(engine, sql))
          .isInstanceOf(HopscoreException.class)
          .hasMessageContaining(message);
      assertThat(rows(engine, "t")).isEqualTo(ROWS);
    }
  }

  @Test
  void keysAndConstraintsFollowTheirColumns() {
    try (Engine engine = open()) {
      Answer.of(
          engine,
          "CREATE TABLE k (x INT NOT NULL DEFAULT 0, a INT NOT NULL, b INT, c INT DEFAULT 9, UNIQUE (b, c), KEY (x, b), CLUSTER (x, a))");
      Answer.of(engine, "INSERT INTO k VALUES (1, 2, 3, 4)");
      Answer.of(engine, "ALTER TABLE k DROP x");
      Answer.of(engine, "ALTER TABLE k RENAME a TO z");
      Answer.of(engine, "ALTER TABLE k RENAME TO m");
      try (Snapshot snapshot = engine.store().snapshot()) {
        Definition definition = snapshot.table("m").orElseThrow().definition();
        assertThat(definition.keys()).containsExactly(1);
        assertThat(definition.cluster()).containsExactly(0);
      }
      assertThatThrownBy(() -> Answer.of(engine, "INSERT INTO m (b) VALUES (1)"))
          .hasMessageContaining("The column z of m cannot be null");
      Answer.of(engine, "INSERT OR REPLACE INTO m VALUES (5, 3, 4)");
      Answer.of(engine, "INSERT INTO m (z, b) VALUES (6, 3)");
      assertThat(rows(engine, "m")).isEqualTo("[[5, 3, 4], [6, 3, 9]]");
    }
  }

  @Test
  void aDefaultServesEveryLaterRowThatLacksItsColumn() {
    try (Engine engine = open()) {
      Answer.of(engine, "CREATE TABLE d (id BIGINT, s TEXT DEFAULT 'x')");
      Answer.of(engine, "ALTER TABLE d ADD n INT DEFAULT -7");
    }
    try (Engine engine = open()) {
      Answer.of(engine, "INSERT INTO d (id) VALUES (1)");
      Answer.of(engine, "INSERT INTO d VALUES (2, NULL, DEFAULT), (1 + 2, DEFAULT, 0)");
      upload(engine, Load.Mode.APPEND, "id:INTEGER n:DOUBLE", 4L, 0.5);
      upload(engine, Load.Mode.APPEND, "id:INTEGER", 5L);
      Answer.of(engine, "UPDATE d SET s = DEFAULT WHERE id = 2");
      assertThat(rows(engine, "d"))
          .isEqualTo("[[1, x, -7.0], [2, x, -7.0], [3, x, 0.0], [4, x, 0.5], [5, x, -7.0]]");
      assertThatThrownBy(() -> upload(engine, Load.Mode.REPLACE, "n:TEXT", "a"))
          .hasMessageContaining("cannot hold its DEFAULT");
      upload(engine, Load.Mode.REPLACE, "n:INTEGER id:INTEGER", 1L, 1L);
      Answer.of(engine, "INSERT INTO d BY NAME SELECT 2 AS id");
      assertThat(rows(engine, "d")).isEqualTo("[[-7, 2], [1, 1]]");
    }
  }

  @Test
  void aPlanDoesNotOutliveTheNamesOrTheDefaultsThatItWasMadeFor() {
    try (Engine engine = open()) {
      for (int value = 1; value <= 2; value++) {
        Answer.of(engine, "CREATE OR REPLACE TABLE p (a INT, b INT DEFAULT %d)".formatted(value));
        Answer.of(engine, "INSERT INTO p VALUES (3 + 4, DEFAULT)");
        assertThat(Answer.of(engine, "SELECT a, b FROM p").rows())
            .hasToString("[[7, " + value + "]]");
      }
      Answer.of(engine, "ALTER TABLE p RENAME a TO c");
      Answer.of(engine, "ALTER TABLE p RENAME b TO a");
      Answer.of(engine, "ALTER TABLE p RENAME c TO b");
      assertThat(Answer.of(engine, "SELECT a, b FROM p").rows()).hasToString("[[2, 7]]");
    }
  }

  @Test
  void aPreparedChangeMeetsTheColumnsThatAreThereWhenItRuns() {
    try (Engine engine = filled();
        BufferAllocator allocator = new RootAllocator();
        Prepared drop =
            engine
                .session(User.OWNER)
                .prepare(new Request("ALTER TABLE t DROP s"), new Cancellation())) {
      Answer.of(engine, "ALTER TABLE t DROP s");
      assertThatThrownBy(() -> drop.update(allocator)).hasMessageContaining("Unknown column s");
      assertThat(Answer.of(engine, "FROM t").names()).containsExactly("id", "n");
    }
  }

  @Test
  void aTemporaryTableStaysTemporary() {
    try (Engine engine = open();
        Session session = engine.session(User.OWNER)) {
      for (String sql :
          List.of(
              "CREATE TEMP TABLE t AS SELECT 1 AS a, 2 AS b",
              "ALTER TABLE t ADD c INT DEFAULT 3",
              "ALTER TABLE t DROP a",
              "ALTER TABLE t RENAME b TO a",
              "ALTER TABLE t RENAME TO u")) {
        Answer.of(session, sql);
      }
      assertThat(Answer.of(session, "SELECT a, c FROM u").rows()).hasToString("[[2, 3]]");
      assertThat(Answer.of(engine, "SHOW TABLES").rows()).isEmpty();
    }
  }

  private static void upload(Engine engine, Load.Mode mode, String header, Object... row) {
    TestTable.of("d", header, List.of(List.of(row))).upload(engine, mode, null, "");
  }

  private Engine open() {
    return new Engine(directory, Options.defaults().withLayering(UNMERGED));
  }

  /** The table has several layers, and a deleted row. */
  private Engine filled() {
    Engine engine = open();
    Answer.of(engine, "CREATE TABLE t (id INT PRIMARY KEY, s TEXT, n INT NOT NULL, KEY (s, id))");
    Answer.of(engine, "INSERT INTO t VALUES (1, 'a', 10), (2, 'b', 20), (4, 'c', 40)");
    Answer.of(engine, "INSERT INTO t VALUES (3, 'b', 30)");
    Answer.of(engine, "DELETE FROM t WHERE id = 4");
    return engine;
  }

  private static String rows(Engine engine, String table) {
    return Answer.of(engine, "FROM " + table + " ORDER BY ALL").rows().toString();
  }
}
