package io.hopscore.engine;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.api.Load;
import io.hopscore.core.Type;
import io.hopscore.store.change.Layering;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * After any sequence of upserts and changes of columns, a table has the rows that DuckDB's has. For
 * a longer run, set {@code -Dseeds}.
 */
class UpsertsTest {
  private static final int CHANGES = 40;

  @TempDir Path directory;

  static IntStream seeds() {
    return IntStream.range(0, Integer.getInteger("seeds", 6));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void agreeWithDuckDb(int seed) throws SQLException {
    Dice dice = new Dice(new Random(seed));
    Layering layering =
        new Layering(dice.chance(50) ? 7 : 1 << 20, 16, seed % 3, 4, 8, seed % 2 == 0);
    List<String> others = new ArrayList<>(List.of("x:DOUBLE", "n:INTEGER"));
    try (Engine engine = new Engine(directory, Options.defaults().withLayering(layering));
        Connection duck = DuckDb.open();
        java.sql.Statement theirs = duck.createStatement()) {

      String create =
          "CREATE TABLE t (x DOUBLE DEFAULT 0.5, a BIGINT, s TEXT, n BIGINT, UNIQUE (%s))"
              .formatted(dice.pick("a", "s", "s, a", "a, s"));
      Answer.of(engine, create);
      theirs.execute(create);
      for (int change = 0; change < CHANGES; change++) {
        TestTable rows = rows(others, dice);
        String insert =
            rows.insert()
                .replaceFirst("INTO t", "INTO t (" + String.join(", ", rows.columns()) + ")");
        String sql =
            switch (dice.below(10)) {
              case 0 -> insert + " ON CONFLICT DO NOTHING";
              case 1 ->
                  insert + " ON CONFLICT DO UPDATE SET n = coalesce(n, 0) + 1 WHERE excluded.a > 3";
              case 2 -> "DELETE FROM t WHERE a = " + dice.below(12);
              case 3 -> alter(others, change, dice);
              default -> insert.replaceFirst("INSERT", "INSERT OR REPLACE");
            };
        long count = Math.max(0, theirs.executeUpdate(sql));
        if (sql.startsWith("INSERT OR") && dice.chance(70)) {
          rows.upload(engine, Load.Mode.UPSERT, null, "");
        } else {
          assertThat(Answer.of(engine, sql).text()).as(sql).isEqualTo(Long.toString(count));
        }
        assertThat(Answer.of(engine, "FROM t").difference(Answer.of(duck, "FROM t"), false))
            .as(sql)
            .isEmpty();
      }
    }
  }

  @Test
  void keysWithNullsNeverConflict() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t (a BIGINT, s TEXT, UNIQUE (a, s))");
      List<Object> row = Arrays.asList(1L, null);
      TestTable.of("t", "a:INTEGER s:TEXT", List.of(row, row))
          .upload(engine, Load.Mode.UPSERT, null, "");
      Answer.of(engine, "INSERT OR REPLACE INTO t VALUES (1, NULL), (1, NULL)");
      assertThat(Answer.of(engine, "FROM t").rows()).containsExactly(row, row, row, row);
    }
  }

  /** Adds a column, or drops the last that was added. */
  private static String alter(List<String> others, int number, Dice dice) {
    if (others.size() > 2 && dice.chance(40)) {
      return "ALTER TABLE t DROP " + others.remove(others.size() - 1).replaceFirst(":.*", "");
    }
    boolean isText = dice.chance(50);
    others.add("c" + number + (isText ? ":TEXT" : ":INTEGER"));
    return "ALTER TABLE t ADD c%d %s DEFAULT %s"
        .formatted(number, isText ? "TEXT" : "BIGINT", dice.pick("NULL", "'3'", "'14'", "'-900'"));
  }

  /**
   * They have the columns a and s, and some of the others, and their keys repeat. Only the first
   * may have nulls, since DuckDB 2.0.0 takes two new keys with nulls for equal, as 2.0.1 does not.
   */
  private static TestTable rows(List<String> others, Dice dice) {
    String header =
        Stream.concat(
                Stream.of("s:TEXT", "a:INTEGER"), others.stream().filter(any -> dice.chance(60)))
            .collect(joining(" "));
    TestTable table = TestTable.of("t", header, List.of());
    return table.with(
        IntStream.rangeClosed(0, dice.below(20))
            .mapToObj(
                row -> table.types().stream().map(type -> value(type, row == 0, dice)).toList())
            .toList());
  }

  private static @Nullable Object value(Type type, boolean mayBeNull, Dice dice) {
    long number = dice.below(12);
    return mayBeNull && dice.chance(30)
        ? null
        : type == Type.TEXT
            ? "v" + number
            : type == Type.DOUBLE ? (Object) (number / 4.0) : (Object) number;
  }
}
