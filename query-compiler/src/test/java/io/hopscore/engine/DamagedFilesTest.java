package io.hopscore.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.api.HopscoreException;
import io.hopscore.store.change.Layering;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that go bad after a query has mapped and verified them. */
@SuppressWarnings("NullAway.Init")
class DamagedFilesTest {
  private static final String FIRST = "SELECT name FROM t WHERE id = 1";

  @TempDir Path directory;
  private Engine engine;
  private Path file;

  @BeforeEach
  void queryATable() throws IOException {
    engine =
        new Engine(
            directory, Options.defaults().withLayering(Layering.DEFAULT.withoutBackground()));
    Answer.of(
        engine,
        """
        CREATE TABLE t (KEY (id)) AS
        WITH RECURSIVE r(n) AS (SELECT 1 UNION SELECT n + 1 FROM r WHERE n < 900)
        SELECT n AS id, n % 30 AS herd, CASE WHEN n = 1 THEN 'zebra' ELSE 'ant' END AS name FROM r""");
    file = fileWith("zebra");
    Answer.of(engine, "CREATE TABLE other AS SELECT 'gnu' AS name");
    assertThat(Answer.of(engine, FIRST).text()).isEqualTo("zebra");
  }

  @AfterEach
  void close() {
    engine.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "COMPACT TABLE t",
        "DELETE FROM t WHERE id > 800",
        "DELETE FROM t WHERE id = 5",
        "UPDATE t SET herd = 0 WHERE id = 1",
        "INSERT INTO t VALUES (901, 1, 'zdbra')",
        "INSERT INTO t SELECT * FROM t",
        "INSERT INTO other SELECT name FROM t",
        "CREATE TABLE copy AS SELECT * FROM t",
        "CREATE OR REPLACE TABLE t AS SELECT * FROM t",
        "SELECT COUNT(*) FROM t a JOIN t b USING (herd) WHERE a.id = 1",
        "EXPORT STORE"
      })
  void nothingCopiesAFlippedBit(String sql) throws IOException {
    rot(file, "zebra");
    assertDamaged(sql, file);
    assertDamaged(FIRST, file);
    assertThat(damagedFiles()).containsExactly(file.getFileName().toString());
    assertThat(Answer.of(engine, "SELECT * FROM other").text()).isEqualTo("gnu");
    assertThat(Answer.of(engine, "DROP TABLE t").text()).isEqualTo("900");
    assertThat(damagedFiles()).isEmpty();
  }

  @Test
  void aMergeOfUpperLayersDoesNotCopyOne() throws IOException {
    Answer.of(engine, "INSERT INTO t VALUES (901, 1, 'okapi')");
    Answer.of(engine, "INSERT INTO t VALUES (902, 1, 'tapir')");
    assertThat(Answer.of(engine, "SELECT name FROM t WHERE id = 901").text()).isEqualTo("okapi");
    Path layer = fileWith("okapi");
    rot(layer, "okapi");
    engine.settle();
    assertDamaged("SELECT name FROM t WHERE id = 901", layer);
    assertThat(damagedFiles()).containsExactly(layer.getFileName().toString());
  }

  @Test
  void aFileThatFailsACheckFailsQueries() throws IOException {
    rot(file, "zebra");
    assertThat(damagedFiles()).hasSize(1);
    assertDamaged(FIRST, file);
    rot(file, "zdbra");
    assertDamaged(FIRST, file);
    assertThat(damagedFiles()).hasSize(1);
    engine.close();
    engine = new Engine(directory, Options.defaults());
    assertThat(Answer.of(engine, FIRST).text()).isEqualTo("zebra");
  }

  @Test
  void aQueryNoticesThatAFileWasWrittenTo() throws IOException {
    rot(file, "zebra");
    Files.setLastModifiedTime(file, FileTime.fromMillis(0));
    assertDamaged(FIRST, file);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 100})
  void aQueryNoticesThatAFileWasCutShort(int bytes) throws IOException {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      channel.truncate(bytes);
    }
    assertDamaged(FIRST, file);
    assertDamaged("COMPACT TABLE t", file);
  }

  private void assertDamaged(String sql, Path damaged) {
    assertThatThrownBy(() -> Answer.of(engine, sql))
        .isInstanceOfSatisfying(
            HopscoreException.class,
            e -> assertThat(e.code()).isEqualTo(HopscoreException.Code.CORRUPT))
        .hasMessageContaining(damaged.getFileName().toString());
  }

  private List<Object> damagedFiles() {
    return Answer.of(engine, "CHECK STORE").rows().stream()
        .filter(row -> row.get(3) != null)
        .map(row -> row.get(1))
        .toList();
  }

  private Path fileWith(String word) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      for (Path each : files.filter(path -> path.toString().endsWith(".hop")).toList()) {
        if (Files.readString(each, ISO_8859_1).contains(word)) {
          return each;
        }
      }
    }
    throw new AssertionError("No file has " + word);
  }

  /** Flips a bit in a word's second letter as a disk would, with the file's time unchanged. */
  private static void rot(Path path, String word) throws IOException {
    FileTime time = Files.getLastModifiedTime(path);
    int at = Files.readString(path, ISO_8859_1).indexOf(word) + 1;
    try (FileChannel channel = FileChannel.open(path, StandardOpenOption.WRITE)) {
      channel.write(ByteBuffer.wrap(new byte[] {(byte) (word.charAt(1) ^ 1)}), at);
    }
    Files.setLastModifiedTime(path, time);
  }
}
