package io.hopscore.engine;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.plan.rule.Rules;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Scores that run as products of sparse matrices, where random queries seldom go. */
class ScoreChainsTest {
  private static final String COSINES =
      """
      WITH norm AS (SELECT doc, SQRT(SUM(weight * weight)) AS n FROM dt GROUP BY doc)
      SELECT a.doc AS source, b.doc AS target, SUM(a.weight * b.weight) / (na.n * nb.n) AS score
      FROM dt a JOIN dt b USING (term) JOIN norm na ON na.doc = a.doc JOIN norm nb ON nb.doc = b.doc
      WHERE a.doc <> b.doc GROUP BY a.doc, b.doc, na.n, nb.n""";

  @TempDir Path directory;

  @Test
  void eightHopsWithNamesStartFromTheSourceAndReadEachTableOnce() {
    String hops =
        IntStream.range(1, 8)
            .mapToObj(
                hop ->
                    " JOIN da e%d ON e%1$d.%s = e%d.%2$s"
                        .formatted(hop, hop % 2 == 1 ? "author" : "doc", hop - 1))
            .collect(joining());
    String sql =
        "SELECT z.Title, COUNT(*) AS paths FROM doc a JOIN da e0 ON e0.doc = a.id"
            + hops
            + " JOIN doc z ON z.id = e7.doc WHERE a.Title = 'Title 5' GROUP BY z.Title";
    try (Engine engine = Library.open(directory, Options.defaults())) {
      String plan = Answer.of(engine, "EXPLAIN ANALYZE " + sql).text();
      assertThat(plan.lines().filter(line -> line.contains("hop along da"))).hasSize(8);
      assertThat(
              Long.parseLong(
                  plan.replaceFirst("(?s).*read ([\\d,]+) edges.*", "$1").replace(",", "")))
          .isLessThan(8 * 6000);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"b.doc <> 7", "b.doc NOT IN (7, 8)"})
  void anExcludedTargetIsNotTakenForTheSource(String exclusion) {
    String sql =
        "EXPLAIN SELECT b.doc, COUNT(DISTINCT a.doc) FROM dt a JOIN dt b USING (term) WHERE a.doc IN (1, 2, 3) AND %s GROUP BY 1";
    try (Engine engine = Library.open(directory, Options.defaults())) {
      assertThat(Answer.of(engine, sql.formatted(exclusion)).text())
          .contains("Sum over paths")
          .doesNotContain("from every entity");
    }
  }

  @Test
  void aHopOverManyShortFragmentsHasTheSameSumsAtAnyThreadCount() {
    String sql =
        "SELECT b.v, SUM(SQRT(a.k * (b.v + 1))) AS s FROM hub a JOIN many b USING (k) WHERE a.source IN (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12) GROUP BY b.v ORDER BY b.v";
    List<Answer> answers = new ArrayList<>();
    for (Options options :
        List.of(
            Options.defaults().withThreads(1),
            Options.defaults().withThreads(3),
            Options.defaults().withRules(Rules.ALL.without("ScoreChains")))) {
      try (Engine engine = Library.open(directory.resolve("store" + answers.size()), options)) {
        Answer.of(
            engine,
            "CREATE TABLE hub AS SELECT a.id % 40 AS source, 3000 * b.id + a.id AS k FROM doc a, doc b WHERE b.id < 40");
        Answer.of(
            engine,
            "CREATE TABLE many AS SELECT k, (k * 31 + id * id) % 997 AS v FROM hub, doc WHERE id < 10");
        answers.add(Answer.of(engine, sql));
        if (answers.size() == 1) {
          // A table that many queries have read is unpacked.
          int kept = Answer.of(engine, "SHOW KEPT").rows().size();
          for (int turn = 0; turn < 130; turn++) {
            assertThat(Answer.of(engine, sql).difference(answers.get(0), true)).isEmpty();
          }
          assertThat(Answer.of(engine, "SHOW KEPT").rows()).hasSizeGreaterThan(kept);
        }
      }
    }
    assertThat(answers.get(0).rows()).hasSize(997).isEqualTo(answers.get(1).rows());
    assertThat(answers.get(0).difference(answers.get(2), true)).isEmpty();
  }

  @Test
  void theBestCosinesOfOneSourceSkipTheOthers() {
    String sql = COSINES.replace("WHERE", "WHERE a.doc = 5 AND") + " ORDER BY score DESC, target";
    try (Engine engine = Library.open(directory, Options.defaults())) {
      assertThat(Answer.of(engine, "EXPLAIN " + sql + " LIMIT 9").text())
          .contains("cannot be among the best");
      assertThat(Answer.of(engine, sql + " LIMIT 9").rows())
          .isEqualTo(Answer.of(engine, sql).rows().subList(0, 9));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "COUNT(*) / (sa.n + sb.n - COUNT(*)), true",
    "2 * COUNT(*) / (sa.n + sb.n), true",
    "COUNT(*) / (COUNT(*) + 0.9 * (sa.n - COUNT(*)) + 0.1 * (sb.n - COUNT(*))), true",
    "COUNT(*) / (sa.n - sb.n + 0.5), true",
    "COUNT(*) / (sb.n - 3 * COUNT(*) + 0.5), true",
    "COUNT(*) / (sa.n * sb.n + COUNT(*)), false"
  })
  void theBestRatiosToASumOfSizesSkipTheOthers(String score, boolean skips) {
    String pairs =
        """
        WITH size AS (SELECT doc, COUNT(*) AS n FROM dt GROUP BY doc)
        SELECT a.doc AS source, b.doc AS target, %s AS score
        FROM dt a JOIN dt b USING (term) JOIN size sa ON sa.doc = a.doc JOIN size sb ON sb.doc = b.doc
        WHERE a.doc %s GROUP BY a.doc, b.doc, sa.n, sb.n %s""";
    String best = "QUALIFY ROW_NUMBER() OVER (PARTITION BY a.doc ORDER BY score DESC, target) <= 3";
    try (Engine engine = Library.open(directory.resolve("cut"), Options.defaults());
        Engine whole =
            Library.open(
                directory.resolve("whole"),
                Options.defaults().withRules(Rules.ALL.without("ScoreCutoffs")))) {
      String ofOne = pairs.formatted(score, "= 5", "ORDER BY score DESC, target LIMIT 9");
      assertThat(Answer.of(engine, "EXPLAIN " + ofOne).text().contains("cannot be among the best"))
          .isEqualTo(skips);
      for (String sql :
          List.of(
              ofOne,
              pairs.formatted(score, "< 60", best),
              pairs.formatted(score, "< 60", "HAVING score > 0.3"))) {
        assertThat(Answer.of(engine, sql).difference(Answer.of(whole, sql), false))
            .as(sql)
            .isEmpty();
      }
    }
  }

  @Test
  void excludedPairsTakeNoPlaceAmongTheBest() {
    String sql =
        """
       SELECT a.author, b.term, SUM(b.weight) AS score FROM da a JOIN dt b USING (doc)
       WHERE NOT EXISTS (SELECT 1 FROM seen WHERE seen.author = a.author AND seen.term = b.term)
       GROUP BY 1, 2 QUALIFY ROW_NUMBER() OVER (PARTITION BY a.author ORDER BY score DESC, b.term) <= 2""";
    try (Engine engine = Library.open(directory.resolve("cut"), Options.defaults());
        Engine whole =
            Library.open(
                directory.resolve("whole"),
                Options.defaults().withRules(Rules.ALL.without("ScoreCutoffs")))) {
      for (Engine each : List.of(engine, whole)) {
        Answer.of(
            each,
            "CREATE TABLE seen AS SELECT author, term FROM da JOIN dt USING (doc) WHERE author % 3 > 0 GROUP BY ALL HAVING COUNT(*) > 1");
      }
      assertThat(Answer.of(engine, "EXPLAIN " + sql).text()).contains("cannot be among the best");
      assertThat(Answer.of(engine, sql).difference(Answer.of(whole, sql), false)).isEmpty();
    }
  }

  @Test
  void noQueryComputesAWeightForEachOfVeryManyEntities() {
    String sql =
        """
       EXPLAIN SELECT b.doc, SUM(1 / (ABS(x.year - y.year) + 1)) FROM big x JOIN edge a ON a.doc = x.id
       JOIN edge b USING (term) JOIN big y ON y.id = b.doc WHERE x.id = 5 GROUP BY b.doc""";
    try (Engine engine = Library.open(directory, Options.defaults())) {
      Answer.of(
          engine,
          "CREATE TABLE big AS SELECT 3000 * b.id + a.id AS id, a.year FROM doc a, doc b WHERE b.id < 25");
      Answer.of(
          engine,
          "CREATE TABLE edge AS SELECT big.id AS doc, big.id % 999 + doc.id AS term FROM big, doc WHERE doc.id < 2");
      assertThat(Answer.of(engine, sql).text())
          .contains("very many entities")
          .doesNotContain("Sum over paths");
    }
  }

  @Test
  void termsThatCancelLeaveNoRoundingError() {
    try (Engine engine = Library.open(directory, Options.defaults())) {
      Answer.of(
          engine,
          "CREATE TABLE t AS SELECT doc, 100 * doc + term AS feature, weight AS w FROM dt WHERE doc < 200");
      String divergences =
          "SELECT a.doc, b.doc, SUM(a.w * LN(a.w / b.w)) FROM t a JOIN t b USING (feature) GROUP BY 1, 2";
      assertThat(Answer.of(engine, divergences).rows())
          .hasSize(200)
          .allMatch(row -> row.get(2).equals(0.0));
      Answer.of(
          engine,
          "CREATE TABLE e AS SELECT * FROM (VALUES (1, 1, 1e17), (2, 1, -1e17), (1, 2, 1), (2, 2, 1), (3, 3, -750), (4, 3, -90)) v(a, b, w)");
      String pairs =
          "SELECT y.a, SUM(%s) FROM e x JOIN e y USING (b) WHERE x.a = %d AND y.a <> x.a GROUP BY y.a";
      assertThat(Answer.of(engine, pairs.formatted("x.w + y.w", 1)).rows())
          .containsExactly(List.of(2L, 2.0));
      assertThat(Answer.of(engine, pairs.formatted("EXP(x.w - y.w)", 3)).rows())
          .containsExactly(List.of(4L, Math.exp(-660)));
    }
  }

  @Test
  void explainSaysWhatStopsAPathFromFactorising() {
    String sql =
        "EXPLAIN SELECT b.doc, SUM(LEAST(a.weight, b.weight)) FROM dt a JOIN dt b USING (term) WHERE a.doc = 1 GROUP BY b.doc";
    try (Engine engine = Library.open(directory, Options.defaults())) {
      assertThat(Answer.of(engine, sql).text())
          .containsPattern("does not factorise .*, since .* is no sum of products");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        " QUALIFY ROW_NUMBER() OVER (PARTITION BY a.doc ORDER BY score DESC, b.doc) <= 3",
        " HAVING score > 0.999"
      })
  void allPairsNeedNoMemoryForThePairs(String finish) {
    // The 3,000 documents make about four million pairs, which would take 64 MB.
    try (Engine engine =
            Library.open(directory.resolve("small"), Options.defaults().withMemory(16 << 20));
        Engine whole =
            Library.open(
                directory.resolve("whole"),
                Options.defaults().withRules(Rules.ALL.without("ScoreCutoffs")))) {
      Answer answer = Answer.of(engine, COSINES + finish);
      assertThat(answer.rows()).isNotEmpty();
      assertThat(answer.difference(Answer.of(whole, COSINES + finish), false)).isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"'inf'", "'-inf'", "'nan'", "1e308", "1e-320", "1e17", "0"})
  void anExtremeWeightGivesWhatTheJoinWould(String weight) {
    try (Engine engine = new Engine(directory.resolve("chain"), Options.defaults());
        Engine joins =
            new Engine(
                directory.resolve("join"),
                Options.defaults().withRules(Rules.ALL.without("ScoreChains")))) {
      for (Engine each : List.of(engine, joins)) {
        Answer.of(each, "CREATE TABLE e (a BIGINT, b BIGINT, w DOUBLE)");
        Answer.of(
            each,
            "INSERT INTO e VALUES (1, 1, 2), (2, 1, CAST(%s AS DOUBLE)), (3, 1, 0), (4, 1, 3), (1, 2, 0), (2, 2, 5), (4, 2, -1), (3, 3, 7)"
                .formatted(weight));
      }
      for (String rest :
          List.of(
              "y.a, SUM(x.w * y.w) FROM e x JOIN e y USING (b) WHERE x.a = 1 GROUP BY y.a",
              "x.a, y.a, SUM(x.w * y.w) FROM e x JOIN e y USING (b) GROUP BY x.a, y.a",
              "z.b, SUM(x.w * y.w * z.w) FROM e x JOIN e y USING (b) JOIN e z ON z.a = y.a WHERE x.a = 2 AND z.b <> x.b GROUP BY z.b",
              "z.b, SUM(x.w) FROM e x JOIN e y USING (b) JOIN e z ON z.a = y.a WHERE x.a IN (1, 2) AND y.a <> x.a GROUP BY z.b")) {
        String sql = "SELECT " + rest;
        assertThat(Answer.of(engine, sql).difference(Answer.of(joins, sql), false))
            .as(sql)
            .isEmpty();
      }
    }
  }

  @Test
  void theSourcesOfAListWithRepeatsAndNullsCountOnce() {
    String sql =
        """
      SELECT c.v, COUNT(*) FROM edge b JOIN edge c ON c.k = b.v
      WHERE b.k IN (SELECT v FROM edge WHERE k = 1) GROUP BY c.v ORDER BY c.v""";
    try (Engine engine = Library.open(directory, Options.defaults())) {
      Answer.of(
          engine,
          "CREATE TABLE edge AS FROM (VALUES (1, 2), (1, 2), (1, NULL), (NULL, 3), (2, 3), (2, 4), (3, 5), (4, 5), (4, 6)) t(k, v) UNION ALL SELECT 100 + i // 2, 100 + i % 5000 FROM range(10000) r(i)");
      assertThat(Answer.of(engine, "EXPLAIN " + sql).text())
          .contains("Sum over paths")
          .doesNotContain("Keep");
      assertThat(Answer.of(engine, sql).rows()).containsExactly(List.of(5L, 2L), List.of(6L, 1L));
    }
  }

  @Test
  void aRecursionReachesValuesThatNoOneColumnHas() {
    String sql =
        """
      WITH RECURSIVE above(term, steps) AS (
        SELECT term, 0 FROM tagged WHERE item = 1
        UNION SELECT parent, steps + 1 FROM above JOIN tree USING (term))
      SELECT term, MAX(steps) FROM above GROUP BY term ORDER BY term""";
    try (Engine engine = Library.open(directory, Options.defaults())) {
      Answer.of(
          engine,
          "CREATE TABLE tagged AS FROM (VALUES (1, 'leaf'), (1, 'alone'), (1, 'middle'), (2, 'other')) t(item, term)");
      Answer.of(
          engine,
          "CREATE TABLE tree AS FROM (VALUES ('leaf', 'middle'), ('middle', 'high'), ('high', 'root'), ('middle', 'root'), ('other', 'top')) t(term, parent)");
      assertThat(Answer.of(engine, sql).rows())
          .containsExactly(
              List.of("alone", 0L),
              List.of("high", 2L),
              List.of("leaf", 0L),
              List.of("middle", 1L),
              List.of("root", 3L));
    }
  }
}
