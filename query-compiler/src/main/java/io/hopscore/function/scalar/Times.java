package io.hopscore.function.scalar;

import static io.hopscore.core.Type.DATE;
import static io.hopscore.core.Type.INTEGER;
import static io.hopscore.core.Type.TIMESTAMP;
import static io.hopscore.core.Type.TIMESTAMP_NS;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.function.IntUnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The date and time functions that kernels call. All times are in UTC. */
public final class Times {
  public static final long MICROS_PER_SECOND = 1_000_000;
  public static final long MICROS_PER_DAY = 86_400_000_000L;

  private static final Pattern MOMENT =
      Pattern.compile(
          "(\\d{1,6})[-/](\\d\\d?)[-/](\\d\\d?)"
              + "(?:[ T](\\d\\d?):(\\d\\d?)(?::(\\d\\d?)(?:\\.(\\d+))?)?"
              + " ?(Z|UTC|[+-]\\d\\d(?::?\\d\\d)?)?)?");

  private Times() {}

  @SqlFunction(value = "cast", gives = DATE)
  public static long parseDate(String text) {
    return parse(text, "a date").toLocalDate().toEpochDay();
  }

  static boolean hasOffset(String text) {
    Matcher parts = MOMENT.matcher(text.strip());
    return parts.matches() && parts.group(8) != null;
  }

  @SqlFunction(value = "cast", gives = TIMESTAMP)
  public static long parseMicros(String text) {
    return micros(inUtc(text));
  }

  /** The moment that a text names, with its offset from UTC applied. */
  public static long parseZoned(String text) {
    return micros(parse(text, "a timestamp"));
  }

  /**
   * An offset counts beside a column with a zone and not beside one without, so it is not guessed.
   */
  private static OffsetDateTime inUtc(String text) {
    OffsetDateTime time = parse(text, "a timestamp");
    if (!time.getOffset().equals(ZoneOffset.UTC)) {
      throw Casts.failure(
          "'" + text + "'",
          "a timestamp without a zone. Cast it to TIMESTAMPTZ to apply its offset, or leave that out");
    }
    return time;
  }

  private static long micros(OffsetDateTime time) {
    return Ticks.add(Ticks.multiply(time.toEpochSecond(), 1_000_000), time.getNano() / 1000);
  }

  @SqlFunction(value = "cast", gives = TIMESTAMP_NS)
  public static long parseNanos(String text) {
    return nanos(inUtc(text));
  }

  public static long parseZonedNanos(String text) {
    return nanos(parse(text, "a timestamp"));
  }

  private static long nanos(OffsetDateTime time) {
    return Ticks.add(Ticks.multiply(time.toEpochSecond(), 1_000_000_000), time.getNano());
  }

  /** The nearest multiple of a unit. Halves round away from 1970. */
  @SqlFunction(
      value = "$coarse",
      takes = {TIMESTAMP, INTEGER},
      gives = TIMESTAMP)
  public static long rounded(long micros, long unit) {
    return Ticks.add(micros, Long.signum(micros) * (unit / 2)) / unit * unit;
  }

  @SqlFunction(value = "cast", takes = DATE)
  public static String dateText(long days) {
    return LocalDate.ofEpochDay(days).toString().replace("+", "");
  }

  @SqlFunction(value = "cast", takes = TIMESTAMP)
  public static String microsText(long micros) {
    return text(Math.floorDiv(micros, 1_000_000), Math.floorMod(micros, 1_000_000) * 1000);
  }

  @SqlFunction(value = "cast", takes = TIMESTAMP_NS)
  public static String nanosText(long nanos) {
    return text(Math.floorDiv(nanos, 1_000_000_000), Math.floorMod(nanos, 1_000_000_000));
  }

  private static String text(long seconds, int nanos) {
    LocalDateTime time = LocalDateTime.ofEpochSecond(seconds, nanos, ZoneOffset.UTC);
    return dateText(time.toLocalDate().toEpochDay())
        + " "
        + java.time.format.DateTimeFormatter.ISO_LOCAL_TIME.format(time);
  }

  private static OffsetDateTime parse(String text, String type) {
    Matcher parts = MOMENT.matcher(text.strip());
    String wanted = type + ". Write it like 2024-01-31 or 2024-01-31 23:59:00";
    if (!parts.matches()) {
      throw Casts.failure("'" + text + "'", wanted);
    }
    IntUnaryOperator field = i -> parts.group(i) == null ? 0 : Integer.parseInt(parts.group(i));
    String fraction = Objects.toString(parts.group(7), "") + "000000000";
    try {
      return OffsetDateTime.of(
          LocalDate.of(field.applyAsInt(1), field.applyAsInt(2), field.applyAsInt(3)),
          LocalTime.of(
              field.applyAsInt(4),
              field.applyAsInt(5),
              field.applyAsInt(6),
              Integer.parseInt(fraction.substring(0, 9))),
          ZoneOffset.of(Objects.toString(parts.group(8), "Z").replace("UTC", "Z")));
    } catch (DateTimeException e) {
      throw Casts.failure("'" + text + "'", wanted);
    }
  }
}
