package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.github.luben.zstd.Zstd;
import com.google.common.primitives.Bytes;
import io.hopscore.ingest.text.TextOptions;
import io.hopscore.ingest.text.TextOptions.Form;
import io.hopscore.ingest.text.TextOptions.Uneven;
import io.hopscore.ingest.text.TextOptions.Values;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Encodings and compression. */
class TextSourceTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "só",
        "Zoë",
        "Größe",
        "créé",
        "è",
        "û",
        "€",
        "–",
        "£5 or £7",
        "25°C",
        "it’s",
        "AÇÃO",
        "Þór",
        "«\u00A0été\u00A0»"
      })
  void aWesternWordIsReadWhereverAndHoweverOftenItComes(String word) throws IOException {
    String prose = "1,the state of the nation and the things that are in the information\n";
    for (String encoding : List.of("UTF-8", "windows-1252")) {
      for (String above : List.of("", prose.repeat(2_000), ("1," + word + "\n").repeat(500))) {
        for (String end : List.of("", "\n")) {
          byte[] file = ("id,name\n" + above + "2," + word + end).getBytes(encoding);
          TextTable table = TextTable.read(file, TextOptions.DETECT);
          assertThat(table.rows()).last().isEqualTo(List.of(2L, word));
          assertThat(table.notes()).containsExactly("Read it as " + encoding + ".");
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
  void unicodeIsReadWithOrWithoutAMark(String encoding) throws IOException {
    for (String mark : List.of("", "\uFEFF")) {
      for (String word : List.of("x", "é", "😀", "東京", "Привет", "ก")) {
        byte[] file = (mark + "id,name\n" + ("1," + word + "\n").repeat(50)).getBytes(encoding);
        TextTable table = TextTable.read(file, TextOptions.DETECT);
        assertThat(table.names()).containsExactly("id", "name");
        assertThat(table.rows()).hasSize(50).containsOnly(List.of(1L, word));
      }
    }
  }

  @Test
  void theSampleMayEndInsideALetter() throws IOException {
    String word = "東京".repeat(100);
    byte[] file = ("name\n" + (word + "\n").repeat(3_000)).getBytes(UTF_8);
    assertThat(TextTable.read(file, TextOptions.DETECT).rows())
        .hasSize(3_000)
        .containsOnly(List.of(word));
  }

  @Test
  void zstdMayStartWithASkippedFrame() throws IOException {
    byte[] skipped = {0x50, 0x2A, 0x4D, 0x18, 1, 0, 0, 0, 7};
    byte[] file = Bytes.concat(skipped, Zstd.compress("a\n1".getBytes(UTF_8)));
    assertThat(TextTable.read(file, TextOptions.DETECT).rows()).hasToString("[[1]]");
  }

  @ParameterizedTest
  @CsvSource({"windows-1251, Привет", "windows-1253, Αθήνα", "Shift_JIS, 東京です", "GBK, 有限公司"})
  void anotherScriptIsNotTakenForWindows1252(String encoding, String word) throws IOException {
    byte[] file = ("id,name\n1," + word + "\n").getBytes(encoding);
    assertThatThrownBy(() -> TextTable.read(file, TextOptions.DETECT))
        .hasMessageContaining("--encoding");
    assertThat(TextTable.read(file, in(Charset.forName(encoding))).rows())
        .containsExactly(List.of(1L, word));
  }

  @Test
  void colourCodesAreNoSignOfAnEncoding() throws IOException {
    String coloured = "\u001B[32mZoë\u001B[0m";
    assertThat(TextTable.read(("name\n" + coloured).getBytes(UTF_8), TextOptions.DETECT).rows())
        .containsExactly(List.of(coloured));
  }

  @Test
  void aGivenEncodingIsUsed() throws IOException {
    Charset czech = Charset.forName("windows-1250");
    TextTable table = TextTable.read("a\nDvořák".getBytes(czech), in(czech));
    assertThat(table.rows()).hasToString("[[Dvořák]]");
    assertThat(table.notes()).containsExactly("Read it as windows-1250.");
  }

  @ParameterizedTest
  @ValueSource(strings = {"name\nZoë\n", "name\nit’s\n", "\uFEFFname\n"})
  void aMixOfEncodingsIsRefused(String start) throws IOException {
    byte[] file = Bytes.concat(start.getBytes(UTF_8), "Zoë\n".getBytes("windows-1252"));
    assertThatThrownBy(() -> TextTable.read(file, TextOptions.DETECT))
        .hasMessageContainingAll("not all UTF-8", "--encoding");
  }

  @ParameterizedTest
  @ValueSource(strings = {"Straße", "Émile", "Győr", "Fuß"})
  void oneWordOfUtf8InWindows1252IsRefused(String word) throws IOException {
    byte[] western = ("name\n" + "café résumé\n“IRMÃ”\n".repeat(50)).getBytes("windows-1252");
    assertThat(TextTable.read(western, TextOptions.DETECT).rows())
        .last()
        .isEqualTo(List.of("“IRMÃ”"));
    byte[] mixed = Bytes.concat(western, word.getBytes(UTF_8));
    assertThatThrownBy(() -> TextTable.read(mixed, TextOptions.DETECT))
        .hasMessageContaining("not all UTF-8");
  }

  @Test
  void utf8AfterMegabytesOfWindows1252IsRefused() throws IOException {
    byte[] western = ("name\n" + "Zoë\n".repeat(700_000)).getBytes("windows-1252");
    assertThat(TextTable.read(western, TextOptions.DETECT).rows()).last().isEqualTo(List.of("Zoë"));
    byte[] mixed = Bytes.concat(western, "Zoë\n".getBytes(UTF_8));
    assertThatThrownBy(() -> TextTable.read(mixed, TextOptions.DETECT))
        .hasMessageContainingAll("not all UTF-8", "--encoding");
  }

  @Test
  void aStrayZeroByteIsNoSignOfUtf16() {
    assertThatThrownBy(() -> TextTable.read("a,b\n1,\0\n".getBytes(UTF_8), TextOptions.DETECT))
        .hasMessageContainingAll("zero bytes", "--encoding");
  }

  @Test
  void aByteThatCannotBeDecodedIsNeverReplaced() {
    byte[] file = ("name\n" + "Zoë\n".repeat(5_000) + "Zo?\n").getBytes(UTF_8);
    file[file.length - 2] = (byte) 0xEB;
    for (TextOptions options : List.of(TextOptions.DETECT, in(UTF_8))) {
      assertThatThrownBy(() -> TextTable.read(file, options))
          .hasMessageContainingAll("at line", "not UTF-8", "--encoding");
    }
  }

  @Test
  void compressedFilesMayBeJoinedButNotCutShort() throws IOException {
    byte[] first = "a\n1\n".getBytes(UTF_8);
    byte[] second = "2\n".getBytes(UTF_8);
    for (byte[] joined :
        List.of(
            Bytes.concat(gzip(first), gzip(second)),
            Bytes.concat(Zstd.compress(first), Zstd.compress(second)))) {
      assertThat(TextTable.read(joined, TextOptions.DETECT).rows()).hasToString("[[1], [2]]");
      for (int length : List.of(5, joined.length - 1)) {
        assertThatThrownBy(() -> TextTable.read(Arrays.copyOf(joined, length), TextOptions.DETECT))
            .hasMessageContaining("cut short");
      }
    }
  }

  @Test
  void aHeaderThatStartsAsZlibDoesIsText() throws IOException {
    assertThat(TextTable.read("x^2,y\n1,2".getBytes(UTF_8), TextOptions.DETECT).names())
        .containsExactly("x^2", "y");
  }

  private static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
      out.write(plain);
    }
    return zipped.toByteArray();
  }

  private static TextOptions in(Charset encoding) {
    return new TextOptions(
        new Form(
            List.of(), false, null, null, null, encoding, null, null, Uneven.REFUSE, null, null),
        Values.DETECT);
  }
}
