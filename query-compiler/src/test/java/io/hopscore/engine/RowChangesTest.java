package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.store.change.Layering;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** INSERT, DELETE, UPDATE and RENAME. */
class RowChangesTest {
  private static final String ROWS = "[[1, a, null], [2, b, 2024-01-02], [3, null, 2024-01-03]]";
  // Every change stays a layer of its own.
  private static final Layering UNMERGED = new Layering(1 << 20, 16, 0, 0, 100, false);

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      INSERT INTO t VALUES (4, '01', NULL), (5.5, 2, DATE '2024-05-06') | 2 | id > 3 | [[4, 01, null], [6, 2, 2024-05-06]]
      INSERT INTO t (s, id) VALUES ('01', 2 + 2), (1.50, 5), (UPPER('x'), 6) | 3 | id > 3 | [[4, 01, null], [5, 1.50, null], [6, X, null]]
      INSERT INTO t BY NAME SELECT s, id + 3 AS ID FROM t WHERE id = 1 | 1 | id > 3 | [[4, a, null]]
      INSERT INTO t (SELECT 4, NULL, NULL UNION ALL SELECT 5, NULL, NULL) | 2 | id > 3 | [[4, null, null], [5, null, null]]
      INSERT INTO t SELECT * FROM t WHERE id > 9                   | 0 | id > 2 | [[3, null, 2024-01-03]]
      INSERT INTO t VALUES (9 / 2, NULL, NULL), (2 + 4, TRUE, NULL), (8.5e0, 1e2, NULL) | 3 | id > 3 | [[4, null, null], [6, true, null], [8, 100.0, null]]
      INSERT INTO t VALUES (FALSE, TIMESTAMP '2024-1-2', DATE '2024-05-06') | 1 | id < 1 | [[0, 2024-01-02 00:00:00, 2024-05-06]]
      INSERT INTO t SELECT * FROM (VALUES (4, NULL, NULL))         | 1 | id > 3 | [[4, null, null]]
      DELETE FROM t                                                | 3 | TRUE   | []
      DELETE FROM T x WHERE x.s <> 'a'                             | 1 | TRUE   | [[1, a, null], [3, null, 2024-01-03]]
      DELETE FROM t WHERE s IS DISTINCT FROM 'a'                   | 2 | TRUE   | [[1, a, null]]
      DELETE FROM t WHERE id IN (SELECT k FROM v)                  | 2 | TRUE   | [[3, null, 2024-01-03]]
      DELETE FROM t USING u WHERE id = k                           | 2 | TRUE   | [[3, null, 2024-01-03]]
      UPDATE t SET id = id + 1                                     | 3 | id > 2 | [[3, b, 2024-01-02], [4, null, 2024-01-03]]
      UPDATE t SET s = day, day = NULL WHERE id = 2                | 1 | id = 2 | [[2, 2024-01-02, null]]
      UPDATE t SET id = 6.5 WHERE EXTRACT(day FROM day) = 3        | 1 | id > 2 | [[7, null, 2024-01-03]]
      UPDATE t AS x SET s = u.s FROM u WHERE x.id = k AND k = 2    | 1 | id = 2 | [[2, two, 2024-01-02]]
      """)
  void aChangeGivesItsCount(String sql, String count, String filter, String rows) {
    try (Engine engine = open()) {
      assertThat(Answer.of(engine, sql).text()).isEqualTo(count);
      assertThat(rows(engine, filter)).isEqualTo(rows);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      INSERT INTO t VALUES (4, 'x', NULL), (2, 'y', NULL)   | The key (id) of t must be unique, and (2) is there twice
      INSERT INTO t VALUES (4, 'x', NULL), (4, 'y', NULL)   | and (4) is there twice
      UPDATE t SET day = '2024-01-02' WHERE id = 1          | The key (day) of t must be unique, and (2024-01-02)
      INSERT INTO t (s) VALUES ('x')                        | The column id of t cannot be null
      INSERT INTO t VALUES (3000000000, 'x', NULL)          | Cannot convert 3000000000 to an integer of 32 bits
      INSERT INTO t VALUES (4, 'x')                         | gives 2 values for 3 columns
      INSERT INTO t (id) VALUES (4), (5, 6)                 | This row has 2 values, and the first has 1 (line 1, column 32)
      INSERT INTO t (id, ID) VALUES (4, 5)                  | The column ID is given twice
      INSERT INTO t (idd) VALUES (4)                        | Unknown column idd (line 1, column 16)
      INSERT INTO t SELECT 4, 'x', 5                        | Cannot cast INTEGER to DATE for the column day
      INSERT INTO t (id) VALUES (1) RETURNING id            | RETURNING is not supported
      INSERT INTO v VALUES (1)                              | v is a view
      DELETE FROM t WHERE nope = 1                          | Unknown column nope (line 1, column 21)
      DELETE FROM t WHERE                                   | Expected an expression
      DELETE FROM t WHER id = 1                             | Expected the end of the statement, and found id
      DELETE FROM t WHERE id > 1 LIMIT 1                    | LIMIT is not supported here
      DELETE FROM t WHERE id > 1) OR (TRUE                  | Expected the end of the statement
      DELETE FROM t USING u WHERE s = s                     | ambiguous
      UPDATE t SET s = u.s FROM u WHERE id = k              | Each row must match one row
      UPDATE t SET s = u.s FROM u OFFSET 1                  | OFFSET is not supported here
      UPDATE t SET s = t.*                                  | Syntax error at *
      DELETE FROM t WHERE id = 1; DELETE FROM t             | Send one statement at a time
      INSERT INTO t VALUES (4, DATE 'junk', NULL)           | Cannot convert 'junk' to a date
      UPDATE t SET id = 10 // (3 - id)                      | The column id of t cannot be null
      UPDATE t SET s = LN(3 - id)                           | logarithm of zero
      RENAME TABLE u TO t                                   | The table t already exists
      RENAME TABLE t TO x, nope TO t                        | Unknown table nope (line 1, column 22)
      RENAME TABLE v TO w                                   | v is a view
      RENAME TABLE t TO v                                   | The view v already exists
      """)
  void aRefusalChangesNothing(String sql, String message) {
    try (Engine engine = open()) {
      assertThatThrownBy(() -> Answer.of(engine, sql))
          .isInstanceOf(HopscoreException.class)
          .hasMessageContaining(message);
      assertThat(rows(engine, "TRUE")).isEqualTo(ROWS);
      assertThat(Answer.of(engine, "SHOW TABLES").text()).isEqualTo("t\nu\nv");
    }
  }

  @Test
  void anUpdateChoosesItsRowsOnce() {
    try (Engine engine = open()) {
      Answer.of(
          engine,
          "CREATE TABLE r AS WITH RECURSIVE c(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM c WHERE i < 499)"
              + " SELECT i AS id, i % 7 AS a, 0 AS n FROM c");
      // The EXISTS builds an index on a, through which the LIMIT would then find other rows.
      assertThat(
              Answer.of(
                      engine,
                      "UPDATE r SET n = 1 WHERE id IN (SELECT id FROM r WHERE a IN (1, 2) LIMIT 5)"
                          + " AND EXISTS (SELECT 1 FROM r z WHERE z.a = r.a AND z.id <> r.id)")
                  .text())
          .isEqualTo("5");
      assertThat(Answer.of(engine, "SELECT COUNT(*), COUNT(DISTINCT id), SUM(n) FROM r").rows())
          .hasToString("[[500, 500, 5]]");
    }
  }

  @Test
  void equalRowsEachMatchOneRowOfAnUpdatesFrom() {
    try (Engine engine = open()) {
      Answer.of(engine, "INSERT INTO u VALUES (2, 'two')");
      assertThat(Answer.of(engine, "UPDATE u SET s = t.s FROM t WHERE k = id AND k = 2").text())
          .isEqualTo("2");
      assertThatThrownBy(() -> Answer.of(engine, "UPDATE u SET k = id FROM t WHERE k = 2"))
          .hasMessageContaining("gives 6 new values for 2 rows");
    }
  }

  @Test
  void parametersKeepTheirPlaces() {
    try (Engine engine = open()) {
      Answer.of(
          engine,
          "INSERT INTO t VALUES (?, ?, ?), (? + 1, ?, ?)",
          4,
          0.5,
          LocalDate.of(2020, 2, 3),
          4,
          null,
          null);
      Answer.of(engine, "UPDATE t SET s = ? WHERE id IN ?", "x", List.of(5, 9));
      assertThat(rows(engine, "id > 3")).isEqualTo("[[4, 0.5, 2020-02-03], [5, x, null]]");
    }
  }

  @Test
  void aKeyOfThreeColumnsIsFreeAgainOnceItsRowIsDeleted() {
    try (Engine engine = open()) {
      Answer.of(engine, "CREATE TABLE k (a INT, b TEXT, c INT, PRIMARY KEY (a, b, c))");
      Answer.of(engine, "INSERT INTO k VALUES (1, 'x', 1), (1, 'x', 2)");
      Answer.of(engine, "INSERT INTO k VALUES (1, 'x', 3)");
      assertThatThrownBy(() -> Answer.of(engine, "INSERT INTO k VALUES (1, 'x', 3)"))
          .hasMessageContaining("(1, x, 3) is there twice");
      Answer.of(engine, "DELETE FROM k WHERE c = 3");
      assertThat(Answer.of(engine, "INSERT INTO k VALUES (1, 'x', 3)").text()).isEqualTo("1");
    }
  }

  @Test
  void tablesSwapNamesAtOnceOrInTurn() {
    try (Engine engine = open()) {
      Answer.of(engine, "RENAME TABLE t TO u, u TO t");
      assertThat(Answer.of(engine, "SELECT * FROM t").names()).containsExactly("k", "s");
      Answer.of(engine, "RENAME TABLE t TO spare, u TO t, spare TO u");
      assertThat(rows(engine, "TRUE")).isEqualTo(ROWS);
    }
  }

  @Test
  void aQueryKeepsItsSnapshotAndAChangeSeesTheLatestRows() {
    try (Engine engine = open();
        BufferAllocator allocator = new RootAllocator();
        Prepared query =
            engine
                .session(User.OWNER)
                .prepare(new Request("SELECT * FROM t WHERE s = 'b'"), new Cancellation());
        Prepared update =
            engine
                .session(User.OWNER)
                .prepare(new Request("UPDATE t SET id = -id"), new Cancellation())) {
      Answer.of(engine, "DELETE FROM t WHERE id > 1");
      Answer.of(engine, "COMPACT TABLE t");
      AtomicLong seen = new AtomicLong();
      query.run(allocator, batch -> seen.addAndGet(batch.getLength()));
      assertThat(seen).hasValue(1);
      update.run(allocator, batch -> {});
      assertThat(rows(engine, "TRUE")).isEqualTo("[[-1, a, null]]");
    }
  }

  @Test
  void writersAtOnceLoseNothingWhileLayersAreMerged() {
    try (Engine engine =
        new Engine(
            directory, Options.defaults().withLayering(new Layering(50, 8, 2, 4, 5, true)))) {
      Answer.of(engine, "CREATE TABLE c (id TEXT PRIMARY KEY, n BIGINT)");
      Answer.of(engine, "INSERT INTO c VALUES ('total', 0)");
      IntStream.range(0, 150)
          .parallel()
          .forEach(
              id -> {
                Answer.of(engine, "INSERT INTO c VALUES (?, -1)", "row " + id);
                Answer.of(engine, "UPDATE c SET n = n + 1 WHERE id IN ('total', ?)", "row " + id);
              });
      assertThat(Answer.of(engine, "SELECT n, COUNT(*) FROM c GROUP BY n ORDER BY n").rows())
          .hasToString("[[0, 150], [150, 1]]");
    }
  }

  @Test
  void aChangeOfRowsNeedsNoNewPlan() {
    try (Engine engine = open()) {
      rows(engine, "id > 1");
      Answer.of(engine, "INSERT INTO t VALUES (4, 'x', NULL)");
      long plans = engine.reader().plansMade();
      assertThat(rows(engine, "id > 3")).isEqualTo("[[4, x, null]]");
      assertThat(engine.reader().plansMade()).isEqualTo(plans);
    }
  }

  private Engine open() {
    Engine engine = new Engine(directory, Options.defaults().withLayering(UNMERGED));
    Answer.of(engine, "CREATE TABLE t (id INT PRIMARY KEY, s TEXT, day DATE UNIQUE)");
    Answer.of(
        engine,
        "INSERT INTO t VALUES (1, 'a', NULL), (2, 'b', '2024-01-02'), (3, NULL, '2024-01-03')");
    Answer.of(engine, "CREATE TABLE u (k, s) AS VALUES (1, 'one'), (1, 'uno'), (2, 'two')");
    Answer.of(engine, "CREATE VIEW v AS SELECT k FROM u");
    return engine;
  }

  private static String rows(Engine engine, String filter) {
    return Answer.of(engine, "SELECT * FROM t WHERE " + filter + " ORDER BY id").rows().toString();
  }
}
