package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.text.TextOptions;
import io.hopscore.ingest.text.TextOptions.Form;
import io.hopscore.ingest.text.TextOptions.Uneven;
import io.hopscore.ingest.text.TextOptions.Values;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** In the tables of cases, a tilde ends a line. */
class TextBatchesTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      textBlock =
          """
          a,b~x,\\N~y,"\\N"~z,NA > [a, b] [[x, null], [y, \\N], [z, NA]] >
          phone,n~+4915112345678,+5~,-1 > [phone, n] [[+4915112345678, 5], [null, -1]] >
          a,A,a_1~1,2,3 > [a, A_2, a_1] [[1, 2, 3]] > Named column 2 A_2
          a,b~1,2~a,b~3,4 > [a, b] [[1, 2], [3, 4]] > 1 repeat of the header, from line 3
          a,b~1,2~,~,~3,4 > [a, b] [[1, 2], [3, 4]] > 2 rows of empty fields, from line 3
          `#,name~1,x` > [#, name] [[1, x]] >
          `#name,city~Al,Oslo` > [name, city] [[Al, Oslo]] > comment at line 1 for the header
          at,n~2024-01-31 10:00,1~NaT,2 > [at, n] [[2024-01-31T10:00, 1], [null, 2]] >
          a,b,,~1,2,3, > [a, b, column2] [[1, 2, 3]] >
          a;b~1,5;1.234~2;7 > [a, b] [[1.5, 1234], [2.0, 7]] > b is read with decimal commas
          a,b~"1,05","2,5" > [a, b] [[1.05, 2.5]] >
          a,b~"1,234",x > [a, b] [[1234, x]] > commas between thousands
          net, kg;gross, kg~1,5;2,5 > [net, kg, gross, kg] [[1.5, 2.5]] >
          n,m~1'234.5,1 > [n, m] [[1234.5, 1]] >
          a,b~,1~2,1~x,1 > [a, b] [[null, 1], [2, 1], [x, 1]] > a is text, since line 4 has 'x'
          day,n~1/31/24,1 > [day, n] [[1/31/24, 1]] > years of two digits
          at~2024-01-31 10:00:00.1234567 > [at] [[2024-01-31T10:00:00.123456700]] >
          at,n~"1/31/2024, 1:05:00 PM",1 > [at, n] [[2024-01-31T13:05, 1]] >
          {"a": 1.234, "b": 1}~{"b": "NA"} > [a, b] [[1.234, 1], [null, null]] >
          `# An export~{"a": 1}` > [a] [[1]] >
          """)
  void readsWhatTheFileMeans(String text, String expected, @Nullable String note)
      throws IOException {
    TextTable table = read(text, TextOptions.DETECT);
    assertThat(table.names() + " " + table.rows()).isEqualTo(expected);
    if (note == null) {
      assertThat(table.notes()).isEmpty();
    } else {
      assertThat(table.notes()).singleElement().asString().contains(note);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      textBlock =
          """
          a,b~1,2~3~4,5 > line 3 > column b > --uneven pad
          a,b~1,2~3,4,5~6,7 > line 3 > column b > --uneven skip
          a,b~1,"x"y > line 2 > column b > --quote none
          a\tb~1\t"~2\t"~3\tx > line 2 > column b > --quote none
          a,b~1,01/02/2024 > line 2 > column b > --dates
          a\tb~1\t1,234 > line 2 > column b > --decimal
          a,b~"1,05",1.234 > line 2 > column b > --decimal
          1,,x~2,5,y~3,6,z > line 1 > looks like data > --columns
          id,price~,$~1,2~3,4 > line 2 > column price > looks like a header
          1,2 > line 1 > looks like data > --columns
          id,,~1,a,b~2,c,d > line 1 > title or the header > --skip 0
          `# by me, today~name,city~Al,Oslo` > line 1 > remark or the header > --skip 1
          name~Doe, Jane~Roe, Rick > line 1 > only column > --skip 1
          `# sales, by day~day,n~a,1~b,2~c,3` > line 2 > column by day > --skip 1
          city,n~Oslo,1~Rome,2~Total,3 > line 4 > totals > --footer 1
          id,n~1,1~2,2~Source: us,~Printed today, > line 4 > remark > --footer 2
          [[1, 2],~[3, 4]] > line 1 > not a JSON > object
          [~1,~2~] > line 2 > not a JSON > object
          {"a": "\\ud800"} > line 1 > column a > surrogate
          """)
  void stopsWhereItWouldHaveToGuess(String text, String line, String place, String option) {
    assertThatThrownBy(() -> read(text, TextOptions.DETECT))
        .isInstanceOf(HopscoreException.class)
        .hasMessageContainingAll(line, place, option);
  }

  @Test
  void aCodeAboveItsLikeIsNoName() throws IOException {
    String rows = "~Norway,NO~Italy,IT".repeat(5);
    assertThatThrownBy(() -> read("Chile,CL" + rows, TextOptions.DETECT))
        .hasMessageContainingAll("looks like data", "--columns");
    assertThat(read("NAME,ID" + rows, TextOptions.DETECT).rows()).hasSize(10);
    assertThat(read("name,cc" + rows, TextOptions.DETECT).rows()).hasSize(10);
  }

  @Test
  void fencedJsonIsRefusedAsJson() {
    assertThatThrownBy(() -> read("```json~{\"a\": 1, \"b\": 2}~```", TextOptions.DETECT))
        .hasMessageContainingAll("line 1", "not valid JSON");
  }

  @Test
  void unevenRowsArePaddedOrSkippedOnRequest() throws IOException {
    TextTable padded = read("a,b~1,2~3~4,5", form(List.of(), Uneven.PAD));
    assertThat(padded.rows()).hasToString("[[1, 2], [3, null], [4, 5]]");
    assertThat(padded.notes()).containsExactly("Added nulls to 1 short row, from line 3.");
    TextTable skipped = read("a,b~1,2~3~4,5,6~7,8", form(List.of(), Uneven.SKIP));
    assertThat(skipped.rows()).hasToString("[[1, 2], [7, 8]]");
    assertThat(skipped.notes()).containsExactly("Left out 2 uneven rows, from line 3.");
  }

  @Test
  void withoutAHeaderRowsThatStartLikeCommentsAreData() throws IOException {
    assertThat(read("#fff,1~#000,2~red,3", form(List.of("colour", "n"), Uneven.REFUSE)).rows())
        .hasToString("[[#fff, 1], [#000, 2], [red, 3]]");
  }

  @Test
  void theGivenOrderHoldsForEveryDate() throws IOException {
    Values monthFirst = new Values(List.of(), false, Map.of(), null, false);
    assertThat(read("a,b~01.02.1970,1/3/70", new TextOptions(Form.DETECT, monthFirst)).rows())
        .hasToString("[[1, 2]]");
  }

  @Test
  void aGivenTypeStillTakesItsSpellingFromTheWholeColumn() throws IOException {
    assertThat(read("a;b~1,234;x~007,5;y", typed("a", "double")).rows())
        .hasToString("[[1.234, x], [7.5, y]]");
    assertThatThrownBy(() -> read("a,b~1,x~two,y", typed("A", "int")))
        .hasMessageContainingAll("line 3", "column a", "--types");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      textBlock =
          """
          decimal > 100000000000000000.01~-1e-3~NA > Decimal(21, 3, 128) [100000000000000000.010, -0.001, null]
          decimal > 1.234,5~1.234 > Decimal(5, 1, 128) [1234.5, 1234.0]
          decimal > 1e40~1 > Decimal(41, 0, 256) [10000000000000000000000000000000000000000, 1]
          bool > t~F~1~0~Yes~n > Bool [true, false, true, false, true, false]
          time > 0:00:01.5~1:05 PM > Time(NANOSECOND, 64) [1500000000, 47100000000000]
          timestamp > 1970-01-01 01:00+01 > Timestamp(MICROSECOND, null) [1970-01-01T00:00]
          timestamptz > 1970-01-01 00:00:01 > Timestamp(MICROSECOND, UTC) [1000000]
          """)
  void aGivenTypeHasMoreSpellings(String type, String values, String expected) throws IOException {
    TextTable table = read("a;b~" + values.replace("~", ";x~") + ";x", typed("a", type));
    assertThat(
            table.fields().get(0).getType()
                + " "
                + Lists.transform(table.rows(), row -> row.get(0)))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"NaN", "1e80", "1e-80"})
  void aDecimalHoldsEveryValueExactly(String value) {
    assertThatThrownBy(() -> read("a,b~1,x~" + value + ",y", typed("a", "decimal")))
        .hasMessageContainingAll("line 3", "column a", "decimal");
  }

  @Test
  void anOffsetGivesAColumnAZone() throws IOException {
    TextTable table =
        read("a,b~1970-01-01T00:00Z,1970-01-01 01:00+01~,1970-01-01", TextOptions.DETECT);
    assertThat(table.fields())
        .hasToString("[a: Timestamp(MICROSECOND, UTC), b: Timestamp(MICROSECOND, UTC)]");
    assertThat(table.rows()).hasToString("[[0, 0], [null, 0]]");
    assertThat(table.notes()).singleElement().asString().startsWith("b has times with and without");
  }

  @Test
  void aValueThatTheTableCannotTakeIsNamed() {
    TextOptions options = TextOptions.DETECT.withHints(Map.of("n", Type.INTEGER));
    assertThatThrownBy(() -> read("id,n~1,2~2,?~3,4", options))
        .hasMessageContainingAll("line 3 has '?'", "column n", "integer", "--null");
    assertThatThrownBy(() -> read("id,n~1,\"2,5\"", options))
        .hasMessageContainingAll("column n", "--decimal comma");
  }

  @Test
  void anExcludedColumnRaisesNoDoubt() throws IOException {
    assertThat(read("a,b~1,01/02/2024", TextOptions.DETECT.without(List.of("B"))).rows())
        .hasSize(1);
  }

  @Test
  void numbersOfJsonHaveNoDecimalComma() throws IOException {
    Values comma = new Values(List.of("-"), false, Map.of(), true, null);
    assertThat(read("{\"a\": 1.234}~{\"a\": \"-\"}", new TextOptions(Form.DETECT, comma)).rows())
        .hasToString("[[1.234], [null]]");
  }

  @Test
  void hintsKeepTextAsItIsSpelledAndTypeEmptyColumns() throws IOException {
    TextOptions options =
        TextOptions.DETECT.withHints(
            Map.of("CODE", Type.TEXT, "day", Type.DATE, "n", Type.INTEGER, "other", Type.TEXT));
    for (String text :
        List.of("code,Day,n~1.50,NA,2.5", "{\"code\": 1.50, \"Day\": null, \"n\": 2.5}")) {
      TextTable table = read(text, options);
      assertThat(table.types()).containsExactly("Utf8", "Date", "FloatingPoint");
      assertThat(table.rows()).hasToString("[[1.50, null, 2.5]]");
    }
  }

  @Test
  void arraysAreListsAndObjectsAreStructsAndMixturesAreText() throws IOException {
    TextTable table =
        read(
            """
            {"n": [1, null], "tags": [], "deep": [[1], 2], "object": {"n": [3]}, "mixed": 1, "id": 1}
            {"id": 2, "tags": ["é", 7], "mixed": [1], "n": null}
            {"n": [2.5], "id": 3}
            """,
            TextOptions.DETECT);
    assertThat(table.types()).containsExactly("List", "List", "List", "Struct", "Utf8", "Int");

    assertThat(table.rows().toString().replace("\"", ""))
        .isEqualTo(
            "[[[1.0,null], [], [[1],2], {n:[3]}, 1, 1], [null, [é,7], null, null, [1], 2],"
                + " [[2.5], null, null, null, null, 3]]");
  }

  @Test
  void listsStayWithTheirRowsAcrossBatches() throws IOException {
    String text =
        IntStream.range(0, 80_000)
            .mapToObj(i -> i % 3 == 0 ? "{}" : "{\"n\": [" + i + ", " + -i + "]}")
            .collect(Collectors.joining("~"));
    assertThat(read(text, TextOptions.DETECT).rows().stream().map(row -> row.get(0)).toList())
        .isEqualTo(
            IntStream.range(0, 80_000)
                .mapToObj(i -> i % 3 == 0 ? null : List.of((long) i, (long) -i))
                .toList());
  }

  @Test
  void eachPassReportsItsWayThroughAllTheFiles() throws IOException {
    String text = "a,b\n" + "1234567,some text\n".repeat(100_000);
    List<Path> files = List.of(write("first", text), write("second", text));
    Map<String, List<Long>> reports = new LinkedHashMap<>();
    Progress progress =
        (step, doneBytes, totalBytes) -> {
          assertThat(totalBytes).isEqualTo(2L * text.length());
          reports.computeIfAbsent(step, name -> new ArrayList<>()).add(doneBytes);
        };
    assertThat(TextTable.read(files, TextOptions.DETECT, progress).rows()).hasSize(200_000);
    assertThat(reports.keySet())
        .containsExactly("Checking the encoding", "Inferring types", "Reading");
    assertThat(reports.values())
        .allSatisfy(
            done ->
                assertThat(done)
                    .isSorted()
                    .hasSizeGreaterThan(3)
                    .startsWith(0L)
                    .endsWith(2L * text.length()));
  }

  @Test
  void aDoubtNamesTheFileThatItIsIn() throws IOException {
    List<Path> files = List.of(write("a", "d\n01/01/2024\n"), write("b", "d\n01/02/2024\n"));
    List<Path> told = new ArrayList<>();
    assertThatThrownBy(() -> new TextFiles(files, TextOptions.DETECT, told::add, Progress.NONE))
        .hasMessageContaining("01/02/2024");
    assertThat(told).endsWith(files.get(1));
  }

  private Path write(String name, String text) throws IOException {
    return Files.writeString(directory.resolve(name), text);
  }

  private static TextOptions form(List<String> columns, Uneven uneven) {
    return new TextOptions(
        new Form(columns, false, null, null, null, null, null, null, uneven, null, null),
        Values.DETECT);
  }

  private static TextOptions typed(String column, String type) {
    return new TextOptions(
        Form.DETECT, new Values(List.of(), false, Map.of(column, type), null, null));
  }

  private static TextTable read(String text, TextOptions options) throws IOException {
    return TextTable.read(text.replace('~', '\n').getBytes(UTF_8), options);
  }
}
