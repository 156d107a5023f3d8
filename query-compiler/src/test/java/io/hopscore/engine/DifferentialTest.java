package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Limits;
import io.hopscore.encoding.Encoding;
import io.hopscore.exec.Tuning;
import io.hopscore.plan.rule.Rules;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.store.change.Layering;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random schemas and path queries against DuckDB. Every query runs with each encoding forced, and
 * across those with factorising on and off, on one and several threads, with pruning on and off,
 * with each rule off in turn, with tiny chunks, with skipping and caching on and off, with each way
 * to spread, compiled and interpreted, and with so little room that every operator spills. For a
 * longer run, set {@code -Dseeds} and {@code -DfirstSeed}, and for more queries in fewer of those
 * modes, {@code -Dqueries} and {@code -Dmodes}.
 */
class DifferentialTest {
  private static final int QUERIES = Integer.getInteger("queries", 30);
  private static final int ALL_MODES = Encoding.values().length + 1;
  private static final int MODES = Integer.getInteger("modes", ALL_MODES);

  @TempDir Path directory;

  static IntStream seeds() {
    int first = Integer.getInteger("firstSeed", 0);
    return IntStream.range(first, first + Integer.getInteger("seeds", 10));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void answersAsDuckDbDoes(int seed) throws SQLException {
    Random random = new Random(seed);
    RandomSchema schema = new RandomSchema(random);
    RandomQueries queries = new RandomQueries(schema, random);
    Map<String, Answer> expected = new LinkedHashMap<>();
    try (Connection duck = DuckDb.open();
        java.sql.Statement statement = duck.createStatement()) {
      for (TestTable table : schema.tables()) {
        statement.execute(table.sql());
      }
      for (int refusals = 0; expected.size() < QUERIES; ) {
        String sql = queries.next();
        try {
          expected.put(sql, Answer.of(duck, sql));
        } catch (SQLException refused) {
          // DuckDB lacks some of the grammar, such as subqueries that reach into outer joins.
          assertThat(++refusals).as("%s: %s", sql, refused).isLessThan(QUERIES);
        }
      }
    }
    List<String> faults = new ArrayList<>();
    for (int turn = 0; turn < MODES; turn++) {
      int mode = (seed + turn) % ALL_MODES;
      Encoding encoding = mode == 0 ? null : List.of(Encoding.values()).get(mode - 1);
      Options options = mode == 0 ? Options.defaults() : options(mode + seed, random);
      try (Engine engine = new Engine(directory.resolve("mode" + mode), options)) {
        schema.tables().forEach(table -> table.loadInto(engine, encoding));
        expected.forEach(
            (sql, answer) ->
                compare(engine, sql, answer)
                    .ifPresent(
                        fault ->
                            faults.add(
                                sql
                                    + "\n"
                                    + fault
                                    + "\n"
                                    + encoding
                                    + " "
                                    + options.tuning()
                                    + " "
                                    + options.rules().names()
                                    + options.rules().tactics())));
      }
    }
    assertThat(faults.stream().sorted(Comparator.comparingInt(String::length)).limit(3))
        .as("seed %d", seed)
        .isEmpty();
  }

  static Options options(int turn, Random random) {
    // With some hundred bytes to hold, every operator spills.
    long heldBytes = turn % 3 == 0 ? 64L << random.nextInt(6) : Long.MAX_VALUE;
    Tuning tuning = new Tuning(1 << random.nextInt(7), 1 << random.nextInt(10), heldBytes);
    // One way to run a hop from a frontier must be left.
    Tactic spared =
        List.of(Tactic.PUSHING, Tactic.PULLING, Tactic.PIPELINING).get(random.nextInt(3));
    Rules allowed =
        Rules.ALL.without(
            Stream.of(Tactic.values())
                .filter(
                    tactic ->
                        tactic != spared
                            && random.nextInt(
                                    List.of(Tactic.PUSHING, Tactic.PULLING, Tactic.PIPELINING)
                                            .contains(tactic)
                                        ? 2
                                        : 3)
                                == 0)
                .toArray(Tactic[]::new));
    // These tables are so small that few kernels would be compiled.
    allowed = turn % 4 == 0 ? allowed : allowed.without(Tactic.INTERPRETING);
    List<String> rules = Rules.ALL.names();
    int off = random.nextInt(2 * rules.size());
    return new Options(
        turn % 2 == 0 ? 1 : 3,
        1 << 30,
        Limits.OWNER,
        random.nextInt(4) == 0
            ? Layering.DEFAULT
            : new Layering(
                random.nextInt(3) == 0 ? 70 : 1 << 20, 1 + random.nextInt(40), 8, 0, 16, true),
        tuning,
        off < rules.size() ? allowed.without(rules.get(off)) : allowed);
  }

  private static Optional<String> compare(Engine engine, String sql, Answer expected) {
    try {
      return Answer.of(engine, sql).difference(expected, sql.contains("\nORDER BY"));
    } catch (HopscoreException e) {
      return Optional.of(e.toString());
    } catch (RuntimeException e) {
      return Optional.of(Throwables.getStackTraceAsString(e));
    }
  }
}
