package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.text.TextOptions;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

class DelimitedFuzzTest {
  private static final TextOptions AS_WRITTEN =
      new TextOptions(
          new TextOptions.Form(
              List.of(), true, ',', '"', false, UTF_8, 0, 0, TextOptions.Uneven.REFUSE, null, null),
          new TextOptions.Values(List.of(), true, Map.of(), null, null));
  private static final TextOptions MENDING =
      new TextOptions(
          new TextOptions.Form(
              List.of("a", "b"),
              false,
              null,
              null,
              null,
              null,
              null,
              1,
              TextOptions.Uneven.PAD,
              null,
              null),
          new TextOptions.Values(List.of("-"), false, Map.of("a", "int"), true, false));

  /** Any bytes give a table or a refusal. Quoted as fields, any texts come back as they are. */
  @FuzzTest
  void files(byte[] input) throws IOException {
    for (TextOptions options : List.of(TextOptions.DETECT, MENDING)) {
      try {
        TextTable table = TextTable.read(input, options);
        assertThat(table.fields()).isNotEmpty();
      } catch (HopscoreException e) {
        assertThat(e.getMessage()).doesNotContain("changed in the column", "(null)");
      }
    }
    String[] texts = new String(input, UTF_8).split("[;|]", -1);
    List<List<String>> rows =
        IntStream.range(0, texts.length).mapToObj(i -> List.of(texts[i], "row " + i)).toList();
    String file =
        rows.stream()
            .map(row -> '"' + row.get(0).replace("\"", "\"\"") + "\"," + row.get(1))
            .collect(Collectors.joining("\r\n", "text,number\n", ""));
    assertThat(TextTable.read(file.getBytes(UTF_8), AS_WRITTEN).rows()).isEqualTo(rows);
  }
}
