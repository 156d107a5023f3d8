package io.hopscore.function.scalar;

import static io.hopscore.core.Type.DURATION;
import static io.hopscore.core.Type.DURATION_NS;
import static io.hopscore.core.Type.TIME;
import static io.hopscore.core.Type.TIMESTAMP;

import java.time.temporal.IsoFields;

/**
 * The parts of a timestamp, given in microseconds since 1970, and those of a time of day, given in
 * nanoseconds.
 */
public final class DateParts {
  private DateParts() {}

  @SqlFunction(value = "year", takes = TIMESTAMP)
  public static long year(long micros) {
    return Dates.at(micros).getYear();
  }

  @SqlFunction(value = "isoyear", takes = TIMESTAMP)
  public static long isoYear(long micros) {
    return Dates.at(micros).get(IsoFields.WEEK_BASED_YEAR);
  }

  @SqlFunction(value = "decade", takes = TIMESTAMP)
  public static long decade(long micros) {
    return year(micros) / 10;
  }

  @SqlFunction(value = "quarter", takes = TIMESTAMP)
  public static long quarter(long micros) {
    return (month(micros) + 2) / 3;
  }

  @SqlFunction(value = "month", takes = TIMESTAMP)
  public static long month(long micros) {
    return Dates.at(micros).getMonthValue();
  }

  @SqlFunction(value = "day dayofmonth", takes = TIMESTAMP)
  public static long day(long micros) {
    return Dates.at(micros).getDayOfMonth();
  }

  @SqlFunction(value = "dayofweek dow weekday", takes = TIMESTAMP)
  public static long dayOfWeek(long micros) {
    return isoDayOfWeek(micros) % 7;
  }

  @SqlFunction(value = "isodow", takes = TIMESTAMP)
  public static long isoDayOfWeek(long micros) {
    return Dates.at(micros).getDayOfWeek().getValue();
  }

  @SqlFunction(value = "dayofyear doy", takes = TIMESTAMP)
  public static long dayOfYear(long micros) {
    return Dates.at(micros).getDayOfYear();
  }

  @SqlFunction(value = "hour", takes = TIMESTAMP)
  public static long hour(long micros) {
    return Dates.at(micros).getHour();
  }

  @SqlFunction(value = "minute", takes = TIMESTAMP)
  public static long minute(long micros) {
    return Dates.at(micros).getMinute();
  }

  @SqlFunction(value = "second", takes = TIMESTAMP)
  public static long second(long micros) {
    return Dates.at(micros).getSecond();
  }

  @SqlFunction(value = "millisecond", takes = TIMESTAMP)
  public static long millisecond(long micros) {
    return microsecond(micros) / 1000;
  }

  @SqlFunction(value = "microsecond", takes = TIMESTAMP)
  public static long microsecond(long micros) {
    return Math.floorMod(micros, 60_000_000L);
  }

  @SqlFunction(value = "epoch_ms", takes = TIMESTAMP)
  public static long epochMillis(long micros) {
    return micros / 1000;
  }

  @SqlFunction(value = "epoch_us", takes = TIMESTAMP)
  public static long epochMicros(long micros) {
    return micros;
  }

  @SqlFunction(value = "dayname", takes = TIMESTAMP)
  public static String dayName(long micros) {
    return Dates.format(micros, "%A");
  }

  @SqlFunction(value = "monthname", takes = TIMESTAMP)
  public static String monthName(long micros) {
    return Dates.format(micros, "%B");
  }

  @SqlFunction(value = "epoch", takes = TIMESTAMP)
  @SqlFunction(value = "epoch", takes = DURATION)
  public static double epoch(long micros) {
    return micros / 1e6;
  }

  @SqlFunction(value = "epoch", takes = DURATION_NS)
  @SqlFunction(value = "epoch", takes = TIME)
  public static double epochOfNanos(long nanos) {
    return nanos / 1e9;
  }

  @SqlFunction(value = "hour", takes = TIME)
  public static long hourOfTime(long nanos) {
    return minutes(nanos) / 60;
  }

  @SqlFunction(value = "minute", takes = TIME)
  public static long minuteOfTime(long nanos) {
    return minutes(nanos) % 60;
  }

  @SqlFunction(value = "second", takes = TIME)
  public static long secondOfTime(long nanos) {
    return nanos / 1_000_000_000 % 60;
  }

  private static long minutes(long nanos) {
    return nanos / 60_000_000_000L;
  }

  @SqlFunction(value = "century", takes = TIMESTAMP)
  public static long century(long micros) {
    return period(year(micros), 100);
  }

  @SqlFunction(value = "millennium", takes = TIMESTAMP)
  public static long millennium(long micros) {
    return period(year(micros), 1000);
  }

  /** The first starts in the year 1, and the one before it is -1. */
  private static long period(long year, long years) {
    return year > 0 ? (year - 1) / years + 1 : year / years - 1;
  }
}
