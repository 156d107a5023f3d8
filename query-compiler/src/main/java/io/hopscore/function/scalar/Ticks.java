package io.hopscore.function.scalar;

import static io.hopscore.core.Type.DATE;
import static io.hopscore.core.Type.DURATION;
import static io.hopscore.core.Type.DURATION_NS;
import static io.hopscore.core.Type.INTEGER;
import static io.hopscore.core.Type.TIME;
import static io.hopscore.core.Type.TIMESTAMP;
import static io.hopscore.core.Type.TIMESTAMP_NS;

import com.google.common.math.LongMath;
import io.hopscore.api.HopscoreException;

/**
 * Checked arithmetic on the days, microseconds and nanoseconds that dates, timestamps and intervals
 * are held as. An overflow is reported as one of time, and not of integers.
 */
public final class Ticks {
  private Ticks() {}

  @SqlFunction(
      value = "+",
      takes = {DURATION, DURATION},
      gives = DURATION)
  @SqlFunction(
      value = "+",
      takes = {DURATION_NS, DURATION_NS},
      gives = DURATION_NS)
  @SqlFunction(
      value = "+",
      takes = {TIMESTAMP_NS, DURATION_NS},
      gives = TIMESTAMP_NS)
  @SqlFunction(
      value = "+",
      takes = {TIMESTAMP, DURATION},
      gives = TIMESTAMP)
  public static long add(long a, long b) {
    try {
      return Math.addExact(a, b);
    } catch (ArithmeticException e) {
      throw outOfRange();
    }
  }

  @SqlFunction(
      value = "-",
      takes = {DURATION, DURATION},
      gives = DURATION)
  @SqlFunction(
      value = "-",
      takes = {DURATION_NS, DURATION_NS},
      gives = DURATION_NS)
  @SqlFunction(
      value = "-",
      takes = {TIMESTAMP_NS, DURATION_NS},
      gives = TIMESTAMP_NS)
  @SqlFunction(
      value = "-",
      takes = {TIMESTAMP, DURATION},
      gives = TIMESTAMP)
  @SqlFunction(
      value = "-",
      takes = {TIMESTAMP_NS, TIMESTAMP_NS},
      gives = DURATION_NS)
  @SqlFunction(
      value = "-",
      takes = {TIMESTAMP, TIMESTAMP},
      gives = DURATION)
  @SqlFunction(
      value = "-",
      takes = {DATE, DATE})
  public static long subtract(long a, long b) {
    try {
      return Math.subtractExact(a, b);
    } catch (ArithmeticException e) {
      throw outOfRange();
    }
  }

  @SqlFunction(
      value = "*",
      takes = {DURATION, INTEGER},
      gives = DURATION)
  @SqlFunction(
      value = "*",
      takes = {INTEGER, DURATION},
      gives = DURATION)
  public static long multiply(long a, long b) {
    try {
      return Math.multiplyExact(a, b);
    } catch (ArithmeticException e) {
      throw outOfRange();
    }
  }

  static HopscoreException outOfRange() {
    return HopscoreException.invalid(
        "A date, timestamp or interval is out of range. Microseconds reach about 292,000 years from 1970, and nanoseconds 292 years.");
  }

  @SqlFunction(
      value = "+",
      takes = {TIMESTAMP, DURATION_NS},
      gives = TIMESTAMP_NS)
  public static long addNanos(long micros, long nanos) {
    return add(toNanos(micros), nanos);
  }

  @SqlFunction(
      value = "-",
      takes = {TIMESTAMP, DURATION_NS},
      gives = TIMESTAMP_NS)
  public static long subtractNanos(long micros, long nanos) {
    return subtract(toNanos(micros), nanos);
  }

  @SqlFunction(value = "-", takes = DURATION, gives = DURATION)
  public static long negate(long micros) {
    return subtract(0, micros);
  }

  @SqlFunction(value = "cast", takes = TIMESTAMP, gives = TIMESTAMP_NS)
  @SqlFunction(value = "cast", takes = DURATION, gives = DURATION_NS)
  public static long toNanos(long micros) {
    return multiply(micros, 1000);
  }

  @SqlFunction(value = "$saturated", takes = TIMESTAMP, gives = TIMESTAMP_NS)
  public static long nearestNanos(long micros) {
    return LongMath.saturatedMultiply(micros, 1000);
  }

  @SqlFunction(value = "cast", takes = TIMESTAMP_NS, gives = TIMESTAMP)
  public static long momentInMicros(long nanos) {
    return Math.floorDiv(nanos, 1000);
  }

  @SqlFunction(value = "cast", takes = DURATION_NS, gives = DURATION)
  public static long durationInMicros(long nanos) {
    return nanos / 1000;
  }

  @SqlFunction(value = "cast", takes = DATE, gives = TIMESTAMP)
  public static long midnight(long days) {
    return multiply(days, Times.MICROS_PER_DAY);
  }

  @SqlFunction(value = "cast", takes = DATE, gives = TIMESTAMP_NS)
  public static long midnightInNanos(long days) {
    return toNanos(midnight(days));
  }

  @SqlFunction(value = "cast", takes = TIMESTAMP, gives = DATE)
  public static long date(long micros) {
    return Math.floorDiv(micros, Times.MICROS_PER_DAY);
  }

  @SqlFunction(value = "cast", takes = TIMESTAMP_NS, gives = DATE)
  public static long dateOfNanos(long nanos) {
    return date(momentInMicros(nanos));
  }

  @SqlFunction(value = "cast", takes = TIMESTAMP, gives = TIME)
  public static long timeOfDay(long micros) {
    return 1000 * Math.floorMod(micros, Times.MICROS_PER_DAY);
  }

  @SqlFunction(value = "cast", takes = TIMESTAMP_NS, gives = TIME)
  public static long timeOfDayOfNanos(long nanos) {
    return Math.floorMod(nanos, 1000 * Times.MICROS_PER_DAY);
  }
}
