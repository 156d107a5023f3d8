package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import io.hopscore.disk.FaultyDisk;
import io.hopscore.disk.FaultyDisk.Fault;
import io.hopscore.exec.Tuning;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Work that spills gives the answer of work that does not, and leaves nothing behind. */
class SpillTest {
  private static final int ROWS = 3000;
  private static final String SORT = "SELECT * FROM t ORDER BY name DESC NULLS FIRST, amount, id";
  private static final String HALF =
      "(SELECT few, many, MIN(name) AS name, SUM(amount) AS s FROM t WHERE id %% 2 = %d GROUP BY few, many)";

  @TempDir static Path shared;
  @TempDir Path directory;
  private static Engine roomy;
  private static Engine tight;

  @BeforeAll
  static void openStores() {
    roomy = open(shared.resolve("roomy"), Options.defaults());
    tight = open(shared.resolve("tight"), holding(2 << 10));
  }

  @AfterAll
  static void closeStores() {
    roomy.close();
    tight.close();
  }

  static Stream<String> queries() {
    String even = HALF.formatted(0);
    String odd = HALF.formatted(1);
    return Stream.of(
        SORT,
        "SELECT id, few FROM t ORDER BY few",
        "SELECT id, amount * 2 AS x FROM t ORDER BY x DESC, id LIMIT 900 OFFSET 1000",
        "SELECT few, many, COUNT(*), SUM(amount), MAX(name || '!') FROM t GROUP BY few, many",
        "SELECT DISTINCT name || few, amount + 1 FROM t",
        "SELECT many, COUNT(DISTINCT name) FROM t GROUP BY many",
        "SELECT few, many FROM t EXCEPT SELECT many, few FROM t",
        "SELECT few, median(amount), stddev(amount), string_agg(name, ',' ORDER BY id), mode(few) FROM t GROUP BY few",
        "SELECT quantile_cont(amount, 0.3) FILTER (id > 9), quantile_disc(name, -0.2) FROM t",
        "SELECT id, rank() OVER w, dense_rank() OVER w, cume_dist() OVER w, SUM(amount) OVER w FROM t WINDOW w AS (ORDER BY many)",
        "SELECT id, lag(name, 700) OVER w, ntile(7) OVER w, first_value(name IGNORE NULLS) OVER w, nth_value(amount, 5) OVER w FROM t WINDOW w AS (PARTITION BY few ORDER BY id)",
        "SELECT id, MIN(name) OVER w, median(amount) OVER w, COUNT(DISTINCT many) OVER w FROM t WINDOW w AS (PARTITION BY few ORDER BY id RANGE BETWEEN 90 PRECEDING AND 20 FOLLOWING)",
        "SELECT id, SUM(amount) OVER (PARTITION BY many ORDER BY id ROWS BETWEEN 2 PRECEDING AND 2 FOLLOWING EXCLUDE CURRENT ROW) FROM t",
        "SELECT id FROM (SELECT DISTINCT id, many FROM t) QUALIFY row_number() OVER (PARTITION BY many ORDER BY id) <= 2",
        "SELECT * FROM %s x FULL JOIN %s y USING (few, many)".formatted(even, odd),
        "SELECT x.many, y.s FROM %s x LEFT JOIN %s y ON x.name = y.name AND x.s < y.s"
            .formatted(even, odd),
        "SELECT x.few, MIN(x.s + y.s * t.id) FROM %s x JOIN %s y ON x.few = y.few JOIN t ON t.id = y.many GROUP BY 1"
            .formatted(even, odd),
        "SELECT COUNT(*) FROM %s x JOIN %s y ON x.s + 900 < y.s".formatted(even, odd),
        "SELECT id FROM t WHERE amount IN (SELECT s + 0 FROM %s)".formatted(odd),
        "SELECT id FROM t WHERE NOT EXISTS (SELECT 1 FROM %s y WHERE y.many = t.id + 1)"
            .formatted(odd),
        "WITH RECURSIVE r(a, b) AS (SELECT id, name FROM t WHERE id < 300 UNION SELECT (a * 7 + 1) % 1000, b FROM r WHERE a % 5 > 0) SELECT * FROM r",
        "WITH RECURSIVE r(a, n) AS (SELECT id, 0 FROM t UNION ALL SELECT a + 1, n + 1 FROM r WHERE n < 3) SELECT * FROM r",
        "WITH RECURSIVE r(a, n) USING KEY (a) AS (SELECT id, id % 4 FROM t UNION SELECT r.a, old.n + 1 FROM r JOIN recurring.r old USING (a) WHERE r.n < 3) SELECT * FROM r");
  }

  @ParameterizedTest
  @MethodSource("queries")
  void aSpilledAnswerEqualsTheUnspilledOne(String sql) {
    Answer expected = Answer.of(roomy, sql);
    boolean isOrdered = sql.matches(".* FROM t ORDER BY .*");
    assertThat(expected.rows()).isNotEmpty();
    assertThat(Answer.of(tight, sql).difference(expected, isOrdered)).isEmpty();
    assertThat(Answer.of(tight, "EXPLAIN ANALYZE " + sql).text())
        .containsPattern("Spilled [\\d,]+ bytes");
    assertThat(Answer.of(roomy, "EXPLAIN ANALYZE " + sql).text()).doesNotContain("Spilled");
    assertThat(tight.usage().scratchBytes()).isZero();
  }

  @Test
  void runsSpillWhenTheBudgetIsFull() {
    String sql =
        "SELECT a.id, b.id FROM t a, t b WHERE b.id < 700 ORDER BY a.amount + b.amount, 1, 2 OFFSET 2099990";
    try (Engine engine = open(directory, Options.defaults().withThreads(2).withMemory(12 << 20))) {
      assertThat(Answer.of(engine, sql)).isEqualTo(Answer.of(roomy, sql));
      assertThat(Answer.of(engine, "EXPLAIN ANALYZE " + sql).text()).contains("Spilled");
      assertThat(engine.usage().usedBytes()).isZero();
    }
  }

  @Test
  void aRecursionSpillsBeforeItsHashTablesFillTheBudget() {
    String sql =
        """
        WITH RECURSIVE r(a, b, c, d) AS (
          SELECT x.id, y.id, x.name, y.name FROM t x, t y WHERE y.id < 20
          UNION SELECT a, b + 20, c, d FROM r WHERE b < 20)
        SELECT COUNT(*), MAX(b) FROM r""";
    try (Engine engine = open(directory, Options.defaults().withThreads(2).withMemory(12 << 20))) {
      assertThat(Answer.of(engine, sql).rows()).containsExactly(List.of(40L * ROWS, 39L));
      assertThat(engine.usage().usedBytes()).isZero();
    }
  }

  @Test
  void aWindowHoldsItsTextsOnlyUntilTheyHaveBeenPassedOn() {
    String sql =
        """
        SELECT MAX(length(s)) FROM (
          SELECT string_agg(repeat('x', 20 + b.id % 2), '') OVER w AS s
          FROM t a, t b WHERE b.id < 40 WINDOW w AS (ORDER BY a.id, b.id ROWS 9 PRECEDING))""";
    try (Engine engine = open(directory, Options.defaults().withThreads(2).withMemory(12 << 20))) {
      assertThat(Answer.of(engine, sql).text()).isEqualTo("205");
      assertThat(engine.usage().usedBytes()).isZero();
    }
  }

  @Test
  void scratchFilesHaveALimit() {
    try (Engine engine =
        open(directory, holding(2 << 10).withLimits(Limits.OWNER.with(Limit.SCRATCH, 10_000)))) {
      assertThatThrownBy(() -> Answer.of(engine, SORT)).hasMessageContaining("--max-scratch");
      assertThat(engine.usage().scratchBytes()).isZero();
    }
  }

  @Test
  void aCancelledQueryLeavesNoScratchFiles() {
    Cancellation cancellation = new Cancellation();
    try (BufferAllocator allocator = new RootAllocator();
        Prepared sort =
            tight.session(User.OWNER).prepare(new Request(SORT, List.of()), cancellation)) {
      assertThatThrownBy(
              () ->
                  sort.run(
                      allocator,
                      batch -> {
                        assertThat(tight.usage().scratchBytes()).isPositive();
                        cancellation.cancel();
                      }))
          .hasMessageContaining("cancelled");
    }
    assertThat(tight.usage().scratchBytes()).isZero();
  }

  /** Fails one write after another of a change whose query spills, and then none. */
  @ParameterizedTest
  @EnumSource(Fault.class)
  void aFailingDiskIsAClearErrorThatChangesNothing(Fault fault) throws IOException {
    open(directory, Options.defaults()).close();
    FaultyDisk disk = new FaultyDisk(directory);
    String copy = "CREATE TABLE sorted AS " + SORT;
    try (Engine engine = new Engine(disk.watched(directory), holding(32 << 10))) {
      for (int calls = 0; calls < 40; calls += 1 + calls / 2) {
        disk.failAfter(calls, fault);
        assertThatThrownBy(() -> Answer.of(engine, copy))
            .isInstanceOf(HopscoreException.class)
            .hasMessageContaining("temporary file in " + directory)
            .hasMessageFindingMatch("No space|Input/output");
        disk.mend();
        assertThat(Answer.of(engine, "SHOW TABLES").text()).isEqualTo("t");
        assertThat(engine.usage().scratchBytes()).isZero();
        assertThat(engine.usage().usedBytes()).isZero();
      }
      assertThat(Answer.of(engine, copy).text()).isEqualTo(String.valueOf(ROWS));
    }
  }

  private static Options holding(long bytes) {
    return Options.defaults().withThreads(3).withTuning(new Tuning(64, 200, bytes));
  }

  private static Engine open(Path store, Options options) {
    Random random = new Random(3);
    List<List<Object>> rows = new ArrayList<>();
    for (long id = 0; id < ROWS; id++) {
      rows.add(
          Arrays.asList(
              id,
              id % 97 == 0 ? null : (long) (3 * Math.pow(random.nextDouble(), 3)),
              id % 89 == 0 ? null : (long) random.nextInt(700),
              random.nextInt(4000) / 8.0,
              id % 11 == 0
                  ? null
                  : "é".repeat(random.nextInt(id % 50 == 0 ? 900 : 2)) + random.nextInt(900)));
    }
    Engine engine = new Engine(store, options);
    TestTable.of("t", "id:INTEGER few:INTEGER many:INTEGER amount:DOUBLE name:TEXT", rows)
        .loadInto(engine, null);
    return engine;
  }
}
