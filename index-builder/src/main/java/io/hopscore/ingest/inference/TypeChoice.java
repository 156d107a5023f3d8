package io.hopscore.ingest.inference;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.ingest.text.DelimitedFile;
import io.hopscore.ingest.text.TextFile;
import io.hopscore.ingest.text.TextOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import org.apache.arrow.vector.types.pojo.ArrowType;

/**
 * Chooses each column's type and spelling from what all of its values have shown. Where two choices
 * give different values, it stops and names the option that settles it.
 */
final class TypeChoice {
  private final List<TextFile> files;
  private final TextOptions options;
  private final Consumer<Path> reading;
  private final List<String> notes;
  private final char delimiter;
  // Whether some column shows decimal commas.
  private final boolean commas;
  private final boolean unquotedNumbers;

  /** It adds to {@code notes}, and tells {@code reading} of the file that a failure is in. */
  TypeChoice(
      List<TextFile> files,
      List<ColumnGuess> guesses,
      TextOptions options,
      Consumer<Path> reading,
      List<String> notes) {
    this.files = files;
    this.options = options;
    this.reading = reading;
    this.notes = notes;
    delimiter = files.get(0) instanceof DelimitedFile file ? file.delimiter() : ',';
    commas = guesses.stream().anyMatch(this::showsDecimalCommas);
    unquotedNumbers = guesses.stream().anyMatch(ColumnGuess::hasUnquotedNumbers);
  }

  /** Outside a file of semicolons, 1,5 is as likely to be a list, but 1,05 is not. */
  private boolean showsDecimalCommas(ColumnGuess guess) {
    return guess.spellings().get(0) == Spelling.COMMA_DOUBLE
        && guess.hasValues()
        && (delimiter == ';' || guess.sawDecimalComma());
  }

  /** For a column of plain values, or for those at one {@linkplain JsonShape path} in JSON. */
  TextColumn column(String name, ColumnGuess guess) {
    if (options.excludes(name) || !guess.hasValues()) {
      return unread(name);
    }
    Spelling spelling = spelling(name, guess);
    return spelling.type.isNumeric() && options.typeOf(name) == null
        ? numbers(name, guess.numbers(spelling), spelling)
        : TextColumn.of(name, zoned(name, guess.type(spelling), guess), spelling);
  }

  void note(String sentence) {
    notes.add(sentence);
  }

  /** What goes before the number of a line, if there are several files. */
  String inFile(Path file) {
    return files.size() > 1 ? "in " + file.getFileName() + " " : "";
  }

  /** A column that reads as numbers, in a type that keeps its different values different. */
  private TextColumn numbers(String name, NumberProfile profile, Spelling spelling) {
    Type hint = options.hints().get(name);
    String type = spelling.type == Type.INTEGER ? "int" : "double";
    String advice = ". For numbers, give --types %s=%s.".formatted(name, type);
    ColumnGuess.Place code = profile.code();
    ColumnGuess.Place padded = profile.padded();
    ColumnGuess.Place rounded = profile.rounded();
    // Nothing is taken for a code where the table, or the grammar of JSON, says that it is a
    // number.
    if (hint == null && files.get(0) instanceof DelimitedFile) {
      if (code != null) {
        return textSince(name, code, ", which may be a code" + advice);
      } else if (padded != null && unquotedNumbers) {
        return textSince(name, padded, " in quotes, and numbers here have none" + advice);
      }
    }
    if (rounded == null || (hint == Type.DOUBLE && !profile.isLarge())) {
      return TextColumn.of(name, ArrowTypes.of(spelling.type), spelling);
    } else if (hint != null) {
      throw failure(
          rounded,
          name,
          "which has more digits than a double holds. Give --types %1$s=double to round it, or --types %1$s=int if the table has integers there"
              .formatted(name));
    } else if (!profile.fitsDecimal()) {
      return textSince(name, rounded, ", which a double would round" + advice);
    }
    notes.add(name + " is a decimal, since " + where(rounded) + ", which a double would round.");
    return TextColumn.of(name, profile.decimal(), spelling);
  }

  private TextColumn textSince(String name, ColumnGuess.Place place, String reason) {
    notes.add(name + " is text, since " + where(place) + reason);
    return TextColumn.text(name);
  }

  private String where(ColumnGuess.Place place) {
    return inFile(place.file()) + place;
  }

  /** A column that is left out, or has only nulls and their spellings. */
  private TextColumn unread(String name) {
    Type given = options.typeOf(name);
    Type type = given != null ? given : options.hints().getOrDefault(name, Type.TEXT);
    if (type == Type.TEXT || type == Type.NESTED || options.excludes(name)) {
      return TextColumn.text(name);
    }
    ArrowType arrow = ArrowTypes.of(type);
    return TextColumn.of(name, options.isZoned(name, false) ? inUtc(arrow) : arrow, null);
  }

  private ArrowType zoned(String name, ArrowType type, ColumnGuess guess) {
    if (!(type instanceof ArrowType.Timestamp)) {
      return type;
    } else if (guess.sawOffset() && guess.sawNoOffset()) {
      notes.add(name + " has times with and without an offset. Those without are taken as UTC.");
    }
    return options.isZoned(name, guess.sawOffset()) ? inUtc(type) : type;
  }

  private static ArrowType inUtc(ArrowType timestamp) {
    return new ArrowType.Timestamp(((ArrowType.Timestamp) timestamp).getUnit(), "UTC");
  }

  private Spelling spelling(String name, ColumnGuess guess) {
    Spelling best = guess.spellings().get(0);
    String given = options.givenType(name);
    Type hint = options.hints().get(name);
    ColumnGuess.Place widener = guess.widener();
    if (best.type.isNumeric()) {
      return numberSpelling(name, guess);
    } else if (best.type.isTemporal()) {
      return dateSpelling(name, guess);
    } else if (widener != null && given != null) {
      throw failure(
          widener,
          name,
          "which is not of the type %s, or not spelled as the rest. Change --types, or add --null"
              .formatted(given));
    } else if (widener != null && hint != null) {
      throw failure(
          widener,
          name,
          "which is not of the table's type, %s, or not spelled as the rest. Correct it, or add --null"
              .formatted(hint.name().toLowerCase(Locale.ROOT)));
    } else if (widener != null && guess.sawTyped()) {
      notes.add(name + " is text, since " + where(widener) + ".");
    }
    return best;
  }

  private Spelling dateSpelling(String name, ColumnGuess guess) {
    Spelling best = guess.spellings().get(0);
    ColumnGuess.Place doubt = guess.doubt();
    if (guess.sawShortYear()
        && options.values().dayFirst() == null
        && options.typeOf(name) == null) {
      return text(
          name,
          "If it has dates with years of two digits, give --dates day-first or --dates month-first.");
    } else if (doubt != null
        && guess.spellings().stream().filter(each -> each.type == best.type).count() > 1) {
      throw failure(
          doubt,
          name,
          "and no date there shows whether the day or the month is first. Give --dates day-first"
              + " or --dates month-first");
    }
    return best;
  }

  private Spelling numberSpelling(String name, ColumnGuess guess) {
    Spelling best = guess.spellings().get(0);
    Spelling withComma =
        guess.spellings().stream().filter(Spelling::hasDecimalComma).findFirst().orElse(null);
    ColumnGuess.Place doubt = guess.doubt();
    if (options.values().decimalComma() != null || withComma == null) {
      return best;
    } else if (best == withComma) {
      if (commas || delimiter == ';' || options.typeOf(name) != null) {
        return best;
      }
      return text(name, "If it has numbers with decimal commas, give --decimal comma.");
    } else if (doubt == null) {
      return best;
    } else if (commas && delimiter == ';') {
      notes.add(name + " is read with decimal commas, as other columns have them.");
      return withComma;
    }
    boolean thousands = doubt.text().contains(",");
    if (commas || delimiter == ';' || (thousands && delimiter != ',')) {
      throw failure(
          doubt,
          name,
          "which can be thousands or a fraction. Give --decimal point or --decimal comma");
    } else if (thousands) {
      notes.add(name + " is read with commas between thousands. If not, give --decimal comma.");
    }
    return best;
  }

  /** Leaves a column as text for want of an option, unless it goes into one of another type. */
  private Spelling text(String name, String advice) {
    if (options.hints().containsKey(name)) {
      throw HopscoreException.invalid(
          "the column %s is text here, and not in the table. %s".formatted(name, advice));
    }
    notes.add(name + " is text. " + advice);
    return Spelling.TEXT;
  }

  private HopscoreException failure(ColumnGuess.Place place, String column, String reason) {
    reading.accept(place.file());
    return HopscoreException.invalid(place + " in the column " + column + ", " + reason);
  }
}
