package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Lists;
import io.hopscore.core.Type;
import io.hopscore.ingest.text.TextOptions;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Different texts stay different values. In the tables of cases, a tilde ends a line. */
class NumberProfileTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      textBlock =
          """
          v~1500000000000000001.0~1500000000000000002.0 > Decimal [1500000000000000001.0, 1500000000000000002.0]
          v~9007199254740992.0~9007199254740993.0 > Decimal [9007199254740992.0, 9007199254740993.0]
          v~1.500000000000000001e18~2 > Decimal [1500000000000000001, 2]
          v~1700000000.123456789~1700000000.123456788 > Decimal [1700000000.123456789, 1700000000.123456788]
          v;n~123456789012345,65;1~0,5;2 > Decimal [123456789012345.65, 0.50]
          v~1500000000000000001.0~inf > Utf8 [1500000000000000001.0, inf]
          {"v": 1500000000000000001.0}~{"v": 0.25} > Decimal [1500000000000000001.00, 0.25]
          {"v": [1500000000000000001.5, 2]} > List [[1500000000000000001.5,2.0]]
          v~1E5~10E4~100000 > Utf8 [1E5, 10E4, 100000]
          v~2310009E13~NA > Utf8 [2310009E13, NA]
          v~12e45~30771 > Utf8 [12e45, 30771]
          v~+123~123 > Utf8 [+123, 123]
          v~007~7 > Utf8 [007, 7]
          v;n~192.168.100.200;1,5~10.100.100.001;2 > Utf8 [192.168.100.200, 10.100.100.001]
          v,n~"2.1",1~"2.10",2 > Utf8 [2.1, 2.10]
          v,n~2,1~"2.0",2 > Utf8 [2, 2.0]
          """)
  void keepsWhatANumberWouldLose(String text, String expected) throws IOException {
    TextTable table = read(text, TextOptions.DETECT);
    assertThat(firstColumn(table)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      textBlock =
          """
          v~0.30000000000000004~0.00012345678901234567 > FloatingPoint [0.30000000000000004, 1.2345678901234567E-4]
          v~1.000000000000000056e-01~0.10000000000000000555 > FloatingPoint [0.1, 0.1]
          v~1234.560000000000000000~9007199254740992.0 > FloatingPoint [1234.56, 9.007199254740992E15]
          v~1e+05~3 > FloatingPoint [100000.0, 3.0]
          v~1e0~3e8~500 > FloatingPoint [1.0, 3.0E8, 500.0]
          v~1125899906842624.3 > FloatingPoint [1.1258999068426242E15]
          {"v": 13045.497049984072874} > FloatingPoint [13045.497049984073]
          v~1e5~2.5 > FloatingPoint [100000.0, 2.5]
          {"v": 1E5} > FloatingPoint [100000.0]
          v~+5~0~-3 > Int [5, 0, -3]
          v;n~1.200.100.000;1~5.300.000;2 > Int [1200100000, 5300000]
          v,n~"19.90",1~"5.00",2 > FloatingPoint [19.9, 5.0]
          v,n~"4.0",1~"3.75",2 > FloatingPoint [4.0, 3.75]
          v,n~"1,234.50",1~7,2 > FloatingPoint [1234.5, 7.0]
          v,n~"2.5","1"~"2.50","2" > FloatingPoint [2.5, 2.5]
          """)
  void ordinaryNumbersAreNumbers(String text, String expected) throws IOException {
    assertThat(firstColumn(read(text, TextOptions.DETECT))).isEqualTo(expected);
  }

  @Test
  void aPrintedDoubleIsADoubleHoweverManyPlacesItHas() throws IOException {
    Random random = new Random(5);
    String values =
        random
            .doubles(2_000)
            .mapToObj(value -> new BigDecimal(value * Math.pow(10, random.nextInt(20))))
            .map(exact -> exact.setScale(1 + random.nextInt(25), RoundingMode.HALF_EVEN))
            .map(BigDecimal::toPlainString)
            .collect(Collectors.joining("~"));
    assertThat(read("v~" + values, TextOptions.DETECT).types()).containsExactly("FloatingPoint");
  }

  @Test
  void aDoubleAsJavaAndSparkPrintItIsADouble() throws IOException {
    Random random = new Random(7);
    String values =
        random
            .doubles(50_000)
            .mapToObj(value -> Double.toString(value * Math.pow(10, random.nextInt(25))))
            .collect(Collectors.joining("~"));
    TextTable table = read("v~" + values, TextOptions.DETECT);
    assertThat(table.notes()).isEmpty();
    assertThat(table.types()).containsExactly("FloatingPoint");
  }

  @Test
  void theNoteNamesTheValueAndTheOption() throws IOException {
    assertThat(read("v~7~1E5", TextOptions.DETECT).notes())
        .containsExactly(
            "v is text, since line 3 has '1E5', which may be a code. For numbers, give --types v=double.");
  }

  @Test
  void aTableOfDoublesTakesNumbersButNoIdsThatItWouldRound() throws IOException {
    TextOptions append = TextOptions.DETECT.withHints(Map.of("v", Type.DOUBLE));
    assertThat(firstColumn(read("v~1E5", append))).isEqualTo("FloatingPoint [100000.0]");
    assertThat(firstColumn(read("v~0.33333333333333333333", append)))
        .isEqualTo("FloatingPoint [0.3333333333333333]");
    assertThatThrownBy(() -> read("v~1500000000000000001.0", append))
        .hasMessageContainingAll("line 2", "more digits than a double", "--types v=double");
  }

  private static String firstColumn(TextTable table) {
    return table.types().get(0) + " " + Lists.transform(table.rows(), row -> row.get(0));
  }

  private static TextTable read(String text, TextOptions options) throws IOException {
    return TextTable.read(text.replace('~', '\n').getBytes(UTF_8), options);
  }
}
