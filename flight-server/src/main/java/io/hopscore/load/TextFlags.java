package io.hopscore.load;

import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.text.TextOptions;
import io.hopscore.ingest.text.TextOptions.Uneven;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code load} for text files and spreadsheets. */
final class TextFlags {
  @Option(
      names = "--columns",
      split = ",",
      paramLabel = "NAME",
      description = "Text files: the columns, if there is no header.")
  List<String> columns = new ArrayList<>();

  @Option(
      names = "--header",
      description = "Text files: the first row is a header, even with --columns.")
  boolean header;

  @Option(
      names = "--delimiter",
      paramLabel = "CHAR",
      description = "Text files: the separator; \\t is a tab. Default: detected.")
  @Nullable String delimiter;

  @Option(names = "--null", paramLabel = "TEXT", description = "Text files: a spelling of null.")
  List<String> nulls = new ArrayList<>();

  @Option(names = "--all-text", description = "Text files: read every column as text.")
  boolean allText;

  @Option(
      names = "--types",
      split = ",",
      paramLabel = "COLUMN=TYPE",
      description =
          "Text files: text, int, double, decimal, bool, date, time, timestamp or timestamptz.")
  Map<String, String> types = new LinkedHashMap<>();

  @Option(
      names = "--quote",
      paramLabel = "CHAR",
      description = "Text files: the quote, or none. Default: detected.")
  @Nullable String quote;

  @Option(
      names = "--escape",
      paramLabel = "HOW",
      description =
          "Text files: backslash or doubling, for a quote inside quotes. Default: detected.")
  @Nullable String escape;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "Text files: such as UTF-8 or Shift_JIS. Default: detected.")
  @Nullable Charset encoding;

  @Option(
      names = "--skip",
      paramLabel = "N",
      description = "Text files: the lines above the header. Default: detected.")
  @Nullable Integer skip;

  @Option(
      names = "--footer",
      paramLabel = "N",
      description = "Text files: the rows at the end that are not data.")
  @Nullable Integer footer;

  @Option(
      names = "--uneven",
      paramLabel = "HOW",
      description = "Text files: pad short rows with nulls, or skip short and long ones.")
  @Nullable String uneven;

  @Option(
      names = "--header-repeats",
      paramLabel = "HOW",
      description = "Text files: keep or skip the rows that equal the header. Default: detected.")
  @Nullable String headerRepeats;

  @Option(
      names = "--decimal",
      paramLabel = "MARK",
      description = "Text files: point or comma. Default: detected.")
  @Nullable String decimal;

  @Option(
      names = "--dates",
      paramLabel = "ORDER",
      description = "Text files: day-first or month-first. Default: detected.")
  @Nullable String dates;

  @Option(
      names = "--sheet",
      paramLabel = "NAME",
      description =
          "Excel files: the sheet, by its name or its number from 1. Default: the only one.")
  @Nullable String sheet;

  TextOptions options() {
    Character separator =
        letter(
            "--delimiter", "\\t".equals(delimiter) || "tab".equals(delimiter) ? "\t" : delimiter);
    Character enclosing =
        "none".equals(quote) ? (Character) TextOptions.Form.NO_QUOTE : letter("--quote", quote);
    if (separator != null && separator.equals(Objects.requireNonNullElse(enclosing, '"'))) {
      throw HopscoreException.invalid("--delimiter must differ from the quote.");
    } else if ((skip != null && skip < 0) || (footer != null && footer < 0)) {
      throw HopscoreException.invalid("--skip and --footer cannot be negative.");
    }
    Boolean pad = isFirst("--uneven", uneven, "pad", "skip");
    Uneven rows = pad == null ? Uneven.REFUSE : pad ? Uneven.PAD : Uneven.SKIP;
    return new TextOptions(
        new TextOptions.Form(
            columns,
            header,
            separator,
            enclosing,
            isFirst("--escape", escape, "backslash", "doubling"),
            encoding,
            skip,
            footer,
            rows,
            isFirst("--header-repeats", headerRepeats, "keep", "skip"),
            sheet),
        new TextOptions.Values(
            nulls,
            allText,
            types,
            isFirst("--decimal", decimal, "comma", "point"),
            isFirst("--dates", dates, "day-first", "month-first")));
  }

  private static @Nullable Character letter(String flag, @Nullable String text) {
    if (text != null && (text.length() != 1 || "\r\n".contains(text))) {
      throw HopscoreException.invalid(flag + " must be one character, other than a line end.");
    }
    return text == null ? null : text.charAt(0);
  }

  private static @Nullable Boolean isFirst(
      String flag, @Nullable String value, String first, String second) {
    if (value != null && !value.equals(first) && !value.equals(second)) {
      throw HopscoreException.invalid(
          flag + " must be " + first + " or " + second + ", and not " + value + ".");
    }
    return value == null ? null : value.equals(first);
  }
}
