package io.hopscore.ingest.inference;

import io.hopscore.core.Type;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The ways in which a column of a text file can spell its values, in order of preference. A set of
 * them is an {@code int}, with a bit for each.
 */
enum Spelling {
  BOOLEAN(Type.BOOLEAN),
  /** Perhaps with commas between thousands. */
  POINT_INTEGER(Type.INTEGER),
  POINT_DOUBLE(Type.DOUBLE),
  /** With a decimal comma, and perhaps points or spaces between thousands. */
  COMMA_INTEGER(Type.INTEGER),
  COMMA_DOUBLE(Type.DOUBLE),
  DAY_FIRST_DATE(Type.DATE),
  MONTH_FIRST_DATE(Type.DATE),
  DAY_FIRST_TIMESTAMP(Type.TIMESTAMP),
  MONTH_FIRST_TIMESTAMP(Type.TIMESTAMP),
  DAY_FIRST_NANOS(Type.TIMESTAMP_NS),
  MONTH_FIRST_NANOS(Type.TIMESTAMP_NS),
  /** Only on request, since 12:30 can also be minutes, or a score. */
  TIME(Type.TIME),
  TEXT(Type.TEXT);

  final Type type;

  Spelling(Type type) {
    this.type = type;
  }

  static int setOf(Predicate<Spelling> wanted) {
    return Stream.of(values()).filter(wanted).mapToInt(Spelling::bit).sum();
  }

  /** The members of a set, the best first. */
  static List<Spelling> in(int set) {
    return Stream.of(values()).filter(each -> (set & each.bit()) != 0).toList();
  }

  @SuppressWarnings("EnumOrdinal")
  int bit() {
    return 1 << ordinal();
  }

  boolean hasDecimalComma() {
    return this == COMMA_INTEGER || this == COMMA_DOUBLE;
  }

  boolean hasMonthFirst() {
    return this == MONTH_FIRST_DATE || this == MONTH_FIRST_TIMESTAMP || this == MONTH_FIRST_NANOS;
  }
}
