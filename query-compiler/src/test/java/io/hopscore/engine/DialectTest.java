package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the cases cannot show: plans that are reused, macros, and inserts that conflict. */
class DialectTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT round(1.2345::DECIMAL(5,4), %s)::VARCHAR        | 2            | 1.23    | 3               | 1.235
      SELECT count(*) FROM (FROM range(9) LIMIT %s)          | 2            | 2       | 5               | 5
      SELECT (0.1 + %s)::VARCHAR                             | 0.2          | 0.3     | 0.25            | 0.35
      SELECT date_part(%s, DATE '2020-03-04')                | 'month'      | 3       | 'day'           | 4
      SELECT {'a': 1, 'b': 2}[%s]                            | 'b'          | 2       | 'a'             | 1
      SELECT (1.5::DECIMAL(18,3) * %s)::VARCHAR              | 2            | 3.000   | 9000000000000000000 | 13500000000000000000.000
      SELECT hour(to_timestamp(0) AT TIME ZONE %s)           | 'Asia/Tokyo' | 9       | 'Europe/Berlin' | 1
      """)
  void aPlanServesOnlyTheValuesThatItSuits(
      String sql, String one, String first, String other, String second) {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      for (int turn = 0; turn < 2; turn++) {
        assertThat(Answer.of(engine, sql.formatted(one)).text()).isEqualTo(first);
        assertThat(Answer.of(engine, sql.formatted(other)).text()).isEqualTo(second);
      }
      assertThat(engine.reader().plansMade()).isEqualTo(2);
    }
  }

  @Test
  void aListIsAParameterAnywhere() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      assertThat(
              Answer.of(engine, "SELECT sum(x) FROM unnest(?) t(x)", Arrays.asList(1L, null, 2.5))
                  .text())
          .isEqualTo("3.5");
      assertThat(Answer.of(engine, "SELECT list_sort(?)", List.of("b", "a")).text())
          .isEqualTo("[a, b]");
    }
  }

  @Test
  void macrosAreStoredAndFollowTheirReplacements() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE MACRO gross(net) AS round(net * 1.19, 2)");
      Answer.of(
          engine, "CREATE MACRO prices(n) AS TABLE SELECT gross(i) AS price FROM range(n) t(i)");
    }
    try (Engine engine = new Engine(directory, Options.defaults())) {
      String sql = "SELECT sum(price) FROM range(2, 4) t(n), prices(n)";
      assertThat(Answer.of(engine, sql).text()).isEqualTo("4.76");
      assertThat(Answer.of(engine, "SHOW TABLES").rows()).isEmpty();
      Answer.of(
          engine,
          "CREATE OR REPLACE MACRO gross(net) AS (SELECT max(i) FROM range(9) t(i) WHERE i <= net)");
      assertThat(Answer.of(engine, sql).text()).isEqualTo("4");
      Answer.of(engine, "CREATE OR REPLACE MACRO gross(net) AS gross(net)");
      assertThatThrownBy(() -> Answer.of(engine, sql)).hasMessageContaining("must not use itself");
      Answer.of(
          engine, "CREATE MACRO above(x) AS TABLE SELECT t.x FROM range(4) t(x) WHERE t.x > x");
      assertThat(Answer.of(engine, "FROM above(2)").text()).isEqualTo("3");
      Answer.of(engine, "DROP MACRO gross");
      assertThatThrownBy(() -> Answer.of(engine, sql))
          .hasMessageContaining("Unknown function gross");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "INSERT INTO r VALUES (1, 5, 'x'), (3, 1, 'y') ON CONFLICT (id) DO UPDATE SET n = n + excluded.n",
        "INSERT INTO r VALUES (1, 5, 'x'), (2, 1, 'y') ON CONFLICT DO UPDATE SET n = excluded.n, s = r.s || excluded.s WHERE excluded.n > n",
        "INSERT INTO r VALUES (1, 5, 'x'), (3, 1, 'y'), (3, 1, 'y') ON CONFLICT DO NOTHING",
        "INSERT OR REPLACE INTO r (id, s) SELECT id + 1, 'new' FROM r",
        "INSERT OR IGNORE INTO r SELECT id + 1, n, s FROM r",
        "INSERT OR REPLACE INTO r VALUES (1, 5, 'x'), (1, 6, 'y'), (3, 1, 'x'), (3, 2, 'y')",
        "INSERT OR REPLACE INTO r VALUES (1, 2 + 3, 'x'), (1, 6, 'y'), (3, 1, 'x'), (3, 1 + 1, 'y')",
        "INSERT OR REPLACE INTO r SELECT 1, i, 'x' FROM range(9) t(i) ORDER BY i DESC",
        "INSERT OR REPLACE INTO r (id) VALUES (1), (3)"
      })
  void aConflictIsResolvedAsInDuckDb(String sql) throws SQLException {
    try (Engine engine = new Engine(directory, Options.defaults());
        Connection duck = DuckDb.open();
        java.sql.Statement theirs = duck.createStatement()) {
      for (String each :
          List.of(
              "CREATE TABLE r (id BIGINT PRIMARY KEY, n BIGINT, s TEXT)",
              "INSERT INTO r VALUES (1, 3, 'a'), (2, 4, 'b')",
              sql)) {
        long count = Math.max(0, theirs.executeUpdate(each));
        assertThat(Answer.of(engine, each).text()).as(each).isEqualTo(Long.toString(count));
      }
      assertThat(Answer.of(engine, "FROM r").difference(Answer.of(duck, "FROM r"), false))
          .isEmpty();
    }
  }

  @Test
  void onlyIgnoringTakesSeveralUniqueKeysAtOnce() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE r (a INT UNIQUE, b INT UNIQUE)");
      Answer.of(engine, "INSERT INTO r VALUES (1, 1)");
      Answer.of(
          engine,
          "INSERT OR IGNORE INTO r VALUES (1, 5), (5, 1), (6, 6), (6, 7), (8, 6), (NULL, 9)");
      assertThatThrownBy(() -> Answer.of(engine, "INSERT OR REPLACE INTO r VALUES (1, 2)"))
          .hasMessageContaining("several unique keys");
      assertThatThrownBy(
              () -> Answer.of(engine, "INSERT INTO r VALUES (2, 1) ON CONFLICT (a) DO NOTHING"))
          .hasMessageContaining("The key (b) of r must be unique");
      assertThat(Answer.of(engine, "FROM r ORDER BY a").rows())
          .hasToString("[[1, 1], [6, 6], [null, 9]]");
    }
  }

  @Test
  void anUpsertThatFailsChangesNothing() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE r (id BIGINT PRIMARY KEY, n BIGINT NOT NULL)");
      Answer.of(engine, "INSERT INTO r VALUES (1, 3)");
      assertThatThrownBy(
              () -> Answer.of(engine, "INSERT OR REPLACE INTO r VALUES (1, 4), (2, NULL)"))
          .hasMessageContaining("cannot be null");
      assertThatThrownBy(
              () ->
                  Answer.of(
                      engine,
                      "INSERT INTO r VALUES (1, 4), (2, 5) ON CONFLICT DO UPDATE SET id = 2"))
          .hasMessageContaining("(2) is there twice");
      assertThat(Answer.of(engine, "FROM r").rows()).containsExactly(List.of(1L, 3L));
    }
  }

  @Test
  void aJoinThroughStoredListsRunsAsHops() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(
          engine,
          "CREATE TABLE posts AS SELECT i AS id, [i % 50, 50 + i % 7] AS tags FROM range(700) t(i)");
      String sql =
          "SELECT b.id, count(*) AS n FROM posts a, unnest(a.tags) x(tag), posts b, unnest(b.tags) y(tag) WHERE x.tag = y.tag AND a.id = 3 GROUP BY 1 HAVING n > 1 ORDER BY 1";
      assertThat(Answer.of(engine, sql).text()).isEqualTo("3\n353");
      assertThat(Answer.of(engine, "EXPLAIN " + sql).text()).contains("Sum over paths");
      String tagged = "SELECT count(*) FROM posts, unnest(tags) t(tag) WHERE tag = 51";
      assertThat(Answer.of(engine, "EXPLAIN " + tagged).text()).contains("for later queries");
      Answer.of(engine, "INSERT INTO posts VALUES (900, [53, 3])");
      assertThat(Answer.of(engine, sql).text()).isEqualTo("3\n353\n900");
      assertThat(Answer.of(engine, tagged).text()).isEqualTo("100");
    }
  }

  @Test
  void whatIsReadWhilePlanningIsReadAgain() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t AS SELECT 'a' AS k");
      for (List<String> keys : List.of(List.of("a"), List.of("a", "b"))) {
        assertThat(Answer.of(engine, "PIVOT t ON k").names()).isEqualTo(keys);
        assertThat(Answer.of(engine, "FROM range(9) LIMIT (SELECT count(*) FROM t)").rows())
            .hasSameSizeAs(keys);
        assertThat(Answer.of(engine, "FROM information_schema.tables").rows()).hasSameSizeAs(keys);
        Answer.of(engine, "INSERT INTO t VALUES ('b')");
        Answer.of(engine, "CREATE OR REPLACE VIEW v AS FROM information_schema.columns");
      }
      assertThat(Answer.of(engine, "SELECT column_name FROM v WHERE table_name = 't'").text())
          .isEqualTo("k");
    }
  }

  @Test
  void onlyASampleWithASeedRepeats() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t AS FROM range(100000) r(i)");
      for (String sql :
          List.of("FROM t USING SAMPLE 5", "FROM t ORDER BY random() LIMIT 5", "SELECT random()")) {
        assertThat(Answer.of(engine, sql)).isNotEqualTo(Answer.of(engine, sql));
      }
      String seeded = "FROM t USING SAMPLE 5 (reservoir, 7)";
      assertThat(Answer.of(engine, seeded)).isEqualTo(Answer.of(engine, seeded));
    }
  }

  @Test
  void wordsThatEndAClauseCanBeNames() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t AS SELECT 3 AS end, 2 AS only, 'a%' AS escape");
      assertThat(
              Answer.of(
                      engine,
                      "SELECT CASE WHEN escape LIKE 'a!%' ESCAPE '!' THEN end - only -1 END end FROM t only FETCH FIRST 1 ROW ONLY")
                  .text())
          .isEqualTo("0");
    }
  }

  @Test
  void aPlanOutlivesChangesToOtherTables() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t AS SELECT 1 AS x");
      assertThat(Answer.of(engine, "SELECT x + x FROM t").text()).isEqualTo("2");
      Answer.of(engine, "CREATE TABLE other AS SELECT 1 AS y");
      long plans = engine.reader().plansMade();
      assertThat(Answer.of(engine, "SELECT x + x FROM t").text()).isEqualTo("2");
      assertThat(engine.reader().plansMade()).isEqualTo(plans);
      Answer.of(engine, "CREATE OR REPLACE TABLE t AS SELECT 'a' AS y, 2.5::DOUBLE AS x");
      assertThat(Answer.of(engine, "SELECT x + x FROM t").text()).isEqualTo("5.0");
      Answer.of(engine, "DROP TABLE t");
      assertThatThrownBy(() -> Answer.of(engine, "SELECT x + x FROM t"))
          .hasMessageContaining("Unknown table t");
      Answer.of(engine, "CREATE VIEW t AS SELECT 4 AS x");
      assertThat(Answer.of(engine, "SELECT x + x FROM t").text()).isEqualTo("8");
    }
  }
}
