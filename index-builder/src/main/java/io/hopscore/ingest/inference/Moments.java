package io.hopscore.ingest.inference;

import com.google.common.collect.ImmutableList;
import java.time.LocalDate;
import java.time.Month;
import java.time.Year;

/**
 * Reads a date, and perhaps a time, as files spell them. It describes the last one that it scanned.
 * {@code monthFirst} matters only to a date like 01/02/2024.
 */
final class Moments {
  private static final ImmutableList<Month> MONTHS = ImmutableList.copyOf(Month.values());
  private static final int SECONDS_PER_DAY = 86_400;
  private static final int NANO_DIGITS = 9;
  private static final int MOST_OFFSET_HOURS = 18;
  // As in POSIX: 69 is 1969, and 68 is 2068.
  private static final int FIRST_SHORT_YEAR = 69;
  private static final long MOST_NANO_SECONDS = Long.MAX_VALUE / 1_000_000_000 - 1;

  private char[] chars = {};
  private int at;
  private int end;
  private int number;
  private int year;
  // The day and the month as they were written; or, once the order is known, the month and the day.
  private int first;
  private int other;
  private char mark;
  private boolean knownOrder;
  private boolean shortYear;
  private boolean hasTime;
  private boolean hasOffset;
  private int secondOfDay;
  private int nanos;

  /** Returns whether the characters have the form of a date. It may yet be in no calendar. */
  boolean scan(char[] text, int from, int to) {
    chars = text;
    at = from;
    end = to;
    secondOfDay = nanos = 0;
    shortYear = hasOffset = false;
    int digits = digits();
    boolean date = digits == 4 ? yearFirst() : digits <= 2 && yearLast(digits);
    hasTime = at < end;
    return date && (!hasTime || (timeMark() && time() && zone() && at == end));
  }

  /** Returns whether the characters are a time of day alone. */
  boolean scanTime(char[] text, int from, int to) {
    chars = text;
    at = from;
    end = to;
    secondOfDay = nanos = 0;
    return time() && at == end;
  }

  long nanoOfDay() {
    return secondOfDay * 1_000_000_000L + nanos;
  }

  boolean hasOffset() {
    return hasOffset;
  }

  boolean exists(boolean monthFirst) {
    int month = month(monthFirst);
    int day = first + other - month;
    return month >= 1
        && month <= 12
        && day >= 1
        && (day <= 28 || day <= Month.of(month).length(Year.isLeap(year)));
  }

  /** Whether the two orders give different dates. Points, as in 01.02.2024, put the day first. */
  boolean isAmbiguous() {
    return !knownOrder && first != other && mark != '.';
  }

  boolean hasShortYear() {
    return shortYear;
  }

  boolean hasTime() {
    return hasTime;
  }

  boolean fitsMicros() {
    return nanos % 1000 == 0;
  }

  boolean fitsNanos(boolean monthFirst) {
    return (year > 1700 && year < 2200) || Math.abs(second(monthFirst)) <= MOST_NANO_SECONDS;
  }

  long day(boolean monthFirst) {
    int month = month(monthFirst);
    return LocalDate.of(year, month, first + other - month).toEpochDay();
  }

  /** Since 1970, in UTC. */
  long micros(boolean monthFirst) {
    return second(monthFirst) * 1_000_000 + nanos / 1000;
  }

  long nanos(boolean monthFirst) {
    return second(monthFirst) * 1_000_000_000 + nanos;
  }

  private long second(boolean monthFirst) {
    return day(monthFirst) * SECONDS_PER_DAY + secondOfDay;
  }

  private int month(boolean monthFirst) {
    return knownOrder || monthFirst ? first : other;
  }

  private boolean yearFirst() {
    year = number;
    knownOrder = true;
    if (!acceptMark() || mark == ' ' || !shortNumber()) {
      return false;
    }
    first = number;
    boolean valid = accept(mark) && shortNumber();
    other = number;
    return valid;
  }

  /** The first number, if it has any digits, has been read. */
  private boolean yearLast(int firstDigits) {
    first = firstDigits > 0 ? number : monthName();
    if (!acceptMark()) {
      return false;
    }
    int otherDigits = digits();
    other = number;
    if (otherDigits == 0 && firstDigits > 0) {
      other = first;
      first = monthName();
    }
    knownOrder = firstDigits == 0 || otherDigits == 0;
    accept(',');
    int yearDigits = accept(mark) ? digits() : 0;
    // A version, such as 1.2.10, is no date.
    shortYear = yearDigits == 2 && (mark != '.' || firstDigits + otherDigits == 4);
    year = !shortYear ? number : number + (number < FIRST_SHORT_YEAR ? 2000 : 1900);
    return (yearDigits == 4 || shortYear) && otherDigits <= 2 && (knownOrder || mark != ' ');
  }

  /** Reads an English month, or three or more of its first letters. It gives 0 for no month. */
  private int monthName() {
    int from = at;
    while (at < end && Character.isLetter(chars[at])) {
      at++;
    }
    for (int month = 0; month < MONTHS.size() && at - from >= 3; month++) {
      String name = MONTHS.get(month).name();
      int same = 0;
      while (same < Math.min(at - from, name.length())
          && (chars[from + same] & ~0x20) == name.charAt(same)) {
        same++;
      }
      if (same == at - from) {
        return month + 1;
      }
    }
    return 0;
  }

  private boolean timeMark() {
    accept(',');
    return spaces() || accept('T');
  }

  private boolean time() {
    if (!shortNumber()) {
      return false;
    }
    int hour = number;
    if (!accept(':') || !sixtieths()) {
      return false;
    }
    secondOfDay = 60 * number;
    if (accept(':')) {
      if (!sixtieths()) {
        return false;
      }
      secondOfDay += number;
      if ((accept('.') || accept(',')) && !fraction()) {
        return false;
      }
    }
    spaces();
    boolean afternoon = accept("PM");
    boolean halves = afternoon || accept("AM");
    secondOfDay += 3600 * (halves ? hour % 12 + (afternoon ? 12 : 0) : hour);
    return halves ? hour >= 1 && hour <= 12 : hour < 24;
  }

  private boolean fraction() {
    int digits = 0;
    for (; isDigit() && (digits < NANO_DIGITS || chars[at] == '0'); at++) {
      nanos = digits++ < NANO_DIGITS ? 10 * nanos + (chars[at] - '0') : nanos;
    }
    for (int place = digits; place < NANO_DIGITS; place++) {
      nanos *= 10;
    }
    return digits > 0;
  }

  private boolean zone() {
    spaces();
    hasOffset = at < end;
    if (!hasOffset || accept("Z") || accept("UTC") || accept("GMT")) {
      return true;
    }
    int sign = accept('+') ? 1 : accept('-') ? -1 : 0;
    int digits = digits();
    int hours = digits == 4 ? number / 100 : number;
    int minutes = digits == 4 ? number % 100 : 0;
    if (digits == 2 && accept(':')) {
      minutes = digits() == 2 ? number : 60;
    }
    secondOfDay -= sign * 60 * (60 * hours + minutes);
    return sign != 0 && (digits == 2 || digits == 4) && hours <= MOST_OFFSET_HOURS && minutes < 60;
  }

  private boolean shortNumber() {
    int digits = digits();
    return digits == 1 || digits == 2;
  }

  private boolean sixtieths() {
    return digits() == 2 && number < 60;
  }

  /** Reads digits into {@code number}, and counts them. */
  private int digits() {
    int from = at;
    int next = from;
    int value = 0;
    for (int digit; next < end && (digit = (char) (chars[next] - '0')) <= 9; next++) {
      value = 10 * value + digit;
    }
    number = value;
    at = next;
    return next - from;
  }

  private boolean isDigit() {
    return at < end && chars[at] >= '0' && chars[at] <= '9';
  }

  private boolean spaces() {
    int from = at;
    while (at < end && (chars[at] == ' ' || chars[at] == '\u202F')) {
      at++;
    }
    return at > from;
  }

  private boolean acceptMark() {
    mark = at < end ? chars[at++] : '\0';
    return mark == '-' || mark == '/' || mark == '.' || mark == ' ';
  }

  private boolean accept(char expected) {
    boolean found = at < end && chars[at] == expected;
    at += found ? 1 : 0;
    return found;
  }

  /** Accepts these capitals, in either case. */
  private boolean accept(String capitals) {
    for (int i = 0; i < capitals.length(); i++) {
      if (at + i >= end || (chars[at + i] & ~0x20) != capitals.charAt(i)) {
        return false;
      }
    }
    at += capitals.length();
    return true;
  }
}
