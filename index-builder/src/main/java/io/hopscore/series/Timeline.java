package io.hopscore.series;

import io.hopscore.core.Type;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;

/**
 * The times that the series of a table have.
 *
 * @param origin the earliest that the table has had, which is position 0
 * @param step 0 until it has had two
 */
public record Timeline(Type type, long origin, long step) {
  public long position(long time) {
    return step == 0 ? 0 : (time - origin) / step;
  }

  /** A whole number, date or timestamp as a message spells it. */
  public static String text(Type type, long value) {
    return switch (type) {
      case DATE -> LocalDate.ofEpochDay(value).toString();
      case TIMESTAMP, TIMESTAMP_NS ->
          LocalDateTime.ofInstant(
                  Instant.EPOCH.plus(
                      value, type == Type.TIMESTAMP ? ChronoUnit.MICROS : ChronoUnit.NANOS),
                  ZoneOffset.UTC)
              .toString()
              .replace('T', ' ');
      default -> Long.toString(value);
    };
  }

  public String stepText() {
    return switch (type) {
      case TIMESTAMP, TIMESTAMP_NS ->
          BigDecimal.valueOf(step, type == Type.TIMESTAMP ? 6 : 9)
                  .stripTrailingZeros()
                  .toPlainString()
              + " s";
      case DATE -> step + (step == 1 ? " day" : " days");
      default -> Long.toString(step);
    };
  }
}
