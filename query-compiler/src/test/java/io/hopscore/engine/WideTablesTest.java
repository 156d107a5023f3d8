package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.core.Type;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A table of more columns than a compiled kernel could hold works like any other. */
class WideTablesTest {
  private static final int WIDTH = 4000;
  private static final int ROWS = 20;

  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itCanBeReadAndChanged(boolean hasKey) {
    List<List<Object>> rows = new ArrayList<>();
    LongStream.range(0, ROWS).forEach(row -> rows.add(row(row)));
    TestTable table =
        new TestTable(
            "t",
            IntStream.range(0, WIDTH).mapToObj(column -> "c" + column).toList(),
            Collections.nCopies(WIDTH, Type.INTEGER),
            hasKey ? List.of("c0") : List.of(),
            rows);
    try (Engine engine = new Engine(directory, Options.defaults())) {
      table.loadInto(engine, null);
      assertThat(Answer.of(engine, "SELECT * FROM t WHERE c1 > 3 ORDER BY c0").rows())
          .isEqualTo(rows.subList(3, ROWS));
      assertThat(
              Answer.of(engine, "SELECT b.* FROM t a JOIN t b ON b.c0 = a.c2 WHERE a.c0 = 1")
                  .rows())
          .containsExactly(row(3));
      assertThat(Answer.of(engine, "SELECT MAX(COLUMNS(*)) FROM t").rows())
          .containsExactly(row(ROWS - 1));

      assertThat(Answer.of(engine, "UPDATE t SET c3999 = -c3999").text()).isEqualTo("20");
      assertThat(Answer.of(engine, "UPDATE t SET c7 = 0 WHERE c0 = 1").text()).isEqualTo("1");
      assertThat(Answer.of(engine, "DELETE FROM t WHERE c0 <> 1").text()).isEqualTo("19");
      List<Object> left = row(1);
      left.set(7, 0L);
      left.set(3999, -4000L);
      assertThat(Answer.of(engine, "SELECT * FROM t").rows()).containsExactly(left);
    }
  }

  private static List<Object> row(long first) {
    return new ArrayList<>(LongStream.range(first, first + WIDTH).boxed().toList());
  }
}
