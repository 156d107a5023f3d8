package io.hopscore.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.hopscore.plan.rule.Rules;
import io.hopscore.plan.rule.Tactic;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The queries in {@code src/test/resources/cases}, each followed by its answer. A block starts
 * after a blank line; its lines that start with "=" are the column names and then the rows, in
 * order. DuckDB must agree. To fill in new answers from DuckDB, run this with {@code
 * -DwriteFixtures}.
 */
class SqlCasesTest {
  private static final List<TestTable> TABLES =
      List.of(
          TestTable.of(
              "Film",
              "filmId:INTEGER title:TEXT year:INTEGER date:DATE",
              List.of(
                  Arrays.asList(1L, "Alpha", 1999L, LocalDate.of(1999, 1, 31)),
                  Arrays.asList(2L, "beta%", null, LocalDate.of(2004, 2, 29)),
                  Arrays.asList(3L, "Été 😀", 2010L, null),
                  Arrays.asList(4L, null, 2010L, LocalDate.of(1969, 12, 28)))),
          TestTable.of(
              "rating",
              "user:INTEGER filmId:INTEGER value:DOUBLE timestamp:TIMESTAMP",
              List.of(
                  Arrays.asList(
                      1L, 1L, 4.5, LocalDateTime.of(2020, 1, 31, 10, 11, 12, 500_000_000)),
                  Arrays.asList(1L, 2L, 0.0, LocalDateTime.of(2020, 3, 1, 0, 0)),
                  Arrays.asList(2L, 1L, -2.0, LocalDateTime.of(1969, 12, 31, 23, 59, 59)),
                  Arrays.asList(2L, 3L, null, null),
                  Arrays.asList(2L, 3L, 3.0, null),
                  Arrays.asList(3L, 9L, Double.NaN, null),
                  Arrays.asList(null, null, 1.0, null))));

  @TempDir Path directory;

  static Stream<Path> files() throws IOException {
    try (Stream<Path> files = Files.list(Path.of("src/test/resources/cases"))) {
      return files.sorted().toList().stream();
    }
  }

  @ParameterizedTest
  @MethodSource("files")
  void answersAsWritten(Path file) throws IOException, SQLException {
    List<String> rewritten = new ArrayList<>();
    List<String> faults = new ArrayList<>();
    try (Engine engine = new Engine(directory.resolve("usual"), Options.defaults());
        Engine compiling =
            new Engine(
                directory.resolve("compiling"),
                Options.defaults().withRules(Rules.ALL.without(Tactic.INTERPRETING)));
        Connection duck = DuckDb.open();
        java.sql.Statement statement = duck.createStatement()) {
      for (TestTable table : TABLES) {
        table.loadInto(engine, null);
        table.loadInto(compiling, null);
        statement.execute(table.sql());
      }
      for (String block : Splitter.on("\n\n").split(Files.readString(file).strip())) {
        String sql = block.lines().filter(line -> !line.startsWith("=")).collect(joining("\n"));
        Answer expected = Answer.of(duck, sql);
        rewritten.add(sql + "\n" + printed(expected));
        try {
          for (Engine each : List.of(engine, compiling)) {
            Answer.of(each, sql)
                .difference(expected, true)
                .ifPresent(fault -> faults.add(sql + "\n" + fault));
          }
        } catch (RuntimeException e) {
          faults.add(sql + "\n" + e);
        }
      }
    }
    String text = String.join("\n\n", rewritten) + "\n";
    if (Boolean.getBoolean("writeFixtures")) {
      Files.writeString(file, text);
    }
    assertThat(String.join("\n\n", faults)).isEmpty();
    assertThat(file).content(UTF_8).isEqualTo(text);
  }

  private static String printed(Answer answer) {
    return Stream.<List<?>>concat(Stream.of(answer.names()), answer.rows().stream())
        .map(
            row ->
                row.stream().map(String::valueOf).collect(joining(" | ", "= ", "")).stripTrailing())
        .collect(joining("\n"));
  }
}
