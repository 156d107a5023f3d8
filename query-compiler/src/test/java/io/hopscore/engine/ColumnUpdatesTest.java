package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.store.change.Layering;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An update of every row rewrites only its columns, and each value must stay with its row. */
class ColumnUpdatesTest {
  @TempDir Path directory;

  @Test
  void theRowsAreDuckDbsAfterEachUpdateAndARestart() throws SQLException {
    Random random = new Random(5);
    List<List<Object>> rows = new ArrayList<>();
    for (long id = 0; id < 5000; id++) {
      String url = "https://example.org/a/long/shared/prefix/" + id;
      rows.add(
          Arrays.asList(
              id, id % 7 == 0 ? null : (long) random.nextInt(9), random.nextInt(999) / 4.0, url));
    }
    TestTable table = TestTable.of("t", "id:INTEGER n:INTEGER x:DOUBLE url:TEXT", rows);
    Options options = Options.defaults().withLayering(new Layering(2000, 300, 8, 0, 16, false));
    String all = "SELECT * FROM t ORDER BY id";
    try (Connection duck = DuckDb.open();
        java.sql.Statement statement = duck.createStatement()) {
      statement.execute(table.sql());
      try (Engine engine = new Engine(directory, options)) {
        table.loadInto(engine, null);
      }
      for (String update :
          List.of(
              "UPDATE t SET x = x * 2 + id",
              "UPDATE t SET x = n, n = id % 5",
              "UPDATE t SET url = CASE WHEN n > 0 THEN url || n END",
              "UPDATE t SET n = NULL",
              "UPDATE t SET id = 9000 - id, n = 1")) {
        statement.execute(update);
        try (Engine engine = new Engine(directory, options)) {
          String joined = "SELECT a.id, b.url FROM t a JOIN t b ON b.id = a.id + a.n ORDER BY a.id";
          assertThat(Answer.of(engine, update).text()).isEqualTo("5000");
          assertThat(Answer.of(engine, joined).difference(Answer.of(duck, joined), true)).isEmpty();
        }
        try (Engine engine = new Engine(directory, options)) {
          assertThat(Answer.of(engine, all).difference(Answer.of(duck, all), true))
              .as(update)
              .isEmpty();
        }
      }
    }
  }

  @Test
  void constraintsHold() {
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t (a BIGINT NOT NULL, b BIGINT)");
      Answer.of(engine, "INSERT INTO t VALUES (1, NULL), (2, 3)");
      assertThatThrownBy(() -> Answer.of(engine, "UPDATE t SET a = b"))
          .hasMessageContaining("cannot be null");
      assertThat(Answer.of(engine, "SELECT a FROM t ORDER BY a").text()).isEqualTo("1\n2");
    }
  }
}
