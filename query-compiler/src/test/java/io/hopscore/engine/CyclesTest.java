package io.hopscore.engine;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableList;
import io.hopscore.plan.rule.Tactic;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The shapes that the multiway join treats specially, on a graph with hubs, loops and repeated
 * edges.
 */
class CyclesTest {
  private static final String TRIANGLE =
      "FROM e a, e b, e c WHERE a.d = b.s AND b.d = c.s AND c.d = a.s";
  private static final String SQUARE =
      "FROM e a, e b, e c, e d WHERE a.d = b.s AND b.d = c.s AND c.d = d.s AND d.d = a.s";
  private static final ImmutableList<String> QUERIES =
      ImmutableList.of(
          "SELECT COUNT(*) AS n " + TRIANGLE,
          "SELECT a.s, b.s AS t, c.w " + TRIANGLE,
          "SELECT a.s, COUNT(*) AS n, SUM(b.w) AS w " + TRIANGLE + " GROUP BY a.s",
          "SELECT DISTINCT a.s " + TRIANGLE + " AND a.s < b.s AND b.s < c.s",
          "SELECT a.w, COUNT(*) AS n " + TRIANGLE + " AND a.w = b.w AND b.w = c.w GROUP BY a.w",
          "SELECT COUNT(*) AS n " + SQUARE,
          "SELECT COUNT(*) AS n " + SQUARE + " AND a.s <> c.s AND b.s <> d.s",
          "SELECT COUNT(*) AS n "
              + SQUARE
              + " AND a.s < b.s AND a.s < c.s AND a.s < d.s AND b.s < d.s",
          "SELECT a.s, COUNT(*) AS n " + SQUARE + " AND b.s >= d.s GROUP BY a.s",
          "SELECT DISTINCT a.s " + SQUARE + " AND b.s <> d.s AND b.w = 1",
          "SELECT COUNT(*) AS n FROM e x, e y, "
              + SQUARE.substring(5)
              + " AND x.s = a.s AND x.d = c.s AND y.s = b.s AND y.d = d.s",
          "SELECT COUNT(*) AS n FROM e x, e y, "
              + TRIANGLE.substring(5)
              + " AND x.s = a.s AND y.s = x.d AND y.w < 2",
          "SELECT COUNT(*) AS n FROM e a, e b, e c, e d, e f WHERE a.d = b.s AND b.d = c.s AND c.d = d.s AND d.d = f.s AND f.d = a.s AND c.w = 0");

  @TempDir Path directory;

  @ParameterizedTest
  @EnumSource(names = {"PRUNING", "PATTERN_LOOKUPS", "CHUNK_CACHING"})
  void answersAsDuckDbDoesBeforeAndAfterChanges(Tactic forbidden) throws SQLException {
    TestTable edges = edges(900, 300);
    try (Connection duck = DuckDb.open();
        java.sql.Statement oracle = duck.createStatement();
        Engine engine = new Engine(directory, Library.tuned(2, 64, 200, forbidden))) {
      oracle.execute(edges.sql());
      edges.loadInto(engine, null);
      for (String change :
          List.of(
              "SELECT 1",
              "INSERT INTO e VALUES ('a', 'v0', 1), ('v1', 'a', 0), ('v0', 'v05', 1), ('v05', 'v1', 1), (NULL, 'v0', 2)",
              "DELETE FROM e WHERE s = 'v7'")) {
        oracle.execute(change);
        Answer.of(engine, change);
        for (String sql : QUERIES) {
          assertThat(Answer.of(engine, sql).difference(Answer.of(duck, sql), false))
              .as("%s after %s", sql, change)
              .isEmpty();
        }
      }
    }
  }

  @Test
  void explainsHowItCountsAndWhatItPrunes() {
    try (Engine engine = new Engine(directory, Library.tuned(2, 64, 10_000))) {
      TestTable edges = edges(30_000, 20_000);
      new TestTable("e", edges.columns(), edges.types(), List.of("s", "d"), edges.rows())
          .loadInto(engine, null);
      assertThat(
              Answer.of(engine, "EXPLAIN ANALYZE SELECT COUNT(*) " + SQUARE + " AND b.s <> d.s")
                  .text())
          .contains(
              "Multiway join, after pruning",
              "e#1 (d = v0, s = v3): 30,000 rows before, ",
              "count from both ends");
      assertThat(
              Answer.of(
                      engine,
                      "EXPLAIN ANALYZE SELECT COUNT(*) "
                          + TRIANGLE
                          + " AND a.s IN ('v900', 'v901')")
                  .text())
          .contains("Multiway join, by lookups");
      assertThat(
              Answer.of(engine, "EXPLAIN ANALYZE SELECT COUNT(*) " + TRIANGLE + " AND c.w = 77")
                  .text())
          .contains("which leave no match");
      assertThat(Answer.of(engine, "EXPLAIN ANALYZE SELECT a.s " + TRIANGLE).text())
          .contains("class Multiway extends JoinKernel");
      assertThat(
              Answer.of(
                      engine,
                      "EXPLAIN SELECT COUNT(*) FROM e a, e b, e c WHERE a.s = b.s AND a.d = b.d AND b.d = c.s")
                  .text())
          .doesNotContain("Multiway");
    }
  }

  @Test
  void aCountBeyond64BitsIsAnErrorOnlyIfItIsAskedFor() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      TestTable.of(
              "e",
              "s:TEXT d:TEXT w:INTEGER",
              Collections.nCopies(1000, List.<Object>of("v", "v", 1L)))
          .loadInto(engine, null);
      UnaryOperator<String> withLegs =
          legs ->
              "FROM "
                  + legs.chars().mapToObj(leg -> "e " + (char) leg + ", ").collect(joining())
                  + TRIANGLE.substring(5)
                  + legs.chars()
                      .mapToObj(leg -> " AND " + (char) leg + ".s = a.s")
                      .collect(joining());
      assertThat(Answer.of(engine, "SELECT COUNT(*) " + withLegs.apply("xyz")).text())
          .isEqualTo("1000000000000000000");
      assertThat(Answer.of(engine, "SELECT MAX(a.s) " + withLegs.apply("wxyz")).text())
          .isEqualTo("v");
      assertThatThrownBy(() -> Answer.of(engine, "SELECT COUNT(*) " + withLegs.apply("wxyz")))
          .hasMessageContaining("overflow");
    }
  }

  private static TestTable edges(int count, int nodes) {
    Random random = new Random(5);
    Supplier<String> node = () -> "v" + (int) (nodes * Math.pow(random.nextDouble(), 3));
    return TestTable.of(
        "e",
        "s:TEXT d:TEXT w:INTEGER",
        Stream.generate(() -> List.<Object>of(node.get(), node.get(), (long) random.nextInt(3)))
            .limit(count)
            .toList());
  }
}
