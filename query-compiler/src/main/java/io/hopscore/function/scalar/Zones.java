package io.hopscore.function.scalar;

import static io.hopscore.core.Type.INTEGER;
import static io.hopscore.core.Type.TEXT;
import static io.hopscore.core.Type.TIMESTAMP;
import static io.hopscore.core.Type.TIMESTAMP_NS;

import com.google.common.math.LongMath;
import io.hopscore.api.HopscoreException;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Converts between moments and what a zone's clocks show at them. Both are ticks since 1970, of
 * which a second has so many.
 */
public final class Zones {
  private static final Map<String, ZoneRules> RULES = new ConcurrentHashMap<>();

  private Zones() {}

  public static boolean isUtc(String zone) {
    return zone.equals("UTC")
        || zone.equals("Z")
        || zone.equals("+00:00")
        || zone.equals("Etc/UTC");
  }

  @SqlFunction(
      value = "$local",
      takes = {TIMESTAMP, TEXT, INTEGER},
      gives = TIMESTAMP)
  @SqlFunction(
      value = "$local",
      takes = {TIMESTAMP_NS, TEXT, INTEGER},
      gives = TIMESTAMP_NS)
  public static long local(long moment, String zone, long perSecond) {
    return Ticks.add(moment, offset(moment, zone, perSecond).getTotalSeconds() * perSecond);
  }

  /**
   * A time that the clocks skip is read as before they changed, and one that they repeat as after.
   */
  @SqlFunction(
      value = "$moment",
      takes = {TIMESTAMP, TEXT, INTEGER},
      gives = TIMESTAMP)
  @SqlFunction(
      value = "$moment",
      takes = {TIMESTAMP_NS, TEXT, INTEGER},
      gives = TIMESTAMP_NS)
  public static long moment(long local, String zone, long perSecond) {
    LocalDateTime time =
        LocalDateTime.ofEpochSecond(Math.floorDiv(local, perSecond), 0, ZoneOffset.UTC);
    ZoneOffsetTransition change = rules(zone).getTransition(time);
    ZoneOffset offset =
        change == null
            ? rules(zone).getOffset(time)
            : change.isGap() ? change.getOffsetBefore() : change.getOffsetAfter();
    return LongMath.saturatedSubtract(local, offset.getTotalSeconds() * perSecond);
  }

  /** Such as +01 or -03:30. */
  @SqlFunction(
      value = "$offset",
      takes = {TIMESTAMP, TEXT, INTEGER})
  @SqlFunction(
      value = "$offset",
      takes = {TIMESTAMP_NS, TEXT, INTEGER})
  public static String offsetText(long moment, String zone, long perSecond) {
    return offset(moment, zone, perSecond).getId().replace("Z", "+00").replaceFirst(":00$", "");
  }

  /** The moment that a text names. Without an offset it is a time in the zone. */
  @SqlFunction(value = "$zoned", gives = TIMESTAMP)
  @SqlFunction(value = "$zoned_ns", gives = TIMESTAMP_NS)
  public static long parse(String text, String zone, long perSecond) {
    long asWritten =
        perSecond == Times.MICROS_PER_SECOND ? Times.parseZoned(text) : Times.parseZonedNanos(text);
    return Times.hasOffset(text) ? asWritten : moment(asWritten, zone, perSecond);
  }

  private static ZoneOffset offset(long moment, String zone, long perSecond) {
    return rules(zone).getOffset(Instant.ofEpochSecond(Math.floorDiv(moment, perSecond)));
  }

  private static ZoneRules rules(String zone) {
    try {
      return RULES.computeIfAbsent(zone, name -> ZoneId.of(name).getRules());
    } catch (DateTimeException e) {
      throw HopscoreException.invalid(
          "Unknown time zone " + zone + ". Write it like Europe/Berlin.");
    }
  }
}
