package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.plan.rule.Rules;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What one query keeps serves the next, and nothing that it should not. */
class KeptRowsTest {
  private static final String WEIGHTED =
      """
      WITH idf AS (SELECT term, LN(%2$s / SUM(weight)) AS w FROM %1$s GROUP BY term)
      SELECT b.doc, SUM(idf.w) AS score FROM %1$s a JOIN idf USING (term) JOIN %1$s b USING (term)
      WHERE a.doc = %3$s GROUP BY b.doc""";
  private static final int TABLES = 0;
  private static final int COLUMNS = 1;
  private static final int BYTES = 3;
  private static final int USES = 4;

  @TempDir Path directory;

  @Test
  void anotherSourceUsesWhatTheFirstKept() {
    try (Engine engine = Library.open(directory, Options.defaults())) {
      Answer.of(engine, WEIGHTED.formatted("dt", 98765, 1));
      List<List<Object>> first = Answer.of(engine, "SHOW KEPT").rows();
      Answer.of(engine, WEIGHTED.formatted("dt", 98765, 2));
      List<List<Object>> second = Answer.of(engine, "SHOW KEPT").rows();
      assertThat(second).isNotEmpty().hasSameSizeAs(first);
      assertThat(second).allMatch(row -> row.get(TABLES).equals("dt") && (Long) row.get(BYTES) > 0);
      assertThat(second)
          .anyMatch(
              row ->
                  row.get(USES).equals(2L)
                      && row.get(COLUMNS).toString().contains("SUM(dt.weight)"));
      assertThat(second.toString()).doesNotContain("98765");
    }
  }

  @Test
  void anEntryDoesNotGrowWithTheQueriesThatUseIt() {
    String query =
        """
        WITH n AS (SELECT doc, SUM(weight) AS w FROM dt GROUP BY doc)
        SELECT b.doc, SUM(n.w) / (n.w + %d) AS score FROM dt a JOIN dt b USING (term) JOIN n ON n.doc = b.doc
        WHERE a.doc = 1 GROUP BY b.doc, n.w ORDER BY score DESC LIMIT 1""";
    try (Engine engine = Library.open(directory, Options.defaults())) {
      List<Long> largest = new ArrayList<>();
      for (int constant = 1; constant <= 20; constant++) {
        Answer.of(engine, query.formatted(constant));
        largest.add(
            Answer.of(engine, "SHOW KEPT").rows().stream()
                .mapToLong(row -> (Long) row.get(BYTES))
                .max()
                .orElseThrow());
      }
      assertThat(largest.subList(2, 20)).containsOnly(largest.get(2));
    }
  }

  @Test
  void anotherLiteralIsAnotherEntry() {
    try (Engine engine = Library.open(directory.resolve("keeps"), Options.defaults());
        Engine plain = Library.open(directory.resolve("plain"), keepingNothing())) {
      for (int total : List.of(9000, 10, 9000, 1, 2, 3, 4, 5, 6, 6, 6)) {
        assertSame(engine, plain, WEIGHTED.formatted("dt", total, 1));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "INSERT INTO dt VALUES (9999, 0, 500.0), (1, 777, 2.0)",
        "DELETE FROM dt WHERE doc > 100",
        "UPDATE dt SET weight = 2 * weight WHERE doc = 7",
        "CREATE OR REPLACE TABLE dt AS SELECT doc, author AS term, 2e0 AS weight FROM da"
      })
  void nothingOutlivesAChange(String change) {
    String sql = WEIGHTED.formatted("dt", 9000, 1);
    try (Engine engine = Library.open(directory.resolve("keeps"), Options.defaults());
        Engine plain = Library.open(directory.resolve("plain"), keepingNothing())) {
      Answer before = Answer.of(engine, sql);
      Answer.of(engine, change);
      Answer.of(plain, change);
      assertThat(Answer.of(engine, "SHOW KEPT").rows()).isEmpty();
      assertThat(assertSame(engine, plain, sql).difference(before, false)).isPresent();
    }
  }

  @Test
  void twoSessionsTemporaryTablesOfOneNameShareNothing() {
    String sql = WEIGHTED.formatted("mine", 9000, 1);
    String create = "CREATE TEMP TABLE mine AS SELECT doc, term, %d * weight AS weight FROM dt";
    try (Engine engine = Library.open(directory, Options.defaults());
        Session first = engine.session(User.OWNER);
        Session second = engine.session(User.OWNER)) {
      Answer.of(first, create.formatted(1));
      Answer.of(second, create.formatted(2));
      Answer ofFirst = Answer.of(first, sql);
      assertThat(Answer.of(first, "SHOW KEPT").rows()).isNotEmpty();
      assertThat(Answer.of(second, "SHOW KEPT").rows()).isEmpty();
      Answer ofSecond = Answer.of(second, sql);
      assertThat(ofFirst.difference(Answer.of(engine, WEIGHTED.formatted("dt", 9000, 1)), false))
          .isEmpty();
      assertThat(ofSecond.difference(Answer.of(engine, WEIGHTED.formatted("dt", 4500, 1)), false))
          .isEmpty();
    }
  }

  @Test
  void whatIsKeptStaysWithinAThirdOfTheMemory() {
    long memory = 12 << 20;
    String sql =
        """
        WITH norm AS (SELECT doc, SUM(weight) + %d AS n FROM dt GROUP BY doc)
        SELECT b.doc, SUM(1 / n) FROM dt a JOIN dt b USING (term) JOIN norm ON norm.doc = b.doc
        WHERE a.doc = %d GROUP BY b.doc""";
    try (Engine engine = Library.open(directory, Options.defaults().withMemory(memory))) {
      int variants = 120;
      for (int turn = 0; turn < 2 * variants; turn++) {
        assertThat(Answer.of(engine, sql.formatted(turn / 2, turn)).rows()).isNotEmpty();
      }
      List<List<Object>> kept = Answer.of(engine, "SHOW KEPT").rows();
      assertThat(kept).isNotEmpty().hasSizeLessThan(variants);
      assertThat(kept.stream().mapToLong(row -> (Long) row.get(BYTES)).sum())
          .isLessThanOrEqualTo(memory / 3);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT SUM(w) FROM da JOIN logs USING (doc) WHERE author = 5",
        "SELECT author, SUM(w) FROM da JOIN logs USING (doc) WHERE author = 5 GROUP BY author",
        "SELECT b.author, SUM(w) FROM da a JOIN logs USING (doc) JOIN da b USING (doc) WHERE a.author = 5 GROUP BY b.author"
      })
  void aRowThatNoPathReachesCannotFailAQuery(String query) {
    String sql = "WITH logs AS (SELECT doc, SUM(LN(weight)) AS w FROM dt GROUP BY doc) " + query;
    try (Engine engine = Library.open(directory, Options.defaults())) {
      Answer before = Answer.of(engine, sql);
      Answer.of(engine, "INSERT INTO dt VALUES (9999, 0, -1e0)");
      for (int turn = 0; turn < 2; turn++) {
        assertThat(Answer.of(engine, sql).difference(before, false)).isEmpty();
      }
    }
  }

  private static Options keepingNothing() {
    return Options.defaults().withRules(Rules.ALL.without("KeptSubplans").without("ScoreChains"));
  }

  private static Answer assertSame(Engine engine, Engine plain, String sql) {
    Answer answer = Answer.of(engine, sql);
    assertThat(answer.difference(Answer.of(plain, sql), false)).as(sql).isEmpty();
    return answer;
  }
}
