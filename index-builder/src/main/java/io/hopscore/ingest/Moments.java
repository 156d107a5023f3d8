package io.hopscore.ingest;

import com.google.common.base.Strings;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads dates and times as files spell them. A year has four digits. Each gives null for any other
 * text.
 */
final class Moments {
  private static final String TIME =
      "(?:[ T]+(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,6})0{0,3})?)?(?: ?(?<half>[AaPp])[Mm])? ?(?<zone>Z|UTC|[+-]\\d\\d(?::?\\d\\d)?)?)?";
  private static final Pattern YEAR_FIRST =
      Pattern.compile(
          "(?<year>\\d{4})(?<mark>[-/.])(?<first>\\d\\d?)\\k<mark>(?<other>\\d\\d?)" + TIME);
  private static final Pattern YEAR_LAST =
      Pattern.compile(
          "(?<first>\\d\\d?|[A-Za-z]{3,9})(?<mark>[-/. ])(?<other>\\d\\d?|[A-Za-z]{3,9}),?\\k<mark>(?<year>\\d{4})"
              + TIME);
  private static final long MICROS_PER_DAY = 86_400_000_000L;

  private Moments() {}

  static @Nullable Long day(String text, boolean monthFirst) {
    Long micros = text.indexOf(':') < 0 ? micros(text, monthFirst) : null;
    return micros == null ? null : micros / MICROS_PER_DAY;
  }

  /** In UTC. {@code monthFirst} matters only to a date like 01/02/2024. */
  static @Nullable Long micros(String text, boolean monthFirst) {
    boolean yearFirst =
        text.length() > 4 && Character.isDigit(text.charAt(2)) && Character.isDigit(text.charAt(1));
    Matcher parts = (yearFirst ? YEAR_FIRST : YEAR_LAST).matcher(text);
    if (!parts.matches()) {
      return null;
    }
    String first = parts.group("first");
    String other = parts.group("other");
    boolean inOrder =
        yearFirst
            || first.length() > 2
            || (other.length() <= 2 && monthFirst && !parts.group("mark").equals("."));
    try {
      LocalDate date =
          LocalDate.of(
              Integer.parseInt(parts.group("year")),
              month(inOrder ? first : other),
              Integer.parseInt(inOrder ? other : first));
      return date.toEpochDay() * MICROS_PER_DAY + (parts.group("hour") == null ? 0 : time(parts));
    } catch (DateTimeException | NumberFormatException e) {
      return null;
    }
  }

  private static long time(Matcher parts) {
    int hour = Integer.parseInt(parts.group("hour"));
    if (parts.group("half") != null) {
      hour =
          ChronoField.CLOCK_HOUR_OF_AMPM.checkValidIntValue(hour) % 12
              + (parts.group("half").equalsIgnoreCase("p") ? 12 : 0);
    }
    int second =
        LocalTime.of(
                hour,
                Integer.parseInt(parts.group("minute")),
                Integer.parseInt(Objects.toString(parts.group("second"), "0")))
            .toSecondOfDay();
    int offset =
        ZoneOffset.of(Objects.toString(parts.group("zone"), "Z").replace("UTC", "Z"))
            .getTotalSeconds();
    return (second - offset) * 1_000_000L
        + Integer.parseInt(Strings.padEnd(Strings.nullToEmpty(parts.group("fraction")), 6, '0'));
  }

  private static int month(String text) {
    String name = text.toUpperCase(Locale.ROOT);
    return text.length() <= 2
        ? Integer.parseInt(text)
        : Stream.of(Month.values())
            .filter(month -> month.name().startsWith(name))
            .mapToInt(Month::getValue)
            .findFirst()
            .orElse(0);
  }
}
