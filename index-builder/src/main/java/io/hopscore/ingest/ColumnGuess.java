package io.hopscore.ingest;

import com.google.common.collect.ImmutableList;
import io.hopscore.core.Type;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the values of one column of a text file have shown of its type. */
final class ColumnGuess {
  /** A field, and where it is. */
  record Place(long line, String text) {
    @Override
    public String toString() {
      return "line %d has '%.60s'".formatted(line, text);
    }
  }

  private static final Set<String> MISSING =
      Set.of("", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "\\N");
  private static final ImmutableList<Spelling> SPELLINGS = ImmutableList.copyOf(Spelling.values());
  private static final int ALL = (1 << SPELLINGS.size()) - 1;
  private static final int TEXT = bit(Spelling.TEXT);
  private static final int POINT_NUMBERS = bit(Spelling.POINT_INTEGER) | bit(Spelling.POINT_DOUBLE);
  private static final int NUMBERS =
      POINT_NUMBERS | bit(Spelling.COMMA_INTEGER) | bit(Spelling.COMMA_DOUBLE);

  private final ShortNumbers numbers = new ShortNumbers();
  // The spellings that all the values so far have, a bit each. The first row is counted apart.
  private int first = ALL;
  private int rest = ALL;
  private int beforeLatest = ALL;
  private long values;
  private @Nullable Place doubt;
  private @Nullable Place widener;

  /** Whether a field means null in a column of any type but text. */
  static boolean isMissing(String stripped) {
    return MISSING.contains(stripped);
  }

  void see(Fields row, int field, boolean isFirstRow) {
    beforeLatest = rest;
    if (field >= row.size() || row.kind(field) == Fields.Kind.NULL || rest == TEXT) {
      return;
    }
    int possible;
    if (numbers.read(row, field)
        && (numbers.places() != 3 || (rest & NUMBERS & ~POINT_NUMBERS) == 0)) {
      possible = TEXT | (numbers.places() == 0 ? NUMBERS : bit(Spelling.POINT_DOUBLE));
    } else {
      possible =
          spellings(
              new Place(row.line(), row.text(field).strip()),
              row.kind(field) == Fields.Kind.STRING);
    }
    if (isFirstRow) {
      first &= possible;
    } else {
      rest &= possible;
    }
    values += possible == ALL ? 0 : 1;
    if ((first & rest) == TEXT && widener == null) {
      widener = new Place(row.line(), row.text(field));
    }
  }

  /** The spellings that the whole column has, the best first. A column without values is text. */
  List<Spelling> spellings() {
    return values == 0
        ? List.of(Spelling.TEXT)
        : SPELLINGS.stream().filter(each -> (first & rest & bit(each)) != 0).toList();
  }

  /** The first field that two spellings read as different values. */
  @Nullable Place doubt() {
    return doubt;
  }

  /** The field that made a column text, if others before or after it had another type. */
  @Nullable Place widener() {
    return (first != TEXT && first != ALL) || isTypedBelowFirstRow() ? widener : null;
  }

  boolean isTypedBelowFirstRow() {
    return rest != TEXT && rest != ALL;
  }

  boolean onlyFirstRowIsText() {
    return first == TEXT && isTypedBelowFirstRow();
  }

  boolean onlyLatestRowIsText() {
    return rest == TEXT && (beforeLatest & first) != TEXT;
  }

  private int spellings(Place place, boolean isString) {
    if (isMissing(place.text) && !isString) {
      return ALL;
    }
    int possible = TEXT;
    Map<Type, Long> meanings = new EnumMap<>(Type.class);
    for (Spelling spelling : SPELLINGS) {
      boolean open =
          (rest & bit(spelling) & ~TEXT) != 0 && (!isString || spelling.type.isTemporal());
      Long value = open ? spelling.parse(place.text, false) : null;
      if (value != null) {
        possible |= bit(spelling);
        Long other = meanings.put(spelling.type, value);
        doubt = doubt == null && other != null && !other.equals(value) ? place : doubt;
      }
    }
    return possible;
  }

  @SuppressWarnings("EnumOrdinal")
  private static int bit(Spelling spelling) {
    return 1 << spelling.ordinal();
  }
}
