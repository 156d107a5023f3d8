package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.ingest.text.TextOptions;
import io.hopscore.ingest.text.TextOptions.Form;
import io.hopscore.ingest.text.TextOptions.Uneven;
import io.hopscore.ingest.text.TextOptions.Values;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Headers and escapes. In the tables of cases, a tilde ends a line. */
class DelimitedFileTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      textBlock =
          """
          "who" "n"~"1" "Doe, Jane" 5~"2" "a \\"b\\"" NA > [column0, who, n] [[1, Doe, Jane, 5], [2, a "b", null]]
          "a","b"~"r1","x","y"~"r2","z","w" > [column0, a, b] [[r1, x, y], [r2, z, w]]
          a\tb\tc~TP53\t1\t2\t3~EGFR\t4\t5\t6 > [column0, a, b, c] [[TP53, 1, 2, 3], [EGFR, 4, 5, 6]]
          a\tb~x\t1\t~y\t2\t > [a, b] [[x, 1], [y, 2]]
          Prices~name,price~tea,2~jam,3 > [name, price] [[tea, 2], [jam, 3]]
          People,,~,,~name,city,job~Al,Oslo,vet > [name, city, job] [[Al, Oslo, vet]]
          a,b~x,y~\uFEFFa,b~z,w > [a, b] [[x, y], [z, w]]
          id,said~1,"well, \\"no\\" then"~2,"\\""~3,"" > [id, said] [[1, well, "no" then], [2, "], [3, ]]
          id,path~1,C:\\a\\~2,"b,\\\\c\\\\"~3,"x\\\\\\"y" > [id, path] [[1, C:\\a\\], [2, b,\\c\\], [3, x\\"y]]
          id\tsaid~1\t"5\\" disk" > [id, said] [[1, 5" disk]]
          id,path~1,"C:\\"~2,"\\\\host\\a ""b""\" > [id, path] [[1, C:\\], [2, \\\\host\\a "b"]]
          """)
  void readsEveryRowAsItWasMeant(String text, String expected) throws IOException {
    assertThat(read(text, Form.DETECT)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      textBlock =
          """
          "tissue"~"a"\t"liver"~"b"\t"lung" > [column0, tissue] [[a, liver], [b, lung]]
          "n"~"a" 1~"b" 2 > [column0, n] [[a, 1], [b, 2]]
          name,,,~Al,a,b,c~Bo,d,e,f > [name, column1, column2, column3] [[Al, a, b, c], [Bo, d, e, f]]
          a,b,,,~p,q,r,s,t~u,v,w,x,y > [a, b, column2, column3, column4] [[p, q, r, s, t], [u, v, w, x, y]]
          """)
  void aHeaderThatLooksLikeATitleIsAskedAbout(String text, String expected) throws IOException {
    Form confirmed =
        new Form(List.of(), true, null, null, null, null, null, null, Uneven.REFUSE, null, null);
    Values allText = new Values(List.of(), true, Map.of(), null, null);
    for (TextOptions options :
        List.of(
            TextOptions.DETECT,
            new TextOptions(confirmed, Values.DETECT),
            new TextOptions(Form.DETECT, allText))) {
      assertThatThrownBy(() -> table(text, options))
          .hasMessageContainingAll("line 1", "--skip 1 for a title", "--skip 0 for a header");
    }
    assertThat(read(text, form(0, null, null))).isEqualTo(expected);
  }

  @Test
  void anUnquotedCommaInEveryRowIsNoRowName() {
    assertThatThrownBy(() -> read("id,name~1,Doe, Jane~2,Roe, Rick", Form.DETECT))
        .hasMessageContainingAll("line 2 has 3 fields", "--columns");
  }

  @Test
  void amongTextsARowThatEqualsTheHeaderIsAskedAbout() throws IOException {
    String text = "word,next~the,word~word,next";
    assertThatThrownBy(() -> read(text, Form.DETECT))
        .hasMessageContainingAll("line 3", "--header-repeats");
    assertThat(read(text, form(null, null, true))).endsWith("[[the, word], [word, next]]");
    assertThat(read(text, form(null, null, false))).endsWith("[[the, word]]");
  }

  @Test
  void theFirstEscapedQuoteMayComeLate() throws IOException {
    String value = "\\\\\\\"x".repeat(10_000);
    TextTable table =
        table("id,said~" + "1,plain~".repeat(50_000) + "2,\"" + value + "\"", TextOptions.DETECT);
    assertThat(table.rows()).hasSize(50_001).last().isEqualTo(List.of(2L, "\\\"x".repeat(10_000)));
    assertThat(table.notes()).containsExactly("Read a backslash inside quotes as an escape.");
  }

  @Test
  void aGivenEscapeIsUsed() throws IOException {
    assertThat(read("n,a~1,\"x,\\\\y\"", form(null, true, null))).endsWith("[[1, x,\\y]]");
    assertThatThrownBy(() -> read("n,a~1,\"x\\\"y\"", form(null, false, null)))
        .hasMessageContaining("text follows a closing quote");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '>',
      quoteCharacter = '`',
      textBlock =
          """
          n,a~1,"x\\"y"~2,z~3~4,z > line 4 has 1 field
          n,a~1,"x""y"~2,z~3~4,z > line 4 has 1 field
          n,a~1,"x""y\\"z" > all be doubled
          """)
  void theErrorIsThatOfTheEscapeThatCameFurther(String text, String cause) {
    assertThatThrownBy(() -> read(text, Form.DETECT)).hasMessageContaining(cause);
  }

  private static Form form(
      @Nullable Integer skip, @Nullable Boolean backslash, @Nullable Boolean keepsRepeats) {
    return new Form(
        List.of(),
        false,
        null,
        null,
        backslash,
        null,
        skip,
        null,
        Uneven.REFUSE,
        keepsRepeats,
        null);
  }

  private static String read(String text, Form form) throws IOException {
    TextTable table = table(text, new TextOptions(form, Values.DETECT));
    return table.names() + " " + table.rows();
  }

  private static TextTable table(String text, TextOptions options) throws IOException {
    return TextTable.read(text.replace('~', '\n').getBytes(UTF_8), options);
  }
}
