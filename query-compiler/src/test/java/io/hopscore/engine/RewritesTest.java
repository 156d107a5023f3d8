package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.plan.rule.Rules;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each rewrite, where it should apply and where it should not, as the steps that then run. */
class RewritesTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      SELECT n FROM doc JOIN (SELECT doc, COUNT(*) n FROM dt GROUP BY 1) ON doc = id                | DEGREE in dt      | true
      SELECT (SELECT COUNT(*) FROM dt WHERE doc = id) FROM doc                                      | DEGREE in dt      | true
      SELECT n FROM doc JOIN (SELECT doc, COUNT(*) n FROM dt WHERE term > 1 GROUP BY 1) ON doc = id | DEGREE in dt      | false
      SELECT doc, COUNT(*) FROM dt GROUP BY doc                                                     | offset table      | true
      SELECT doc, SUM(weight) FROM dt GROUP BY doc                                                  | offset table      | false
      SELECT DISTINCT doc, term FROM dt                                                             | group by          | false
      SELECT DISTINCT year, id % 2 FROM doc                                                         | group by          | true
      SELECT * FROM (SELECT doc, MAX(weight) w FROM dt GROUP BY 1) WHERE doc = 5                    | from dt#1 by      | true
      SELECT * FROM (SELECT doc, term FROM dt ORDER BY term LIMIT 9) WHERE doc = 5                  | from dt#1 by      | false
      SELECT * FROM (SELECT doc, RANK() OVER (PARTITION BY doc ORDER BY term) FROM dt) WHERE doc = 5 | from dt#1 by     | true
      SELECT * FROM (SELECT doc, RANK() OVER (ORDER BY term) FROM dt) WHERE doc = 5                 | from dt#1 by      | false
      SELECT w FROM da JOIN (SELECT doc, MAX(weight) w FROM dt GROUP BY 1) USING (doc) WHERE author = 5 | hop to dt#1 by | true
      SELECT year FROM doc LEFT JOIN da ON doc = id WHERE author = 5                                | left hop          | false
      SELECT year FROM doc LEFT JOIN da ON doc = id WHERE author IS NULL                            | anti hop          | true
      SELECT year FROM doc LEFT JOIN da ON doc = id WHERE author IS NULL OR author = 5              | left hop          | true
      SELECT (SELECT MAX(weight) FROM dt WHERE doc = id) FROM doc                                   | For each row      | false
      SELECT (SELECT MAX(weight) FROM dt WHERE doc < id) FROM doc WHERE id < 9                      | For each row      | true
      SELECT n FROM doc, LATERAL (SELECT MAX(weight) n FROM dt WHERE doc = id)                      | For each row      | false
      SELECT n FROM doc, LATERAL (SELECT MAX(weight) n FROM dt WHERE doc < id) WHERE id < 9         | For each row      | true
      SELECT 1 FROM doc a JOIN doc b ON lower(a.Title) = lower(b.Title)                             | hop to step1 by   | true
      SELECT 1 FROM doc a JOIN doc b ON a.id + 1 = b.id                                             | hop to step1 by   | false
      """)
  void applies(String sql, String step, boolean expected) {
    assertThat(analyzed(sql).contains(step)).as(sql).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({"1, true", "doc, false"})
  void aRoundIsAChainIfAllItsRowsHaveMadeAsManySteps(String firstStep, boolean expected) {
    String sql =
        """
        WITH RECURSIVE r(doc, mass, step) AS (SELECT doc, 1e0, %s FROM da WHERE author = 5 UNION ALL
          SELECT dt.term, SUM(mass * weight), step + 1 FROM r JOIN dt USING (doc) WHERE step < 3 GROUP BY dt.term, step)
        SELECT * FROM r""";
    try (Engine engine = Library.open(directory, Options.defaults())) {
      String steps = Answer.of(engine, "EXPLAIN " + sql.formatted(firstStep)).rows().toString();
      assertThat(steps.contains("Read one row")).as(steps).isEqualTo(expected);
    }
  }

  @Test
  void aSubqueryThatIsWalkedTwiceIsComputedOnce() {
    String steps =
        analyzed(
            "WITH e AS (SELECT term, doc % 7 AS kind FROM dt GROUP BY ALL) SELECT COUNT(*) FROM e a JOIN e b USING (kind)");
    assertThat(steps)
        .containsOnlyOnce("from dt#1")
        .containsPattern("about [\\d,]+ rows, actually 280, in [\\d.]+ ms");
  }

  private String analyzed(String sql) {
    // A subquery that is kept is computed whole, which would hide what is pushed into it.
    try (Engine engine =
        Library.open(directory, Options.defaults().withRules(Rules.ALL.without("KeptSubplans")))) {
      Answer.of(engine, Library.SIMILAR.formatted(1));
      return Answer.of(engine, "EXPLAIN ANALYZE " + sql).text();
    }
  }
}
