package io.hopscore.ingest;

import java.util.stream.IntStream;

/** Reads the commonest fields, such as -12 and 3.25, without making a string of them. */
final class ShortNumbers {
  private static final int MOST_DIGITS = 15;
  private static final double[] POWERS =
      IntStream.rangeClosed(0, MOST_DIGITS).mapToDouble(places -> Math.pow(10, places)).toArray();

  private long digits;
  private int places;

  /**
   * Returns whether the field is such a number. It has no leading zero, and a double holds its
   * digits.
   */
  boolean read(Fields row, int field) {
    char[] chars = row.chars();
    int end = row.end(field);
    boolean negative = row.start(field) < end && chars[row.start(field)] == '-';
    int start = row.start(field) + (negative ? 1 : 0);
    if (start == end
        || end - start > MOST_DIGITS
        || row.kind(field) == Fields.Kind.STRING
        || (chars[start] == '0' && start + 1 < end && chars[start + 1] != '.')) {
      return false;
    }
    long value = 0;
    places = 0;
    for (int at = start; at < end; at++) {
      if (chars[at] >= '0' && chars[at] <= '9') {
        value = 10 * value + (chars[at] - '0');
      } else if (chars[at] == '.' && places == 0 && at > start && at + 1 < end) {
        places = end - at - 1;
      } else {
        return false;
      }
    }
    digits = negative ? -value : value;
    return true;
  }

  /** The digits after the point. */
  int places() {
    return places;
  }

  long integer() {
    return digits;
  }

  /** Both operands are exact, so the quotient is correctly rounded. */
  double real() {
    return (double) digits / POWERS[places];
  }
}
