package io.hopscore.function.scalar;

import static io.hopscore.core.Type.DOUBLE;
import static io.hopscore.core.Type.DURATION;
import static io.hopscore.core.Type.DURATION_NS;
import static io.hopscore.core.Type.INTEGER;
import static io.hopscore.core.Type.TEXT;
import static io.hopscore.core.Type.TIME;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Times of day and durations, which are both written as hours, minutes and seconds. */
public final class Clocks {
  private static final int MICROS = 6;
  private static final int NANOS = 9;
  private static final Pattern CLOCK =
      Pattern.compile(
          "(-?)(\\d{1,12}):([0-5]?\\d)(?::([0-5]?\\d(?:\\.\\d{1,18}+)?)(?:(?<=\\d{18})\\d*+)?)?");
  private static final Pattern AMOUNT = Pattern.compile("(-?\\d{1,18}) *+([a-zA-Z]++) *+");

  private Clocks() {}

  @SqlFunction(value = "cast", takes = DURATION)
  public static String microsText(long micros) {
    return text(micros, MICROS, 1_000_000);
  }

  @SqlFunction(value = "cast", takes = TIME)
  @SqlFunction(value = "cast", takes = DURATION_NS)
  public static String nanosText(long nanos) {
    return text(nanos, NANOS, 1_000_000_000);
  }

  /** The nanoseconds since midnight. */
  @SqlFunction(value = "cast", gives = TIME)
  public static long parseTime(String text) {
    Matcher clock = CLOCK.matcher(text.strip());
    if (!clock.matches()
        || !clock.group(1).isEmpty()
        || seconds(clock).compareTo(BigDecimal.valueOf(86_400)) > 0) {
      throw Casts.failure("'" + text + "'", "a time. Write it like 23:59:00");
    }
    return units(seconds(clock), NANOS);
  }

  @SqlFunction(value = "cast", gives = DURATION)
  public static long parseMicros(String text) {
    return units(duration(text), MICROS);
  }

  @SqlFunction(value = "cast", gives = DURATION_NS)
  public static long parseNanos(String text) {
    return units(duration(text), NANOS);
  }

  /** So many of a unit, in microseconds. */
  @SqlFunction(value = "$duration", gives = DURATION)
  public static long micros(long count, String unit) {
    if (Dates.months(unit) > 0) {
      throw Casts.failure(
          "a " + unit, "a duration, since its length varies. It can only be added to a date");
    }
    return Ticks.multiply(count, Dates.length(unit));
  }

  /** The seconds of any amounts with units, and then perhaps a clock: "1 day 02:30". */
  private static BigDecimal duration(String text) {
    String all = text.strip();
    BigDecimal seconds = BigDecimal.ZERO;
    int at = 0;
    for (Matcher amount = AMOUNT.matcher(all);
        amount.region(at, all.length()).lookingAt();
        at = amount.end()) {
      long micros = micros(Long.parseLong(amount.group(1)), Dates.singular(amount.group(2)));
      seconds = seconds.add(BigDecimal.valueOf(micros, MICROS));
    }
    String rest = all.substring(at);
    Matcher clock = CLOCK.matcher(rest);
    if (clock.matches()) {
      return seconds.add(seconds(clock));
    } else if (!rest.isEmpty() || text.isBlank()) {
      throw Casts.failure("'" + text + "'", "a duration. Write it like 36:00:00 or 1 day 12 hours");
    }
    return seconds;
  }

  private static BigDecimal seconds(Matcher clock) {
    long minutes = Long.parseLong(clock.group(2)) * 60 + Long.parseLong(clock.group(3));
    BigDecimal seconds =
        BigDecimal.valueOf(minutes * 60)
            .add(clock.group(4) == null ? BigDecimal.ZERO : new BigDecimal(clock.group(4)));
    return clock.group(1).isEmpty() ? seconds : seconds.negate();
  }

  private static long units(BigDecimal seconds, int places) {
    BigInteger units = seconds.movePointRight(places).toBigInteger();
    if (units.bitLength() >= Long.SIZE) {
      throw Ticks.outOfRange();
    }
    return units.longValue();
  }

  private static String text(long units, int places, long perSecond) {
    long seconds = Math.abs(units / perSecond);
    String fraction =
        BigDecimal.valueOf(Math.abs(units % perSecond), places)
            .stripTrailingZeros()
            .toPlainString();
    return String.format(
        Locale.ROOT,
        "%s%02d:%02d:%02d%s",
        units < 0 ? "-" : "",
        seconds / 3600,
        seconds / 60 % 60,
        seconds % 60,
        fraction.substring(1));
  }

  @SqlFunction(
      value = "$shift",
      takes = {DURATION, INTEGER, TEXT},
      gives = DURATION)
  public static long lengthen(long micros, long count, String unit) {
    return Ticks.add(micros, micros(count, unit));
  }

  @SqlFunction(
      value = "$shift",
      takes = {DURATION_NS, INTEGER, TEXT},
      gives = DURATION_NS)
  public static long lengthenNanos(long nanos, long count, String unit) {
    return Ticks.add(nanos, Ticks.toNanos(micros(count, unit)));
  }

  @SqlFunction(value = "make_time", gives = TIME)
  public static long time(long hour, long minute, double seconds) {
    if (hour < 0 || hour > 23 || minute < 0 || minute > 59 || !(seconds >= 0 && seconds <= 60)) {
      throw Casts.failure(hour + ":" + minute + ":" + seconds, "a time");
    }
    return 1000 * ((hour * 60 + minute) * 60_000_000 + Math.round(seconds * 1e6));
  }

  @SqlFunction(
      value = "$shift",
      takes = {TIME, INTEGER, TEXT},
      gives = TIME)
  public static long later(long nanos, long count, String unit) {
    return Math.floorMod(
        nanos + Ticks.toNanos(micros(count, unit) % Times.MICROS_PER_DAY),
        1000 * Times.MICROS_PER_DAY);
  }

  @SqlFunction(
      value = "/",
      takes = {DURATION, DOUBLE},
      gives = DURATION)
  public static long divide(long micros, double divisor) {
    return Casts.toInteger(Maths.trunc((double) micros / divisor));
  }
}
