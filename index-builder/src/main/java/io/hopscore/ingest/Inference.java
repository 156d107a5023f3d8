package io.hopscore.ingest;

import com.google.common.collect.ImmutableMap;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads all of a table's text files to decide how each column is spelled. It never guesses
 * silently.
 */
final class Inference {
  private static final Pattern TOTAL =
      Pattern.compile("(?i)\\s*(grand )?(totals?|sum|summe|gesamt)\\s*:?\\s*");
  private static final ImmutableMap<String, Type> TYPES =
      ImmutableMap.<String, Type>builder()
          .put("text", Type.TEXT)
          .put("varchar", Type.TEXT)
          .put("string", Type.TEXT)
          .put("int", Type.INTEGER)
          .put("integer", Type.INTEGER)
          .put("bigint", Type.INTEGER)
          .put("double", Type.DOUBLE)
          .put("float", Type.DOUBLE)
          .put("bool", Type.BOOLEAN)
          .put("boolean", Type.BOOLEAN)
          .put("date", Type.DATE)
          .put("timestamp", Type.TIMESTAMP)
          .buildOrThrow();

  private final TextOptions options;
  private final List<String> names;
  private final TextFile firstFile;
  private final List<ColumnGuess> guesses = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private long rows;
  private long firstLine;

  Inference(TextFile firstFile, TextOptions options) {
    this.firstFile = firstFile;
    this.options = options;
    this.names = firstFile.names();
  }

  void read(TextFile file) throws IOException {
    if (!file.names().equals(names)) {
      throw HopscoreException.invalid(
          "its columns, " + file.names() + ", are not those of the files before it, " + names);
    } else if (options.values().allText() && file instanceof DelimitedFile) {
      return;
    }
    long lastLine = 0;
    boolean total = false;
    try (TextFile.Cursor cursor = file.open()) {
      for (Fields row = cursor.next(); row != null; row = cursor.next()) {
        for (int column = 0; column < names.size(); column++) {
          guess(column).see(row, column, rows == 0);
        }
        firstLine = rows++ == 0 ? row.line() : firstLine;
        lastLine = row.line();
        total =
            row.size() > 0
                && guess(0).onlyLatestRowIsText()
                && TOTAL.matcher(row.text(0)).matches();
      }
    }
    if (total && options.form().footer() == null && file instanceof DelimitedFile) {
      throw HopscoreException.invalid(
          "line "
              + lastLine
              + " looks like a row of totals. Leave it out with --footer 1, or keep it with --footer 0");
    }
  }

  /** One per column. */
  List<Spelling> spellings() {
    if (names.isEmpty()) {
      throw HopscoreException.invalid("it has no columns");
    }
    Map<Integer, Type> given = new HashMap<>();
    options.values().types().forEach((name, type) -> given.put(position(name), type(type)));
    if (firstFile instanceof DelimitedFile && !options.values().allText()) {
      checkHeader(given.keySet());
    }
    return IntStream.range(0, names.size())
        .mapToObj(
            column ->
                choose(
                    column,
                    given.getOrDefault(column, options.values().allText() ? Type.TEXT : null)))
        .toList();
  }

  /** Known after {@link #spellings}. */
  List<String> notes() {
    return notes;
  }

  private void checkHeader(Set<Integer> given) {
    List<Integer> typed =
        IntStream.range(0, names.size())
            .filter(
                column ->
                    guess(column).isTypedBelowFirstRow() || guess(column).spellings().size() > 1)
            .boxed()
            .toList();
    TextOptions.Form form = options.form();
    if (form.columns().isEmpty()
        && !form.header()
        && !typed.isEmpty()
        && typed.stream()
            .allMatch(
                column ->
                    guess(column).spellings().stream()
                        .anyMatch(
                            spelling ->
                                spelling != Spelling.TEXT
                                    && spelling.parse(names.get(column), false) != null))) {
      throw HopscoreException.invalid(
          "its first row looks like data, and not like names. Name the columns with --columns, or confirm the row with --header");
    }
    List<Integer> odd =
        typed.stream()
            .filter(column -> guess(column).onlyFirstRowIsText() && !given.contains(column))
            .toList();
    boolean named = !form.columns().isEmpty() && !form.header();
    if (rows > 2 && !odd.isEmpty() && (named || (form.skip() == null && odd.size() > 1))) {
      throw HopscoreException.invalid(
          "%s in the column %s, so it looks like a header. %s, or keep it with --types %2$s=text"
              .formatted(
                  guess(odd.get(0)).widener(),
                  names.get(odd.get(0)),
                  named
                      ? "Add --header"
                      : "Start there with --skip "
                          + (firstLine - 1)
                          + ", or below it with --skip "
                          + firstLine
                          + " and --columns"));
    }
  }

  private Spelling choose(int column, @Nullable Type given) {
    ColumnGuess guess = guess(column);
    Boolean comma = options.values().decimalComma();
    Boolean dayFirst = options.values().dayFirst();
    Predicate<Spelling> allowed =
        each ->
            (given == null || each.type == given)
                && (comma == null || !each.type.isNumeric() || each.hasDecimalComma() == comma)
                && (dayFirst == null
                    || !each.type.isTemporal()
                    || each.hasMonthFirst() != dayFirst);
    List<Spelling> possible = guess.spellings().stream().filter(allowed).toList();
    if (possible.isEmpty()) {
      // Reading will name the first field that is not of the given type.
      return Stream.of(Spelling.values()).filter(allowed).findFirst().orElseThrow();
    }
    Spelling best = possible.get(0);
    String where = " in the column " + names.get(column);
    boolean semicolons = firstFile instanceof DelimitedFile file && file.delimiter() == ';';
    if (best.type.isTemporal()
        && guess.doubt() != null
        && possible.stream().filter(each -> each.type == best.type).count() > 1) {
      throw HopscoreException.invalid(
          guess.doubt()
              + where
              + ", and no date there shows whether the day or the month is first. Give --dates day-first or --dates month-first");
    } else if (best.type.isNumeric()
        && comma == null
        && guess.doubt() != null
        && possible.contains(Spelling.POINT_DOUBLE)
        && possible.contains(Spelling.COMMA_DOUBLE)
        && (semicolons || (best.type == Type.INTEGER && !isCommaSeparated()))) {
      throw HopscoreException.invalid(
          guess.doubt()
              + where
              + ", which can be thousands or a fraction. Give --decimal point or --decimal comma");
    } else if (best.hasDecimalComma() && comma == null && given == null && !semicolons) {
      // Outside a file of semicolons, 1,5 is as likely to be a list.
      notes.add(
          names.get(column) + " is text. If its commas are decimal ones, give --decimal comma.");
      return Spelling.TEXT;
    } else if (best == Spelling.TEXT && given == null && guess.widener() != null) {
      notes.add(names.get(column) + " is text, since " + guess.widener() + ".");
    }
    return best;
  }

  private boolean isCommaSeparated() {
    return firstFile instanceof DelimitedFile file && file.delimiter() == ',';
  }

  private ColumnGuess guess(int column) {
    while (guesses.size() <= column) {
      guesses.add(new ColumnGuess());
    }
    return guesses.get(column);
  }

  private int position(String name) {
    return IntStream.range(0, names.size())
        .filter(column -> names.get(column).equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                HopscoreException.invalid(
                    "--types names " + name + ", and the columns are " + String.join(", ", names)));
  }

  private static Type type(String name) {
    Type type = TYPES.get(name.toLowerCase(Locale.ROOT));
    if (type == null) {
      throw HopscoreException.invalid(
          "--types has the unknown type "
              + name
              + ". The types are text, int, double, bool, date and timestamp");
    }
    return type;
  }
}
