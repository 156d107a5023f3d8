package io.hopscore.ingest;

import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How to read a text file. Whatever is null or empty is detected. */
public record TextOptions(Form form, Values values) {
  public static final TextOptions DETECT = new TextOptions(Form.DETECT, Values.DETECT);

  /**
   * Where the fields are.
   *
   * @param columns the names of the columns, if the first row does not have them
   * @param header whether the first row is a header, whatever it looks like
   * @param quote {@link #NO_QUOTE} if quotes are ordinary letters
   * @param skip the number of lines above the header
   * @param footer the number of rows at the end that are not data
   */
  public record Form(
      List<String> columns,
      boolean header,
      @Nullable Character delimiter,
      @Nullable Character quote,
      @Nullable Charset encoding,
      @Nullable Integer skip,
      @Nullable Integer footer) {
    public static final char NO_QUOTE = '\uFFFF';
    public static final Form DETECT = new Form(List.of(), false, null, null, null, null, null);
  }

  /**
   * What the fields mean.
   *
   * @param nulls the unquoted spellings of null, besides an empty field
   * @param types by column name, in place of those that would be inferred
   */
  public record Values(
      List<String> nulls,
      boolean allText,
      Map<String, String> types,
      @Nullable Boolean decimalComma,
      @Nullable Boolean dayFirst) {
    public static final Values DETECT = new Values(List.of(), false, Map.of(), null, null);
  }
}
