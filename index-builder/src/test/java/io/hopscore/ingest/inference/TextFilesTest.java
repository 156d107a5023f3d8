package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import io.hopscore.ingest.file.FileBatches;
import io.hopscore.ingest.text.TextOptions;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class TextFilesTest {
  @TempDir Path directory;

  @Test
  void typesComeFromTheWholeColumn() throws IOException {
    String text =
        """
        n,late,zip,flag,day,moment,note,huge
        1,1,01234,true,2024-01-31,2024-01-31,NA,1
        NA,2.5,7,FALSE,,2024-01-31 09:00:00,"",99999999999999999999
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
        .containsExactly("[a double, b text]", "[1.5, x;\ny]");
  }

  @Test
  void optionsOverrideWhatWouldBeInferred() throws IOException {
    TextOptions options =
        new TextOptions(
            new TextOptions.Form(
                List.of("a", "b"),
                false,
                '|',
                null,
                null,
                null,
                1,
                1,
                TextOptions.Uneven.REFUSE,
                null,
                null),
            new TextOptions.Values(List.of("-"), false, Map.of("A", "text"), null, null));
    assertThat(read("x\n1|-\n2|3\nend\n\n", options))
        .containsExactly("[a text, b integer]", "[1, null]", "[2, 3]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      value = {
        "a,b/1,2/3/>line 3 has 1 field,",
        "a,b/1,\"2/>at line 2",
        "a,b/01-02-2024,1/>--dates day-first",
        "a;b/1.234;x/>--decimal point",
        "a,b/1,2/3,4/Total,6/>--footer 1",
        "a,b/kg,m/1,2/3,4/5,6/>looks like a header",
        "{\"a\": 1}/{\"a\": }>line 2, column",
        "''>the file is empty",
        "{\"\": 1}>a column has no name",
        "1,x/2,y/>its first row looks like data",
        "PAR1\25 cut>its end is missing"
      })
  void aBrokenFileIsNamedWithTheCause(String text, String cause) {
    assertThatThrownBy(() -> read(text.replace('/', '\n'), TextOptions.DETECT))
        .hasMessageContainingAll("table.csv", cause);
  }

  static Stream<String> savedAsPeopleDo() {
    return Stream.of(
        "id,name,price,day\r1,Zoë,1234.5,2024-01-31\r2,NA,NA,2024-02-01",
        "sep=;\nid;name;price;day\n1;Zoë;1.234,5;31.01.2024\n\n2;NA;;01.02.2024\n;;;\n",
        "Prices\n\nid, name, price, day\n1, Zoë, \"1234.5\", 1/31/2024\n2, NA, n/a, 2/1/2024\n",
        "Prices,,,\nid,name,price,day,\n1,Zoë,\"1,234.5\",31 Jan 2024,\n2,NA,\\N,\"Feb 1, 2024\",\n",
        "# A \" comment\n#id\tname\tprice\tday\n1\tZoë\t1.2345e3\t2024/01/31\n2\tNA\t\t2024/02/01\n",
        "'id'|'name'|'price'|'day'\n1|'Zoë'|1234.5|31/01/2024\n2|'NA'||01/02/2024\n",
        """
      {"id": 1, "name": "Zoë", "price": 1234.5, "day": "2024-01-31"}
      {"day": "2024-02-01", "id": 2, "name": "NA"}
      """);
  }

  @ParameterizedTest
  @MethodSource("savedAsPeopleDo")
  void givesTheCleanTableInEveryEncodingAndCompression(String text) throws IOException {
    for (String encoding :
        List.of("UTF-8", "UTF-16", "x-UTF-16LE-BOM", "UTF-16LE", "UTF-16BE", "windows-1252")) {
      byte[] plain = text.getBytes(encoding);
      ByteArrayOutputStream zipped = new ByteArrayOutputStream();
      try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
        out.write(plain);
      }
      for (byte[] bytes : List.of(plain, zipped.toByteArray(), Zstd.compress(plain))) {
        assertThat(read(TextOptions.DETECT, bytes))
            .as(encoding)
            .containsExactly(
                "[id integer, name text, price double, day date]",
                "[1, Zoë, 1234.5, 19753]",
                "[2, NA, null, 19754]");
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      value = {
        ",n/0,5/1,6>[column0 integer, n integer]/[0, 5]/[1, 6]",
        "a,/1,2/3,>[a integer, column1 integer]/[1, 2]/[3, null]",
        "a\tb/1\t2,5>[a integer, b text]/[1, 2,5]",
        "a\tb/1\t\"Up\" again>[a integer, b text]/[1, \"Up\" again]",
        "# Edges/# from to/1 2/3 4>[from integer, to integer]/[1, 2]/[3, 4]",
        "{\"a\": \"1\"}/{\"a\": \"2\"}>[a text]/[1]/[2]"
      })
  void losesNoRowAndInventsNoNumber(String text, String expected) throws IOException {
    assertThat(read(text.replace('/', '\n'), TextOptions.DETECT))
        .containsExactly(expected.split("/", -1));
  }

  @Test
  void aLaterFileWidensAColumn() throws IOException {
    assertThat(read(TextOptions.DETECT, "a\n1\n".getBytes(UTF_8), "a\n2.5\n".getBytes(UTF_8)))
        .containsExactly("[a double]", "[1.0]", "[2.5]");
  }

  private List<String> read(String text, TextOptions options) throws IOException {
    return read(options, text.getBytes(UTF_8));
  }

  private List<String> read(TextOptions options, byte[]... contents) throws IOException {
    List<Path> files = new ArrayList<>();
    for (byte[] content : contents) {
      files.add(Files.write(directory.resolve(files.size() + "table.csv"), content));
    }
    try (BufferAllocator allocator = new RootAllocator();
        FileBatches batches = new FileBatches(files, options, List.of(), allocator)) {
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
