package io.hopscore.ingest.inference;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.ingest.text.DelimitedFile;
import io.hopscore.ingest.text.Fields;
import io.hopscore.ingest.text.JsonLinesFile;
import io.hopscore.ingest.text.JsonPaths;
import io.hopscore.ingest.text.Pass;
import io.hopscore.ingest.text.ReadAhead;
import io.hopscore.ingest.text.TextFile;
import io.hopscore.ingest.text.TextOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads all of a table's text files to decide how each column is spelled. It never guesses
 * silently.
 */
final class Inference {
  private final List<TextFile> files;
  private final TextOptions options;
  private final Consumer<Path> reading;
  private final TextFile widest;
  private final List<String> names;
  private final List<ColumnGuess> guesses = new ArrayList<>();
  // These take the place of the guesses if the files are JSON.
  private final List<JsonShape> shapes = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private long rows;
  private long firstLine;

  /** {@code reading} is told of the file that a failure is in. */
  Inference(List<TextFile> files, TextOptions options, Consumer<Path> reading) {
    this.files = files;
    this.options = options;
    this.reading = reading;
    this.widest = Collections.max(files, Comparator.comparing(file -> file.names().size()));
    this.names = widest.names();
  }

  List<TextColumn> infer(Pass pass) throws IOException {
    files.forEach(this::checkColumns);
    for (TextFile file : files) {
      read(file, pass.enter(file.path()));
    }
    pass.end();
    reading.accept(files.get(0).path());
    if (names.isEmpty()) {
      throw HopscoreException.invalid("it has no columns");
    }
    addGuesses(names.size());
    checkTypedNames();
    if (files.get(0) instanceof DelimitedFile file) {
      new HeaderCheck(file, options, guessesOf(file), rows, firstLine).run();
    }
    for (TextFile each : files) {
      if (each instanceof DelimitedFile file) {
        reading.accept(file.path());
        HeaderCheck.checkRepeats(file, guessesOf(file));
      }
    }
    reading.accept(files.get(0).path());
    TypeChoice choice = new TypeChoice(files, guesses, options, reading, notes);
    return IntStream.range(0, names.size())
        .mapToObj(
            column ->
                isJson()
                    ? shapes.get(column).choose(names.get(column), choice, options)
                    : choice.column(names.get(column), guesses.get(column)))
        .toList();
  }

  /** Known after {@link #infer}. */
  List<String> notes() {
    return notes;
  }

  /**
   * Exports gain columns and change their order, but files that each have their own are no table.
   */
  private void checkColumns(TextFile file) {
    reading.accept(file.path());
    String advice =
        "If they are different tables, name each file, as with FOLDER/*, and no --table";
    if (file.getClass() != widest.getClass()) {
      throw HopscoreException.invalid(
          "only one of it and %s is JSON. %s".formatted(widest.path(), advice));
    } else if (IntStream.of(file.positionsIn(names)).anyMatch(position -> position < 0)) {
      throw HopscoreException.invalid(
          "its columns, %s, are not among those of %s, %s. %s"
              .formatted(file.names(), widest.path(), names, advice));
    }
  }

  /** The guesses in the order of a file's fields. */
  private List<ColumnGuess> guessesOf(DelimitedFile file) {
    addGuesses(names.size());
    return IntStream.of(file.positionsIn(names)).mapToObj(guesses::get).toList();
  }

  private boolean isJson() {
    return widest instanceof JsonLinesFile;
  }

  private void read(TextFile file, LongConsumer position) throws IOException {
    List<ColumnGuess> own =
        file instanceof DelimitedFile delimited ? guessesOf(delimited) : List.of();
    FooterCheck footer = new FooterCheck();
    try (ReadAhead blocks = new ReadAhead(file.open(position))) {
      for (Fields block = blocks.next(); block != null; block = blocks.next()) {
        for (int row = 0; row < block.rows(); row++) {
          block.moveTo(row);
          if (isJson()) {
            seeObject(file, block);
          } else {
            see(file, block, own, footer);
          }
        }
        footer.seeLatest(block, rows);
      }
    }
    if (options.form().footer() == null && file instanceof DelimitedFile) {
      footer.run(rows, guesses);
    }
  }

  private void see(TextFile file, Fields row, List<ColumnGuess> own, FooterCheck footer) {

    Path path = file.path();
    for (int column = 0; column < Math.min(row.size(), own.size()); column++) {
      if (own.get(column).see(path, row, column, rows == 0) && own.get(column).sawTyped()) {
        footer.seeWidener(row, column, rows);
      }
    }
    firstLine = rows++ == 0 ? row.line() : firstLine;
  }

  /** The columns of JSON grow in number with the keys that have been read. */
  private void seeObject(TextFile file, Fields row) {
    addGuesses(row.size());
    for (int column = 0; column < row.size(); column++) {
      shapes.get(column).see(file.path(), row, column);
    }
  }

  private void addGuesses(int count) {
    for (int column = isJson() ? shapes.size() : guesses.size(); column < count; column++) {
      if (isJson()) {
        shapes.add(new JsonShape(names.get(column), this::newGuess));
      } else {
        guesses.add(newGuess(names.get(column)));
      }
    }
  }

  private ColumnGuess newGuess(String name) {
    TextOptions.Values values = options.values();
    // JSON has only the decimal point.
    Boolean comma = isJson() ? Boolean.FALSE : values.decimalComma();
    Boolean dayFirst = values.dayFirst();
    Type given = options.typeOf(name);
    int allowed =
        Spelling.setOf(
            each ->
                (given == null || each.type == (given == Type.DECIMAL ? Type.DOUBLE : given))
                    && (comma == null || !each.type.isNumeric() || each.hasDecimalComma() == comma)
                    && (dayFirst == null
                        || !each.type.isTemporal()
                        || each.hasMonthFirst() != dayFirst));
    return new ColumnGuess(allowed, given);
  }

  private void checkTypedNames() {
    for (String name : options.values().types().keySet()) {
      Stream<String> paths = isJson() ? shapes.stream().flatMap(JsonShape::paths) : names.stream();
      if (paths.noneMatch(path -> JsonPaths.isNamed(path, name))) {
        throw HopscoreException.invalid(
            "--types names " + name + ", and the columns are " + String.join(", ", names));
      }
    }
  }
}
