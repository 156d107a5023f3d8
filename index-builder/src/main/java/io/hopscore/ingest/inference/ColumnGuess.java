package io.hopscore.ingest.inference;

import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.ingest.text.Fields;
import java.nio.file.Path;
import java.util.List;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/** What the values of one column of a text file have shown of its type. */
final class ColumnGuess {
  /** A field, and where it is. */
  record Place(Path file, long line, String text) {
    static Place of(Path file, Fields row, int field) {
      return new Place(file, row.line(), row.text(field));
    }

    @Override
    public String toString() {
      return "line %d has '%.60s'".formatted(line, text);
    }
  }

  private static final int TEXT = Spelling.TEXT.bit();
  private static final int COMMA = Spelling.setOf(Spelling::hasDecimalComma);
  private static final int POINT = Spelling.setOf(each -> each.type.isNumeric()) & ~COMMA;

  private final ValueReader values;
  private final boolean givenDecimal;
  private final NumberProfile withPoint = new NumberProfile();
  private final NumberProfile withComma = new NumberProfile();
  // The spellings that all the values so far have. The first row is counted apart.
  private int first;
  private int rest;
  private boolean valueInFirstRow;
  private boolean valuesBelow;
  private boolean sawTyped;

  private @Nullable Place doubt;
  private @Nullable Place widener;

  /** Text is always allowed. A type is {@code given} unless it is to be inferred. */
  ColumnGuess(int allowed, @Nullable Type given) {
    values = new ValueReader(given != null);
    givenDecimal = given == Type.DECIMAL;
    first = rest = allowed | TEXT;
  }

  /** Returns whether this field is the one that makes the column text. */
  boolean see(Path file, Fields row, int field, boolean isFirstRow) {
    return row.kind(field) != Fields.Kind.NULL && narrow(file, row, field, isFirstRow);
  }

  boolean hasValues() {
    return valueInFirstRow || valuesBelow;
  }

  /** The spellings that the whole column has, the best first. The last is text. */
  List<Spelling> spellings() {
    return Spelling.in(first & rest);
  }

  boolean isTyped() {
    return hasValues() && (first & rest) != TEXT;
  }

  /** Whether a text has one of the spellings that the values have, other than that of text. */
  boolean admits(String text) {
    Fields row = new Fields();
    row.begin(0);
    row.set(0, text.toCharArray(), 0, text.length(), Fields.Kind.PLAIN);
    return new ValueReader(false).read(row, 0, first & rest) != 0;
  }

  /** The first field that two spellings read as different values. */
  @Nullable Place doubt() {
    return doubt;
  }

  /** The field that made the column text. */
  @Nullable Place widener() {
    return widener;
  }

  /** Whether some value had another spelling than that of text. */
  boolean sawTyped() {
    return sawTyped;
  }

  boolean sawDecimalComma() {
    return values.sawDecimalComma();
  }

  boolean sawShortYear() {
    return values.sawShortYear();
  }

  boolean sawOffset() {
    return values.sawOffset();
  }

  boolean sawNoOffset() {
    return values.sawNoOffset();
  }

  /** The type of its values in one of its spellings, apart from any zone. */
  ArrowType type(Spelling spelling) {
    return givenDecimal ? numbers(spelling).decimal() : ArrowTypes.of(spelling.type);
  }

  /** What its values have shown, when read as numbers in one of its spellings. */
  NumberProfile numbers(Spelling spelling) {
    return spelling.hasDecimalComma() ? withComma : withPoint;
  }

  boolean hasUnquotedNumbers() {
    Spelling best = spellings().get(0);
    return best.type.isNumeric() && numbers(best).sawUnquoted();
  }

  boolean hasValueInFirstRow() {
    return valueInFirstRow;
  }

  boolean onlyFirstRowIsText() {
    return first == TEXT && valuesBelow && rest != TEXT;
  }

  private boolean narrow(Path file, Fields row, int field, boolean isFirstRow) {
    if (rest == TEXT) {
      return false;
    }
    int found = values.read(row, field, rest);
    if (found == 0 && values.isMissing()) {
      return false;
    }
    if ((found & POINT) != 0) {
      withPoint.see(values.scanned(false), file, row, field);
      found &= givenDecimal && !withPoint.fitsDecimal() ? ~POINT : ~0;
    }
    if ((found & COMMA) != 0) {
      withComma.see(values.scanned(true), file, row, field);
      found &= givenDecimal && !withComma.fitsDecimal() ? ~COMMA : ~0;
    }
    sawTyped |= found != 0;
    if (isFirstRow) {
      first = found | TEXT;
      valueInFirstRow = true;
    } else {
      rest = found | TEXT;
      valuesBelow = true;
    }
    if (doubt == null && values.isAmbiguous()) {
      doubt = Place.of(file, row, field);
    }
    if (widener != null || (first & rest) != TEXT) {
      return false;
    }
    widener = Place.of(file, row, field);
    return true;
  }
}
