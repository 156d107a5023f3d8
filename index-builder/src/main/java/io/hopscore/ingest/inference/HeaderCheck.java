package io.hopscore.ingest.inference;

import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.text.DelimitedFile;
import io.hopscore.ingest.text.TextOptions;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Stops a load whose values show that a row of data was taken for the header, or the reverse.
 *
 * @param firstLine the line of the first row of data
 */
record HeaderCheck(
    DelimitedFile file, TextOptions options, List<ColumnGuess> guesses, long rows, long firstLine) {
  private static final int SAMPLE_ROWS = 100;
  private static final int FEWEST_CODES = 8;

  void run() throws IOException {
    TextOptions.Form form = options.form();
    checkTitleIsNoHeader();
    if (options.values().allText()) {
      return;
    }
    if (form.columns().isEmpty() && !form.header()) {
      checkHeaderIsNoData();
    }
    checkFirstRowIsNoHeader();
    if (form.columns().isEmpty() && !form.header()) {
      checkCommentIsNoRemark();
    }
  }

  /**
   * Joined files repeat their header, but among texts alone such a row could be data. The {@code
   * guesses} are in the order of the file's fields.
   */
  static void checkRepeats(DelimitedFile file, List<ColumnGuess> guesses) {
    if (file.doubtfulRepeatLine() > 0 && !typesShowHeader(file, guesses)) {
      throw HopscoreException.invalid(
          "line %d equals the header, and could be data too. Give --header-repeats keep or --header-repeats skip"
              .formatted(file.doubtfulRepeatLine()));
    }
  }

  /** Whether some column of numbers, dates or booleans has a name that is none of those. */
  private static boolean typesShowHeader(DelimitedFile file, List<ColumnGuess> guesses) {
    return IntStream.range(0, guesses.size())
        .filter(column -> guesses.get(column).isTyped())
        .filter(column -> !ValueReader.isMissing(file.written(column)))
        .anyMatch(column -> !guesses.get(column).admits(file.written(column)));
  }

  /** Whether the types, the user's own types or the table that the rows go into bear it out. */
  private boolean isHeaderCertain() {
    return typesShowHeader(file, guesses)
        || (options.form().columns().isEmpty()
            && (!options.values().types().isEmpty()
                || file.names().stream().anyMatch(options.hints()::containsKey)));
  }

  /** A header would have a name above some column of numbers or dates. A null is no name. */
  private void checkHeaderIsNoData() throws IOException {
    List<Integer> telling =
        IntStream.range(0, guesses.size())
            .filter(column -> rows == 0 || guesses.get(column).isTyped())
            .filter(column -> !isNull(file.written(column)))
            .boxed()
            .toList();
    long fitting =
        telling.stream().filter(column -> guesses.get(column).admits(file.written(column))).count();
    if (telling.isEmpty()
        ? hasCodeForName()
        : fitting == telling.size() || (fitting > 0 && rows == 0)) {
      throw HopscoreException.invalid(
          "its first row looks like data, and not like names. Name the columns with --columns, or confirm line %d as the header with --header%s"
              .formatted(
                  file.headerLine(),
                  file.headerLine() > 1
                      ? ". If a line above is the header, start there with --skip"
                      : ""));
    }
  }

  /** Among texts, a name such as BQ or N262 is suspect above a column of codes of its length. */
  private boolean hasCodeForName() throws IOException {
    List<List<String>> sample = file.firstRows(SAMPLE_ROWS);
    boolean allCapitals = file.names().stream().allMatch(HeaderCheck::isCode);
    for (int column = 0; column < guesses.size(); column++) {
      String name = file.written(column);
      int alike = 0;
      for (List<String> row : sample) {
        alike += row.get(column).length() == name.length() && isCode(row.get(column)) ? 1 : 0;
      }
      if (isCode(name)
          && (!allCapitals || name.chars().anyMatch(Character::isDigit))
          && !options.hints().containsKey(name)
          && alike >= Math.max(FEWEST_CODES, sample.size() * 4 / 5)) {
        return true;
      }
    }
    return false;
  }

  private static boolean isCode(String text) {
    return text.matches("[-:_.A-Z0-9]+");
  }

  /** If the title is in truth the header, the first row of data would be lost. */
  private void checkTitleIsNoHeader() {
    if (file.header().belowDoubtfulTitle() && !isHeaderCertain()) {
      long title = file.headerLine() - 1;
      throw HopscoreException.invalid(
          "line %d can be a title or the header. Give --skip %d for a title, or --skip %d for a header. If it names the only column, give a --delimiter that the file does not have"
              .formatted(title, title, title - 1));
    }
  }

  /** A remark such as "# by me, today" has two fields only by chance. */
  private void checkCommentIsNoRemark() {
    boolean spaceAfterMark = file.header().commentMark() > 1;
    if (spaceAfterMark && file.delimiter() != '\t' && !isHeaderCertain()) {
      throw HopscoreException.invalid(
          "the comment at line %1$d can be a remark or the header. Give --skip %1$d for a remark, or --header for a header"
              .formatted(file.headerLine()));
    }
  }

  private void checkFirstRowIsNoHeader() {
    TextOptions.Form form = options.form();
    List<Integer> odd =
        IntStream.range(0, guesses.size())
            .filter(column -> guesses.get(column).onlyFirstRowIsText())
            .boxed()
            .toList();
    boolean named = !form.columns().isEmpty() && !form.header();
    // A row of units has a word above some numbers, and nothing above the others.
    List<ColumnGuess> typed = guesses.stream().filter(ColumnGuess::isTyped).toList();
    boolean units = !typed.isEmpty() && typed.stream().noneMatch(ColumnGuess::hasValueInFirstRow);
    boolean suspect = odd.size() > 1 || units || file.hasCommentedHeader();
    if (rows > 2 && !odd.isEmpty() && (named || (form.skip() == null && suspect))) {
      throw HopscoreException.invalid(
          "%s in the column %s, so it looks like a header. %s, or keep it with --types %2$s=text"
              .formatted(
                  guesses.get(odd.get(0)).widener(),
                  file.names().get(odd.get(0)),
                  named
                      ? "Add --header"
                      : "Start there with --skip %d, or below it with --skip %d and --columns"
                          .formatted(firstLine - 1, firstLine)));
    }
  }

  private boolean isNull(String text) {
    return ValueReader.isMissing(text) || options.values().nulls().contains(text);
  }
}
