package io.hopscore.ingest.text;

import de.siegmar.fastcsv.reader.CsvRecord;
import java.util.List;

/**
 * Where the header of a delimited file is, as its first lines show. Without a header, it is where
 * the data starts.
 *
 * @param skip the lines above the header
 * @param commentMark the length of a # before the header, with its spaces, that is no part of it
 * @param belowDoubtfulTitle whether the one line that was taken for a title could be a header too
 * @param lacksFirstName whether the rows start with a name of their own, which R gives no heading
 */
public record HeaderLine(
    int skip, int commentMark, boolean belowDoubtfulTitle, boolean lacksFirstName) {
  private static final int MOST_TITLE_LINES = 30;
  private static final int WIDEST_LIST = 3;

  static HeaderLine of(FirstLines lines, Dialect dialect, TextOptions.Form form) {
    List<String> sample = lines.belowComments();
    if (form.skip() != null) {
      int skip = (int) Math.min(Integer.MAX_VALUE, (long) lines.data() + form.skip());
      return new HeaderLine(skip, 0, false, lacksFirstName(sample, dialect));
    }
    List<CsvRecord> rows = dialect.parse(sample);
    int width = Dialect.commonWidth(rows);
    int comment = lines.data() - 1;
    while (comment >= lines.start() && lines.all().get(comment).isBlank()) {
      comment--;
    }
    if (isCommentedRow(lines, comment, dialect, width)) {
      // Without a header, all such lines are data, as in a list of colours.
      while (!form.hasHeader() && isCommentedRow(lines, comment - 1, dialect, width)) {
        comment--;
      }
      String line = lines.all().get(comment);
      char delimiter = dialect.delimiter();
      boolean kept = !form.hasHeader() || (line.startsWith("#" + delimiter) && delimiter != ' ');
      int mark = kept ? 0 : line.length() - uncommented(line).length();
      return new HeaderLine(comment, mark, false, false);
    }
    int titles = form.hasHeader() ? titleLines(rows, width) : 0;
    return new HeaderLine(
        lines.data() + titles,
        0,
        titles == 1 && couldBeHeader(rows.get(0), width, form),
        lacksFirstName(sample.subList(titles, sample.size()), dialect));
  }

  /** A comment without its # and the spaces after that. */
  private static String uncommented(String line) {
    return line.replaceFirst("^#+ *", "");
  }

  private static boolean isCommentedRow(FirstLines lines, int index, Dialect dialect, int width) {
    String line = index < lines.start() ? "" : lines.all().get(index);
    return line.startsWith("#")
        && Dialect.commonWidth(dialect.parse(List.of(uncommented(line)))) == width;
  }

  /** Titles fill one field of a wide table's, or half of them if a blank line ends the titles. */
  private static int titleLines(List<CsvRecord> rows, int width) {
    long widest = 0;
    for (int i = 0; i < Math.min(rows.size(), MOST_TITLE_LINES); i++) {
      long filled = Dialect.filled(rows.get(i));
      boolean afterBlank = i > 0 && Dialect.filled(rows.get(i - 1)) == 0;
      if (rows.get(i).getFieldCount() >= width - 1
          && filled > Math.max(1, width / 2)
          && (afterBlank || widest <= 1 || width > 4)) {
        // A header such as ",name" leaves out the name of an index, and is no title.
        boolean header =
            i == 1
                && rows.get(0).getFieldCount() == width
                && rows.get(0).getField(0).isBlank()
                && Dialect.filled(rows.get(0)) >= width - 1;
        return header
                || (i > 0 && width <= 2 && rows.get(0).getFieldCount() == width && !afterBlank)
            ? 0
            : (int) rows.get(i).getStartingLineNumber() - 1;
      }
      widest = Math.max(widest, filled);
      if (widest > Math.max(2, width / 2) || (filled >= width && width > 1)) {
        break;
      }
    }
    return 0;
  }

  /**
   * A header can leave names empty, or lack the first. And values such as "Doe, Jane" under one
   * name look just like two columns under a title.
   */
  private static boolean couldBeHeader(CsvRecord title, int width, TextOptions.Form form) {
    return title.getFieldCount() >= width - 1 || (width <= WIDEST_LIST && form.delimiter() == null);
  }

  /**
   * Whether each row has one field more than the header, and a first field of its own. Unquoted
   * commas or semicolons do not show it, since the extra one may be part of a value.
   */
  private static boolean lacksFirstName(List<String> lines, Dialect dialect) {
    List<CsvRecord> records =
        dialect.parse(lines).stream().filter(row -> Dialect.filled(row) > 0).toList();
    if (records.size() < 2) {
      return false;
    }
    int names = records.get(0).getFieldCount();
    // The sample's last row may be cut short.
    List<CsvRecord> rows = records.subList(1, Math.max(2, records.size() - 1));
    String quote = String.valueOf(dialect.quote());
    boolean quoted =
        records.stream()
            .allMatch(row -> lines.get((int) row.getStartingLineNumber() - 1).startsWith(quote));
    return (quoted || dialect.delimiter() == '\t')
        && rows.stream().allMatch(row -> row.getFieldCount() == names + 1)
        && rows.stream().anyMatch(row -> !row.getField(names).isBlank())
        && rows.stream().map(row -> row.getField(0)).distinct().count() == rows.size();
  }
}
