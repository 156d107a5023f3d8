package io.hopscore.ingest.inference;

import io.hopscore.core.ArrowTypes;
import io.hopscore.ingest.inference.ColumnGuess.Place;
import io.hopscore.ingest.text.Fields;
import java.nio.file.Path;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/**
 * What the numbers of a column have shown, when read with one decimal mark: the digits that they
 * need, and any sign that different texts would become the same number.
 */
final class NumberProfile {
  private int wholeDigits = 1;
  private int mostPlaces;
  private int fewestPlaces = Integer.MAX_VALUE;
  private int paddedPlaces;
  private boolean sawNotFinite;
  private boolean sawQuantity;
  private boolean sawUnquoted;
  private @Nullable Place code;
  private @Nullable Place padded;
  private @Nullable Place rounded;

  /** The {@code number} is null for NaN or an infinity. */
  void see(@Nullable Numbers number, Path file, Fields row, int field) {
    if (number == null) {
      sawNotFinite = true;
      return;
    }
    boolean quoted = row.kind(field) == Fields.Kind.QUOTED;
    int places = number.fractionSize();
    sawUnquoted |= !quoted;
    wholeDigits = Math.max(wholeDigits, number.wholeSize());
    mostPlaces = Math.max(mostPlaces, places);
    fewestPlaces = Math.min(fewestPlaces, places);
    if (!number.isDecorated()) {
      return;
    }
    if (!sawQuantity && !number.mayBeCode()) {
      sawQuantity = true;
    } else if (!sawQuantity && code == null) {
      code = Place.of(file, row, field);
    }
    if (quoted && places > paddedPlaces && number.isPaddedFraction()) {
      paddedPlaces = places;
      padded = Place.of(file, row, field);
    }
    if (rounded == null && number.isRoundedByDouble()) {
      rounded = Place.of(file, row, field);
    }
  }

  /** A value that may be a code, unless another, such as -3 or 2.5, is surely a quantity. */
  @Nullable Place code() {
    return sawQuantity ? null : code;
  }

  /** A quoted value such as "2.10", if the column also has values of fewer places, such as 2.1. */
  @Nullable Place padded() {
    return paddedPlaces > fewestPlaces ? padded : null;
  }

  /** The first value of which a double would lose digits. */
  @Nullable Place rounded() {
    return rounded;
  }

  boolean sawUnquoted() {
    return sawUnquoted;
  }

  /** Whether the values are as large as ids, which rounding would make equal. */
  boolean isLarge() {
    return wholeDigits >= Numbers.LARGE_DIGITS;
  }

  boolean fitsDecimal() {
    return !sawNotFinite && wholeDigits + mostPlaces <= ArrowTypes.MOST_DIGITS;
  }

  ArrowType decimal() {
    return ArrowTypes.decimal(wholeDigits + mostPlaces, mostPlaces);
  }
}
