package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.api.HopscoreException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Random arithmetic on decimals gives DuckDB's digits and scales. {@code -Dqueries} makes it
 * longer.
 */
class DecimalDifferentialTest {
  private static final int[][] SIZES = {{4, 1}, {9, 2}, {15, 4}, {18, 3}, {24, 6}, {6, 0}};

  private final Dice dice = new Dice(new Random(Long.getLong("seed", 1)));

  @TempDir Path directory;

  @Test
  void answersAsDuckDbDoes() throws SQLException {
    int queries = Integer.getInteger("queries", 150);
    int compared = 0;
    List<String> faults = new ArrayList<>();
    try (Engine engine = new Engine(directory, Options.defaults());
        Connection duck = DuckDb.open();
        java.sql.Statement theirs = duck.createStatement()) {
      for (String sql : table()) {
        theirs.execute(sql);
        Answer.of(engine, sql);
      }
      for (int i = 0; i < queries; i++) {
        String sql = query();
        Answer expected;
        try {
          expected = Answer.of(duck, sql);
        } catch (SQLException overflow) {
          continue;
        }
        try {
          Answer.of(engine, sql)
              .difference(expected, true)
              .ifPresent(fault -> faults.add(sql + "\n" + fault));
        } catch (HopscoreException e) {
          faults.add(sql + "\n" + e);
        }
        compared++;
      }
    }
    assertThat(String.join("\n", faults)).isEmpty();
    assertThat(compared).isGreaterThan(queries / 2);
  }

  private List<String> table() {
    String columns =
        IntStream.range(0, SIZES.length)
            .mapToObj(i -> "c%d DECIMAL(%d, %d)".formatted(i, SIZES[i][0], SIZES[i][1]))
            .collect(Collectors.joining(", "));
    String rows =
        IntStream.range(0, 40)
            .mapToObj(
                id ->
                    Stream.of(SIZES)
                        .map(size -> dice.chance(10) ? "NULL" : number(size[0] - size[1], size[1]))
                        .collect(Collectors.joining(", ", "(" + id + ", ", ")")))
            .collect(Collectors.joining(", "));
    return List.of("CREATE TABLE t (id INTEGER, " + columns + ")", "INSERT INTO t VALUES " + rows);
  }

  /** Its digits are often 0, 5 and 9, so that sums carry and halves are rounded. */
  private String number(int whole, int places) {
    IntFunction<String> digits =
        count ->
            Stream.generate(() -> dice.pick("0", "5", "9", "1", "4"))
                .limit(count)
                .collect(Collectors.joining());
    return dice.pick("", "", "-")
        + digits.apply(1 + dice.below(Math.min(whole, 5)))
        + (places == 0 ? "" : "." + digits.apply(places));
  }

  /** As a text, a decimal shows its scale too. */
  private String query() {
    return switch (dice.below(4)) {
      case 0 ->
          "SELECT %s(%s)::VARCHAR AS x FROM t GROUP BY id %% 3 ORDER BY id %% 3"
              .formatted(dice.pick("sum", "min", "max"), value(2));
      case 1 ->
          "SELECT id::BIGINT AS id FROM t WHERE %s %s %s ORDER BY id"
              .formatted(value(2), dice.pick("<", "=", ">="), operand(1));
      case 2 ->
          "SELECT (sum(%s) OVER (ORDER BY id ROWS 2 PRECEDING))::VARCHAR AS x FROM t ORDER BY id"
              .formatted(value(1));
      default -> "SELECT (%s)::VARCHAR AS x FROM t ORDER BY id".formatted(value(3));
    };
  }

  private String value(int depth) {
    return switch (depth == 0 ? -1 : dice.below(9)) {
      case 0, 1, 2, 3 ->
          "(%s %s %s)"
              .formatted(value(depth - 1), dice.pick("+", "-", "*", "%"), operand(depth - 1));
      case 4 -> "round(%s, %d)".formatted(value(depth - 1), dice.below(5) - 1);
      case 5 ->
          "%s(%s)"
              .formatted(
                  dice.pick("abs", "floor", "ceil", "trunc", "round", "- "), value(depth - 1));
      case 6 ->
          "%s(%s, %s)"
              .formatted(
                  dice.pick("coalesce", "greatest", "least"), value(depth - 1), operand(depth - 1));
      case 7 ->
          "CAST(%s AS DECIMAL(%s, %d))"
              .formatted(value(depth - 1), dice.pick("18", "22"), dice.below(5));
      default -> "c" + dice.below(SIZES.length);
    };
  }

  private String operand(int depth) {
    return dice.chance(60)
        ? value(depth)
        : dice.chance(25) ? "id" : "(" + number(3, dice.below(4)) + ")";
  }
}
