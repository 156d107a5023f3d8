package io.hopscore.ingest.inference;

import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.text.Fields;
import java.util.List;
import java.util.regex.Pattern;

/** Stops a load whose file seems to end in totals or remarks, which would pass for data. */
final class FooterCheck {
  private static final Pattern TOTAL =
      Pattern.compile("(?i)\\s*(grand )?(totals?|sum|summe|gesamt)\\s*:?\\s*");
  private static final int MOST_FOOTER_ROWS = 5;
  private static final int FEWEST_DATA_ROWS = 2;

  private long footerRow = -1;
  private long footerLine;
  private long totalLine;

  /** Sees a field that made a column text. {@code before} counts the rows above it. */
  void seeWidener(Fields row, int field, long before) {
    boolean remark = field == 0 && row.size() > 1 && row.isBlankFrom(1);
    if (before >= FEWEST_DATA_ROWS && (remark || TOTAL.matcher(row.text(field)).matches())) {
      footerRow = before;
      footerLine = row.line();
    }
  }

  /** Sees a row that may be the last. {@code rows} counts it and those above it. */
  void seeLatest(Fields row, long rows) {
    int label = 0;
    while (label < row.size() && row.kind(label) == Fields.Kind.NULL) {
      label++;
    }
    boolean total =
        rows > FEWEST_DATA_ROWS && label < row.size() && TOTAL.matcher(row.text(label)).matches();
    totalLine = total ? row.line() : 0;
  }

  void run(long rows, List<ColumnGuess> guesses) {
    if (footerRow >= 0 && rows - footerRow <= MOST_FOOTER_ROWS) {
      throw failure(footerLine, rows - footerRow);
    } else if (totalLine > 0 && guesses.stream().anyMatch(ColumnGuess::isTyped)) {
      throw failure(totalLine, 1);
    }
  }

  private static HopscoreException failure(long line, long rows) {
    return HopscoreException.invalid(
        "line %d looks like totals or a remark, and not like data. Leave it out with --footer %d, or keep it with --footer 0"
            .formatted(line, rows));
  }
}
