package io.hopscore.function.scalar;

import static io.hopscore.core.Type.DATE;
import static io.hopscore.core.Type.INTEGER;
import static io.hopscore.core.Type.TEXT;
import static io.hopscore.core.Type.TIME;
import static io.hopscore.core.Type.TIMESTAMP;

import com.google.common.base.Ascii;
import io.hopscore.api.HopscoreException;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.time.temporal.IsoFields;
import java.time.temporal.TemporalAdjusters;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/** The calendar functions that kernels call, on days and microseconds since 1970 in UTC. */
public final class Dates {
  private static final long MICROS = 1_000_000;
  // The first day of 1970 was a Thursday.
  private static final long MONDAY_MICROS = -3 * Times.MICROS_PER_DAY;

  private Dates() {}

  /** The name of a unit, in lower case and without the s of a plural. */
  public static String singular(String unit) {
    String lower = Ascii.toLowerCase(unit);
    return lower.endsWith("s") ? lower.substring(0, lower.length() - 1) : lower;
  }

  public static LocalDateTime at(long micros) {
    return LocalDateTime.ofEpochSecond(
        Math.floorDiv(micros, MICROS), (int) Math.floorMod(micros, MICROS) * 1000, ZoneOffset.UTC);
  }

  /** Checks that a number of days is a date. */
  public static long day(long days) {
    if (days != (int) days) {
      throw new DateTimeException(days + " days after 1970");
    }
    return days;
  }

  @SqlFunction(value = "make_date", gives = DATE)
  public static long of(long year, long month, long day) {
    return day(
        LocalDate.of(
                ChronoField.YEAR.checkValidIntValue(year),
                ChronoField.MONTH_OF_YEAR.checkValidIntValue(month),
                ChronoField.DAY_OF_MONTH.checkValidIntValue(day))
            .toEpochDay());
  }

  @SqlFunction(value = "week weekofyear", takes = TIMESTAMP)
  public static long week(long micros) {
    return at(micros).get(IsoFields.WEEK_OF_WEEK_BASED_YEAR);
  }

  @SqlFunction(value = "last_day", takes = TIMESTAMP, gives = DATE)
  public static long lastDay(long micros) {
    return at(micros).toLocalDate().with(TemporalAdjusters.lastDayOfMonth()).toEpochDay();
  }

  @SqlFunction(
      value = "$shift",
      takes = {TIMESTAMP, INTEGER, TEXT},
      gives = TIMESTAMP)
  public static long shift(long micros, long count, String unit) {
    int months = months(unit);
    return months == 0
        ? Ticks.add(micros, Ticks.multiply(count, length(unit)))
        : micros(at(micros).plusMonths(Ticks.multiply(count, months)));
  }

  @SqlFunction(
      value = "date_trunc datetrunc",
      takes = {TEXT, TIMESTAMP},
      gives = TIMESTAMP)
  public static long truncate(String unit, long micros) {
    int months = months(singular(unit));
    long periods = periods(singular(unit), micros);
    return months == 0
        ? Ticks.add(Ticks.multiply(periods, length(singular(unit))), origin(singular(unit)))
        : micros(LocalDateTime.of(0, 1, 1, 0, 0).plusMonths(periods * months));
  }

  /**
   * How many times a unit begins between two moments; but for weeks, the whole ones between their
   * days.
   */
  @SqlFunction(
      value = "date_diff datediff",
      takes = {TEXT, TIMESTAMP, TIMESTAMP})
  public static long boundaries(String unit, long from, long to) {
    String name = singular(unit);
    return name.equals("week")
        ? boundaries("day", from, to) / 7
        : Ticks.subtract(periods(name, to), periods(name, from));
  }

  @SqlFunction(
      value = "strftime",
      takes = {TIMESTAMP, TEXT})
  public static String format(long micros, String format) {
    StringBuilder text = new StringBuilder();
    LocalDateTime time = at(micros);
    // Each field is slow to format, and a long format repeats them.
    Map<Character, String> fields = new HashMap<>();
    for (int i = 0; i < format.length(); i++) {
      char letter = format.charAt(i);
      boolean isUnpadded = format.startsWith("%-", i);
      i += isUnpadded ? 1 : 0;
      String part =
          letter != '%'
              ? String.valueOf(letter)
              : fields.computeIfAbsent(
                  ++i < format.length() ? format.charAt(i) : ' ',
                  specifier -> field(specifier, time));
      text.append(isUnpadded ? part.replaceFirst("^0+(?=\\d)", "") : part);
    }
    return text.toString();
  }

  private static String field(char specifier, LocalDateTime time) {
    return switch (specifier) {
      case '%' -> "%";
      case 'f' -> String.format(Locale.ROOT, "%06d", time.get(ChronoField.MICRO_OF_SECOND));
      case 'p' -> time.getHour() < 12 ? "AM" : "PM";
      // Java's formatter gives these letters the meanings that C does.
      case 'Y', 'y', 'm', 'd', 'j', 'H', 'I', 'M', 'S', 'a', 'A', 'b', 'B' ->
          String.format(Locale.ENGLISH, "%t" + specifier, time);
      default ->
          throw HopscoreException.invalid(
              "The format %" + specifier + " is not supported by strftime.");
    };
  }

  /** The number of the period that holds a moment. */
  private static long periods(String unit, long micros) {
    int months = months(unit);
    if (months == 0) {
      return Math.floorDiv(Ticks.subtract(micros, origin(unit)), length(unit));
    }
    LocalDateTime time = at(micros);
    return Math.floorDiv(12L * time.getYear() + time.getMonthValue() - 1, months);
  }

  private static long origin(String unit) {
    return unit.equals("week") ? MONDAY_MICROS : 0;
  }

  public static int months(String unit) {
    return switch (unit) {
      case "decade" -> 120;
      case "year" -> 12;
      case "quarter" -> 3;
      case "month" -> 1;
      default -> 0;
    };
  }

  static long length(String unit) {
    return switch (unit) {
      case "week" -> 7 * Times.MICROS_PER_DAY;
      case "day" -> Times.MICROS_PER_DAY;
      case "hour" -> 3600 * MICROS;
      case "minute" -> 60 * MICROS;
      case "second" -> MICROS;
      case "millisecond" -> 1000;
      case "microsecond" -> 1;
      default ->
          throw HopscoreException.invalid(
              "The unit "
                  + unit
                  + " is not supported. Use decade, year, quarter, month, week, day, hour, minute, second, millisecond or microsecond.");
    };
  }

  /**
   * The start of a moment's bucket. As in DuckDB, they count from 2000: from its first Monday, or
   * for months from its first day.
   */
  @SqlFunction(
      value = "$bucket",
      takes = {INTEGER, TEXT, TIMESTAMP},
      gives = TIMESTAMP)
  public static long bucket(long count, String unit, long micros) {
    if (count <= 0) {
      throw HopscoreException.invalid("The width of a time bucket must be above 0.");
    } else if (months(unit) > 0) {
      long width = Ticks.multiply(count, months(unit));
      return micros(
          LocalDateTime.of(2000, 1, 1, 0, 0)
              .plusMonths(Math.floorDiv(periods("month", micros) - 12 * 2000, width) * width));
    }
    long monday = micros(LocalDateTime.of(2000, 1, 3, 0, 0));
    return Ticks.subtract(
        micros, Math.floorMod(Ticks.subtract(micros, monday), Ticks.multiply(count, length(unit))));
  }

  static long micros(LocalDateTime time) {
    return Ticks.add(
        Ticks.multiply(time.toEpochSecond(ZoneOffset.UTC), MICROS),
        time.get(ChronoField.MICRO_OF_SECOND));
  }

  @SqlFunction(
      value = "+",
      takes = {DATE, INTEGER},
      gives = DATE)
  @SqlFunction(
      value = "+",
      takes = {INTEGER, DATE},
      gives = DATE)
  public static long plusDays(long a, long b) {
    return day(Ticks.add(a, b));
  }

  @SqlFunction(
      value = "-",
      takes = {DATE, INTEGER},
      gives = DATE)
  public static long minusDays(long date, long days) {
    return day(Ticks.subtract(date, days));
  }

  @SqlFunction(value = "epoch_ms", gives = TIMESTAMP)
  public static long ofMillis(long millis) {
    return Ticks.multiply(millis, 1000);
  }

  @SqlFunction(value = "to_timestamp", gives = TIMESTAMP)
  public static long ofSeconds(double seconds) {
    return Casts.toInteger(seconds * 1e6);
  }

  @SqlFunction(value = "make_timestamp", gives = TIMESTAMP)
  public static long ofMicros(long micros) {
    return micros;
  }

  @SqlFunction(value = "make_timestamp", gives = TIMESTAMP)
  public static long timestamp(
      long year, long month, long day, long hour, long minute, double seconds) {
    return plusTime(of(year, month, day), Clocks.time(hour, minute, seconds));
  }

  @SqlFunction(
      value = "+",
      takes = {DATE, TIME},
      gives = TIMESTAMP)
  public static long plusTime(long date, long nanos) {
    return Ticks.add(Ticks.midnight(date), nanos / 1000);
  }
}
