package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.hopscore.chunk.Chunks;
import io.hopscore.core.Limits;
import io.hopscore.exec.Tuning;
import io.hopscore.plan.rule.Rules;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.store.change.Layering;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Restrictions and groups on chunks: against DuckDB, across changes, and for what they skip. */
class DrillDownTest {
  private static final List<String> ATOMS =
      List.of(
          "country = 'C#'",
          "country <> 'C#'",
          "country IN ('C#', 'C#', 'none')",
          "country IS NULL",
          "country NOT IN ('C#', NULL)",
          "name LIKE '/t/#%'",
          "name LIKE '%#'",
          "name >= '/t/##'",
          "starts_with(name, '/t/#')",
          "name LIKE '/t/_#%'",
          "latency > ##0",
          "latency <= ##.5",
          "latency BETWEEN #00 AND #000",
          "latency IN (#, #0, #1, #2, #4, #6, #8, #00, #03, #06, #09)",
          "score < #.25",
          "score = -0.0",
          "score > 'NaN'::DOUBLE",
          "score IS NOT NULL",
          "flag",
          "latency < score * #00",
          "CAST(ts AS DATE) = DATE '2024-01-1#'",
          "ts >= DATE '2024-01-1#'",
          "hour(ts) < #",
          "latency = NULL",
          "# < #",
          "upper(name) = '/T/##'",
          "CASE WHEN code <> 'x' THEN code::INT > # END",
          "latency % 10 = #");
  private static final List<String> KEYS =
      List.of(
          "country",
          "name",
          "latency",
          "ts",
          "flag",
          "CAST(ts AS DATE)",
          "latency // 100",
          "lower(country)",
          "latency > score",
          "score");
  private static final List<String> AGGREGATES =
      List.of(
          "COUNT(*)",
          "COUNT(*)",
          "COUNT(*), SUM(latency)",
          "MIN(name), MAX(ts), COUNT(score)",
          "AVG(latency), MAX(score)",
          "COUNT(DISTINCT country)",
          "MAX(lower(name))");

  @TempDir Path directory;

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("seeds", 8));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void answersAsDuckDbDoesWhileTheTableChanges(int seed) throws SQLException {
    Random random = new Random(seed);
    int chunkRows = List.of(7, 130, 2500, Chunks.MOST_ROWS).get(seed % 4);
    int rows = Math.min(80_000, chunkRows * 12);
    Rules skipping = seed % 5 == 4 ? Rules.ALL.without(Tactic.CHUNK_SKIPPING) : Rules.ALL;
    Options options =
        new Options(
            2,
            seed % 4 == 3 ? 40 << 20 : 1 << 28,
            Limits.OWNER,
            new Layering(1 << 20, chunkRows, 8, 0, 16, false),
            new Tuning(64, 500, Long.MAX_VALUE),
            seed % 3 == 2 ? skipping.without(Tactic.CHUNK_CACHING) : skipping);
    try (Connection duck = DuckDb.open();
        java.sql.Statement theirs = duck.createStatement();
        Engine engine = new Engine(directory, options)) {
      theirs.execute("SET threads = 1; CREATE TABLE log AS " + rows(0, rows));
      Answer.of(
          engine,
          "CREATE TABLE log "
              + (seed % 3 == 0 ? "" : "(CLUSTER (country, name))")
              + " AS "
              + rows(0, rows));
      List<String> queries = Stream.generate(() -> query(random)).limit(25).toList();
      for (String change :
          List.of(
              "SELECT 1",
              "INSERT INTO log " + rows(rows * 3, rows / 20),
              "DELETE FROM log WHERE latency % 97 = 5",
              "UPDATE log SET country = 'C0', name = '/t/0', latency = NULL WHERE latency % 211 = 3")) {
        theirs.execute(change);
        Answer.of(engine, change);
        for (String sql : queries) {
          assertThat(
                  Answer.of(engine, sql).difference(Answer.of(duck, sql), sql.contains("ORDER BY")))
              .as("%s, after %s", sql, change)
              .isEmpty();
        }
      }
      assertThat(Answer.of(engine, "CHECK STORE").rows()).allMatch(row -> row.get(3) == null);
    }
  }

  @Test
  void skipsCachesAndScansWhatItMust() {
    try (Engine engine = grid()) {
      assertThat(shares(engine, "a = 3")).isEqualTo("90.00% skipped, 0.00% cached, 10.00% scanned");
      assertThat(shares(engine, "a IN (3, 4)"))
          .isEqualTo("80.00% skipped, 10.00% cached, 10.00% scanned");
      assertThat(shares(engine, "NOT (a < 3 OR a > 4 OR b IS NULL)"))
          .isEqualTo("80.00% skipped, 20.00% cached, 0.00% scanned");
      assertThat(shares(engine, "name LIKE 'n4%'"))
          .isEqualTo("90.00% skipped, 10.00% cached, 0.00% scanned");
      assertThat(shares(engine, "a % 5 = 3"))
          .isEqualTo("80.00% skipped, 10.00% cached, 10.00% scanned");
      assertThat(shares(engine, "b = 2")).isEqualTo("0.00% skipped, 0.00% cached, 100.00% scanned");
      // It lies between each chunk's least and greatest value, and is in no chunk's dictionary.
      assertThat(shares(engine, "b = 3")).isEqualTo("100.00% skipped, 0.00% cached, 0.00% scanned");
      Answer.of(engine, "DELETE FROM grid WHERE n = 3");
      assertThat(shares(engine, "a IN (3, 4)"))
          .isEqualTo("80.00% skipped, 10.00% cached, 10.00% scanned");
      assertThat(Answer.of(engine, "SELECT COUNT(*) FROM grid WHERE a IN (3, 4)").text())
          .isEqualTo("199");
      assertThat(Answer.of(engine, "DESCRIBE grid").rows().toString())
          .contains("chunks by a: elements 0 B")
          .doesNotContain("by b");
    }
  }

  @Test
  void aValueThatNoChosenRowHasCannotFail() {
    try (Engine engine = grid()) {
      String cast = "CAST(CASE WHEN b = 0 THEN 'x' ELSE b::TEXT END AS INT)";
      assertThat(
              Answer.of(
                      engine,
                      "SELECT MAX(c) FROM (SELECT "
                          + cast
                          + " AS c, SUM(n) FROM grid WHERE b > 0 GROUP BY 1)")
                  .text())
          .isEqualTo("12");
      assertThat(
              Answer.of(
                      engine,
                      "SELECT COUNT(*) FROM grid WHERE n // 10 % 7 <> 0 AND " + cast + " = 2")
                  .text())
          .isEqualTo("150");
      assertThatThrownBy(() -> Answer.of(engine, "SELECT " + cast + " FROM grid GROUP BY 1"))
          .hasMessageContaining("'x'");
    }
  }

  @Test
  void longTextsThatNoChosenRowHasTakeNoMemory() {
    try (Engine engine = small(16 << 20)) {
      Answer.of(
          engine,
          "CREATE TABLE t AS " + numbers(0, 140_000) + " SELECT n % 3000 AS x FROM numbers");
      String text = "lpad('x', x * 100, 'y')";
      assertThat(
              Answer.of(engine, "SELECT COUNT(*) FROM t WHERE x < 3 AND " + text + " > 'x'").text())
          .isEqualTo("94");
      assertThat(
              Answer.of(
                      engine,
                      "SELECT COUNT(*) FROM t WHERE x IN (7, 2999) GROUP BY "
                          + text
                          + " ORDER BY 1")
                  .rows())
          .containsExactly(List.of(46L), List.of(47L));
    }
  }

  @Test
  void smallGroupsHaveSmallSketches() {
    try (Engine engine = small(48 << 20)) {
      Answer.of(engine, "CREATE TABLE t AS " + numbers(0, 200_000) + " SELECT n FROM numbers");
      String estimates =
          "SELECT MIN(c), MAX(c), COUNT(*) FROM (SELECT approx_count_distinct(n) AS c FROM t GROUP BY %s)";
      assertThat(Answer.of(engine, estimates.formatted("n // 2")).rows())
          .containsExactly(List.of(2L, 2L, 100_000L));
      assertThat(Answer.of(engine, estimates.formatted("n % 12000")).rows())
          .containsExactly(List.of(16L, 17L, 12_000L));
    }
  }

  @Test
  void distinctValuesAreEstimatedWithinTheStatedError() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE log AS " + rows(0, 150_000));
      String counts =
          "SELECT %s, approx_count_distinct(ts), COUNT(DISTINCT ts), approx_count_distinct(name), COUNT(DISTINCT name) FROM log GROUP BY 1 ORDER BY 1";
      for (String key : List.of("flag", "1 + 1")) {
        for (List<Object> row : Answer.of(engine, counts.formatted(key)).rows()) {
          assertThat(((Number) row.get(1)).doubleValue())
              .isCloseTo(((Number) row.get(2)).doubleValue(), withinPercentage(5));
          assertThat(row.get(3)).isEqualTo(row.get(4));
        }
      }
      String estimate = "SELECT approx_count_distinct(ts) FROM ";
      assertThat(
              Answer.of(
                      engine,
                      estimate + "(SELECT * FROM log UNION ALL SELECT * FROM log WHERE flag)")
                  .text())
          .isEqualTo(Answer.of(engine, estimate + "log").text());
      assertThat(Answer.of(engine, estimate + "log WHERE latency < -1").text()).isEqualTo("0");
      assertThat(
              Answer.of(
                      engine,
                      "SELECT approx_count_distinct(t) FILTER (WHERE t <> 'b'), MAX(approx_count_distinct(t)) OVER () FROM (VALUES (''), ('a'), ('a'), ('b'), (NULL)) v(t)")
                  .rows())
          .containsExactly(List.of(2L, 3L));
      assertThat(
              Answer.of(
                      engine,
                      "SELECT DISTINCT approx_count_distinct(t) OVER () FROM (VALUES (1), (1), (2)) v(t)")
                  .text())
          .isEqualTo("2");
    }
  }

  private Engine small(long memoryBytes) {
    return new Engine(
        directory, new Options(2, memoryBytes, Limits.OWNER, Layering.DEFAULT, Tuning.DEFAULT));
  }

  /** Ten chunks of 100 rows, each with one value of a, and every value of b. */
  private Engine grid() {
    Engine engine =
        new Engine(
            directory,
            Options.defaults().withLayering(new Layering(1 << 20, 100, 8, 0, 16, false)));
    Answer.of(
        engine,
        "CREATE TABLE grid (CLUSTER (a)) AS "
            + numbers(0, 1000)
            + " SELECT n, n % 10 AS a, CASE WHEN n // 10 % 7 = 3 THEN 7 ELSE n // 10 % 7 * 2 END AS b, 'n' || n % 10 || n AS name FROM numbers");
    return engine;
  }

  private static String shares(Engine engine, String condition) {
    String plan =
        Answer.of(
                engine,
                "EXPLAIN ANALYZE SELECT b, COUNT(*) FROM grid WHERE " + condition + " GROUP BY b")
            .text();
    return plan.replaceFirst("(?s).* rows, (.* scanned).*", "$1");
  }

  private static String numbers(int first, int count) {
    return """
        WITH d(x) AS (VALUES (0::BIGINT), (1), (2), (3), (4), (5), (6), (7)),
        e(x) AS (SELECT a.x * 64 + b.x * 8 + c.x FROM d a, d b, d c),
        numbers(n) AS (SELECT %d + a.x * 512 + b.x FROM e a, e b WHERE a.x * 512 + b.x < %d)"""
        .formatted(first, count);
  }

  private static String rows(int first, int count) {
    return numbers(first, count)
        + """
         SELECT TIMESTAMP '2024-01-10' + INTERVAL (n * 7919 % 864000) SECOND AS ts,
          'C' || NULLIF(n * n % 11 % (2 + n // 40 % 9), 7) AS country,
          '/t/' || n * n * 31 % 1009 % (1 + n % 13 * n % 997) AS name,
          n * n * 17 % 10007 // (1 + n % 9) AS latency,
          CASE n % 23 WHEN 0 THEN NULL WHEN 1 THEN 'NaN'::DOUBLE ELSE (n % 37 - 3) / 4 END AS score,
          NULLIF(n % 5, 4) < 1 AS flag,
          CASE WHEN n % 6 = 0 THEN 'x' ELSE (n % 10)::TEXT END AS code
        FROM numbers""";
  }

  private static String query(Random random) {
    String where = " FROM log" + (random.nextInt(6) == 0 ? "" : " WHERE " + condition(random, 3));
    String aggregates = pick(AGGREGATES, random);
    return switch (random.nextInt(6)) {
      case 0 -> "SELECT " + aggregates + where;
      case 1 -> "SELECT ts, name" + where + " ORDER BY 1, 2 LIMIT 50";
      case 2 ->
          "SELECT "
              + pick(KEYS, random)
              + " AS a, "
              + pick(KEYS, random)
              + " AS b, "
              + aggregates
              + where
              + " GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 200";
      default ->
          "SELECT "
              + pick(KEYS, random)
              + ", "
              + aggregates
              + where
              + " GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 200";
    };
  }

  private static String condition(Random random, int depth) {
    return switch (depth == 0 ? 0 : random.nextInt(5)) {
      case 0, 1 ->
          Pattern.compile("#")
              .matcher(pick(ATOMS, random))
              .replaceAll(digit -> "" + random.nextInt(10));
      case 2 -> "NOT (" + condition(random, depth - 1) + ")";
      default ->
          "("
              + condition(random, depth - 1)
              + (random.nextBoolean() ? ") AND (" : ") OR (")
              + condition(random, depth - 1)
              + ")";
    };
  }

  private static String pick(List<String> options, Random random) {
    return options.get(random.nextInt(options.size()));
  }
}
