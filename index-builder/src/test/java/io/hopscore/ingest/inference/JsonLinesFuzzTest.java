package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import com.google.common.primitives.Bytes;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.text.TextOptions;
import java.io.IOException;
import java.util.List;

class JsonLinesFuzzTest {
  private static final byte[] START = "{}\n".getBytes(UTF_8);

  /** Any bytes give a table or a refusal, and twice the lines give twice the rows. */
  @FuzzTest
  void files(byte[] input) throws IOException {
    byte[] once = Bytes.concat(START, input, new byte[] {'\n'});
    TextTable table;
    try {
      table = TextTable.read(once, TextOptions.DETECT);
    } catch (HopscoreException e) {
      assertThat(e.getMessage()).doesNotContain("changed in the column", "(null)");
      return;
    }
    // Too short a text may pass for UTF-16, and then its bytes cannot simply be repeated.
    if (table.notes().stream().noneMatch(note -> note.contains("UTF-16"))) {
      TextTable twice = TextTable.read(Bytes.concat(once, once), TextOptions.DETECT);
      List<List<Object>> rows = twice.rows();
      assertThat(twice.fields()).isEqualTo(table.fields());
      assertThat(rows.subList(0, rows.size() / 2)).isEqualTo(table.rows());
      assertThat(rows.subList(rows.size() / 2, rows.size())).isEqualTo(table.rows());
    }
  }
}
