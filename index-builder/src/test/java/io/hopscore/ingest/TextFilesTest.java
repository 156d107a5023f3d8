package io.hopscore.ingest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TextFilesTest {
  @TempDir Path directory;

  @Test
  void typesComeFromTheWholeColumn() throws IOException {
    String text =
        """
        n,late,zip,flag,day,moment,note,huge
        1,1,01234,true,2024-01-31,2024-01-31,NA,1
        NA,2.5,7,FALSE,,2024-01-31 10:00:00+01,"",99999999999999999999
        """;
    assertThat(read(text, TextOptions.DETECT))
        .containsExactly(
            "[n integer, late double, zip text, flag boolean, day date, moment timestamp, note text, huge text]",
            "[1, 1.0, 01234, true, 19753, 2024-01-31T00:00, NA, 1]",
            "[null, 2.5, 7, false, null, 2024-01-31T09:00, , 99999999999999999999]");
  }

  @Test
  void findsTheDelimiterAndSkipsAByteOrderMark() throws IOException {
    assertThat(read("\uFEFFa;b\r\n1,5;\"x;\ny\"\r\n\r\n", TextOptions.DETECT))
        .containsExactly("[a text, b text]", "[1,5, x;\ny]");
  }

  @Test
  void optionsOverrideWhatWouldBeInferred() throws IOException {
    TextOptions options =
        new TextOptions(List.of("a", "b"), false, '|', List.of("-"), false, Map.of("A", "text"));
    assertThat(read("1|-\n2|3\n", options))
        .containsExactly("[a text, b integer]", "[1, null]", "[2, 3]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      value = {
        "a,b/1,2/3/>line 3 has 1 fields",
        "a,b/1,\"2/>after line 1",
        "''>the file is empty",
        "1,x/2,y/>its first row looks like data",
        "PAR1 cut>its end is missing"
      })
  void aBrokenFileIsNamedWithTheCause(String text, String cause) {
    assertThatThrownBy(() -> read(text.replace('/', '\n'), TextOptions.DETECT))
        .hasMessageContainingAll("table.csv", cause);
  }

  private List<String> read(String text, TextOptions options) throws IOException {
    Path file = Files.writeString(directory.resolve("table.csv"), text);
    try (BufferAllocator allocator = new RootAllocator();
        FileBatches batches = new FileBatches(List.of(file), options, List.of(), allocator)) {
      List<String> lines = new ArrayList<>(List.of(batches.columns().toString()));
      VectorSchemaRoot root = batches.getVectorSchemaRoot();
      while (batches.loadNextBatch()) {
        IntStream.range(0, root.getRowCount())
            .forEach(
                row ->
                    lines.add(
                        root.getFieldVectors().stream()
                            .map(vector -> vector.getObject(row))
                            .toList()
                            .toString()));
      }
      return lines;
    }
  }
}
