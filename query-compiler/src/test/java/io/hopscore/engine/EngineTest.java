package io.hopscore.engine;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limit;
import io.hopscore.core.Limits;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EngineTest {
  private static final String ENDLESS =
      "SELECT SUM((a.weight + b.weight + c.weight) % 2) FROM dt a, dt b, dt c";

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          SELECT * FROM docs                          | NOT_FOUND        | Unknown table docs (line 1, column 15). Did you mean doc?
          SELECT id,~ titel FROM doc                  | INVALID_ARGUMENT | Unknown column titel (line 2, column 2). Did you mean Title?
          SELECT d.nothing FROM doc d                 | INVALID_ARGUMENT | The columns are id, year, Title.
          SELEC 1                                     | INVALID_ARGUMENT | found SELEC (line 1, column 1). Did you mean SELECT?
          SELECT id FORM doc                          | INVALID_ARGUMENT | near FORM (line 1, column 11). Did you mean
          SELECT id FROM doc WHERE                    | INVALID_ARGUMENT | Syntax error at
          SELECT sqr(id) FROM doc                     | INVALID_ARGUMENT | Unknown function sqr (line 1, column 8). Did you mean sqrt?
          SELECT 'open                                | INVALID_ARGUMENT | This text has no closing ' (line 1, column 8)
          SELECT doc FROM dt, da                      | INVALID_ARGUMENT | doc is ambiguous (line 1, column 8)
          SELECT year, COUNT(*) FROM doc              | INVALID_ARGUMENT | year is not grouped (line 1, column 8)
          SELECT Title * 2 FROM doc                   | INVALID_ARGUMENT | Cannot apply * to (TEXT, INTEGER)
          SELECT 1; SELECT 2                          | INVALID_ARGUMENT | one statement at a time
          SELECT ?                                    | INVALID_ARGUMENT | This parameter has no value
          SELECT * FROM doc ASOF JOIN dt ON id = doc  | INVALID_ARGUMENT | needs exactly one inequality
          SELECT id FROM doc USING SAMPLE 105%        | INVALID_ARGUMENT | percentage must be from 0 to 100
          FROM doc POSITIONAL JOIN dt                 | INVALID_ARGUMENT | POSITIONAL JOIN is not supported
          FROM doc LEFT JOIN dt ON random() < 0.5     | INVALID_ARGUMENT | random in a join
          SELECT lower(Title FOR 2) FROM doc          | INVALID_ARGUMENT | FROM or FOR among the arguments of lower
          SELECT [1] + 1                              | INVALID_ARGUMENT | Cannot apply + to (BIGINT[], BIGINT)
          SELECT RANK() FROM doc                      | INVALID_ARGUMENT | rank needs OVER
          SELECT * FROM rnge(3)                       | INVALID_ARGUMENT | rnge is not supported (line 1, column 15). Did you mean range?
          SELECT (SELECT id FROM doc)                 | INVALID_ARGUMENT | has 3000 rows
          FROM doc WHERE (SELECT SUM(id)) > 1         | INVALID_ARGUMENT | only an outer query's columns
          SELECT 1 FROM doc WHERE RANK() OVER () = 1  | INVALID_ARGUMENT | cannot stand here (line 1, column 25)
          SELECT medain(id) OVER () FROM doc          | INVALID_ARGUMENT | Did you mean median
          SELECT id * 9223372036854775807 FROM doc    | INVALID_ARGUMENT | Integer overflow
          SELECT SUM(9223372036854775807) FROM doc    | INVALID_ARGUMENT | Integer overflow
          SELECT LN(id) FROM doc                      | INVALID_ARGUMENT | Cannot take the logarithm of zero
          SELECT * FROM doc WHERE id = 'x'            | INVALID_ARGUMENT | Cannot convert 'x' to an integer
          SELECT TIMESTAMP '2020-01-01 10:00+02'      | INVALID_ARGUMENT | Cast it to TIMESTAMPTZ
          SELECT 1234.5::DECIMAL(4, 1)                | INVALID_ARGUMENT | to DECIMAL(4, 1)
          SELECT 1 FROM dt JOIN da USING (dog)        | INVALID_ARGUMENT | has no column dog (line 1, column 33). Did you mean doc?
          DESCRIBE dx                                 | NOT_FOUND        | Did you mean da or dt?
          """)
  void aMistakeIsNamed(String sql, Code code, String message) {
    try (Engine engine = Library.open(directory, Options.defaults())) {
      assertFails(engine, sql.replace('~', '\n'), code, message);
    }
  }

  @Test
  void longListsAreAnsweredAndLongChainsAreRefused() {
    try (Engine engine = Library.open(directory, Options.defaults())) {
      String ids = IntStream.range(0, 5000).mapToObj(Integer::toString).collect(joining(", "));
      assertThat(
              Answer.of(engine, "SELECT COUNT(*) FROM doc WHERE id IN (NULL, " + ids + ")").text())
          .isEqualTo("3000");
      assertThat(Answer.of(engine, "SELECT 2 = ANY(?)", List.of(1, 2)).text()).isEqualTo("true");
      assertFails(
          engine,
          "SELECT ('1' || id) + 1 FROM doc",
          Code.INVALID_ARGUMENT,
          "Cannot apply + to (TEXT, INTEGER)");
      assertThat(Answer.of(engine, "SELECT NULL NOT IN ?", List.of()).text()).isEqualTo("true");
      assertFails(
          engine,
          "SELECT 1" + " + id".repeat(20_000) + " FROM doc",
          Code.INVALID_ARGUMENT,
          "nested too deeply");
    }
  }

  @Test
  void parametersMayBeNullsListsAndDates() {
    try (Engine engine = Library.open(directory, Options.defaults())) {
      assertThat(
              Answer.of(
                      engine,
                      "SELECT id FROM doc WHERE id IN ? ORDER BY id LIMIT ?",
                      List.of(9, 3, 3, -1, 5),
                      2)
                  .text())
          .isEqualTo("3\n5");
      assertThat(Answer.of(engine, "SELECT COUNT(*) FROM doc WHERE id IN (?)", List.of()).text())
          .isEqualTo("0");
      assertThat(
              Answer.of(engine, "SELECT COUNT(*) FROM doc WHERE id = ? OR id = ?", null, 1).text())
          .isEqualTo("1");
      assertThat(Answer.of(engine, "SELECT $1 > '2020-01-01'", LocalDate.of(2020, 1, 2)).text())
          .isEqualTo("true");
    }
  }

  @Test
  void describeShowsEachIndexWithItsEncodingAndBytes() {
    try (Engine engine = Library.open(directory, Options.defaults())) {
      Answer.of(engine, Library.SIMILAR.formatted(1));
      Answer described = Answer.of(engine, "DESCRIBE dt");
      assertThat(described.rows().get(0).subList(0, 5))
          .containsExactly("doc", "BIGINT", null, 3000L, 0L);
      assertThat((String) described.rows().get(0).get(6))
          .matches(
              "chunks: elements \\d+ B; chunk dictionaries: block-packed \\d+ B; by doc, term: offsets \\d+ B; by term, doc: block-packed \\d+ B");
    }
  }

  @Test
  void dropAnswersWithItsCountAndSparesAStatementAlreadyPrepared() {
    try (Engine engine = Library.open(directory, Options.defaults());
        BufferAllocator allocator = new RootAllocator();
        Prepared earlier =
            engine
                .session(User.OWNER)
                .prepare(new Request("SELECT * FROM da"), new Cancellation())) {
      assertThat(Answer.of(engine, "DROP TABLE DA").text()).isEqualTo("6000");
      assertThat(Answer.of(engine, "DROP TABLE IF EXISTS da").text()).isEqualTo("0");
      assertThat(Answer.of(engine, "SHOW TABLES").text()).isEqualTo("doc\ndt");
      assertFails(engine, "SELECT * FROM da", Code.NOT_FOUND, "Unknown table da");
      AtomicInteger rows = new AtomicInteger();
      earlier.run(allocator, batch -> rows.addAndGet(batch.getLength()));
      assertThat(rows).hasValue(6000);
    }
  }

  @Test
  void limitsStopAQueryAndGiveItsMemoryBack() {
    try (Engine engine =
        Library.open(
            directory,
            Options.defaults()
                .withMemory(16 << 20)
                .withLimits(Limits.OWNER.with(Limit.RUNNING_TIME, 3000)))) {
      assertFails(engine, ENDLESS, Code.TIMED_OUT, "3000 ms");
      assertFails(
          engine,
          "SELECT string_agg(repeat('x', 9000) || doc, ',') FROM dt",
          Code.RESOURCE_EXHAUSTED,
          "--memory");
      assertThat(engine.budget().freeBytes()).isEqualTo(16 << 20);
    }
  }

  @Test
  void aLimitWithoutAnOrderStopsEarly() {
    try (Engine engine = Library.open(directory, Options.defaults())) {
      assertThat(Answer.of(engine, "SELECT a.doc FROM dt a, dt b, dt c LIMIT 3").rows()).hasSize(3);
    }
  }

  private static void assertFails(Engine engine, String sql, Code code, String message) {
    assertThatThrownBy(() -> Answer.of(engine, sql))
        .hasMessageContaining(message)
        .isInstanceOfSatisfying(HopscoreException.class, e -> assertThat(e.code()).isEqualTo(code));
  }
}
