package io.hopscore.sql.type;

import com.google.common.math.LongMath;
import io.hopscore.core.Type;
import io.hopscore.function.scalar.Times;
import io.hopscore.function.scalar.Zones;
import io.hopscore.plan.function.Functions;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.sql.syntax.Keywords;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Dates and timestamps. The parts of a zoned one are taken in its zone, and a time without a zone
 * is read in the zone of the one beside it.
 */
final class Timestamps {
  private static final String UTC = "UTC";
  private static final Set<String> PARTS =
      Keywords.words(
          "millennium century decade year isoyear quarter month week weekofyear day dayofmonth dayofweek dow weekday isodow dayofyear doy hour minute second millisecond microsecond");
  private static final Set<String> LOCAL =
      Keywords.words("dayname monthname strftime last_day date_diff datediff");
  private static final Set<String> CALENDAR_UNITS =
      Keywords.words("decade year quarter month week day");

  private final Slots slots;

  Timestamps(Slots slots) {
    this.slots = slots;
  }

  static boolean isPart(String name) {
    return PARTS.contains(name) || name.equals("epoch");
  }

  /** Whether a function reads the clock and the calendar, and not the moment. */
  static boolean isLocal(String function) {
    return PARTS.contains(function) || LOCAL.contains(function);
  }

  /** A moment as a value with the zone UTC. */
  static Value inUtc(Expr moment) {
    return new Value(moment, SqlType.Flat.timestamp(moment.type(), UTC));
  }

  /** What the clocks of its zone show. Any other value stays as it is. */
  static Expr local(Value value) {
    String zone = value.type().zone();
    return zone == null || Zones.isUtc(zone)
        ? value.expr()
        : inZone("$local", value.expr(), zone, value.expr().type());
  }

  static Expr text(Value value) {
    Expr clock = Exprs.cast(local(value), Type.TEXT);
    String zone = value.type().zone();
    return zone == null
        ? clock
        : Functions.call("||", clock, inZone("$offset", value.expr(), zone, value.expr().type()));
  }

  /**
   * A value as a timestamp that is held so, in a zone or in none. A bound timestamp is a moment
   * already.
   */
  Expr timestamp(Value value, Type held, @Nullable String zone) {
    Expr expr = value.expr();
    if (zone == null) {
      return Exprs.cast(local(value), held);
    } else if (expr.type() == Type.TEXT) {

      return slots.isConstant(expr)
          ? slots.derive(
              expr, held, zone, text -> Zones.parse((String) text, zone, perSecond(held)))
          : inZone(held == Type.TIMESTAMP ? "$zoned" : "$zoned_ns", expr, zone, held);
    }
    Expr cast = Exprs.cast(expr, held);
    return value.type().zone() != null || isBound(expr) ? cast : moment(cast, zone);
  }

  /** Whether a client has bound it as a timestamp. */
  static boolean isBound(Expr expr) {
    return expr instanceof Expr.Param param
        && (param.origin() == Type.TIMESTAMP || param.origin() == Type.TIMESTAMP_NS);
  }

  /**
   * For a comparison with nanoseconds, which reach only 292 years. A time beyond them becomes the
   * nearest that they hold.
   */
  Expr saturated(Value value, @Nullable String zone) {
    Expr expr = value.expr();
    if (expr.type() == Type.TEXT && slots.isConstant(expr)) {
      return slots.derive(
          expr,
          Type.TIMESTAMP_NS,
          List.of("saturated", String.valueOf(zone)),
          text -> {
            long nanos =
                LongMath.saturatedMultiply(
                    zone == null
                        ? Times.parseMicros((String) text)
                        : Zones.parse((String) text, zone, 1_000_000),
                    1000);
            return nanos == Long.MAX_VALUE || nanos == Long.MIN_VALUE
                ? nanos
                : zone == null
                    ? Times.parseNanos((String) text)
                    : Zones.parse((String) text, zone, 1_000_000_000);
          });
    }
    return expr.type() == Type.DATE || expr.type() == Type.TIMESTAMP
        ? Functions.call("$saturated", timestamp(value, Type.TIMESTAMP, zone))
        : timestamp(value, Type.TIMESTAMP_NS, zone);
  }

  /** {@code AT TIME ZONE}, which takes a zone away from a timestamp or gives it one. */
  Value atZone(String zone, Value value) {
    long unused = Zones.local(0, zone, 1);
    Expr time =
        value.expr().type() == Type.TIMESTAMP_NS
            ? value.expr()
            : Exprs.cast(value.expr(), Type.TIMESTAMP);
    return value.type().zone() != null
        ? Value.of(local(new Value(time, SqlType.Flat.timestamp(time.type(), zone))))
        : inUtc(moment(time, zone));
  }

  /**
   * Adds or subtracts an interval that was written with its unit. A month has no fixed length, nor
   * has a day in a zone.
   */
  static Value shift(Value value, Expr interval, boolean subtracts) {
    Expr count = subtracts ? Functions.call("-", interval.arg(0)) : interval.arg(0);
    Expr unit = interval.arg(1);
    boolean byCalendar = CALENDAR_UNITS.contains(((Expr.Literal) unit).value());
    return byCalendar
        ? onClock(value, time -> Functions.call("$shift", time, count, unit))
        : inZoneOf(value, Functions.call("$shift", value.expr(), count, unit));
  }

  /** Changes what the clocks of a value's zone show. */
  static Value onClock(Value value, UnaryOperator<Expr> change) {
    String zone = value.type().zone();
    return inZoneOf(
        value,
        zone == null ? change.apply(value.expr()) : moment(change.apply(local(value)), zone));
  }

  static Value inZoneOf(Value origin, Expr result) {
    return result.type() == Type.TIMESTAMP || result.type() == Type.TIMESTAMP_NS
        ? new Value(result, SqlType.Flat.timestamp(result.type(), origin.type().zone()))
        : Value.of(result);
  }

  private static Expr moment(Expr local, String zone) {
    return Zones.isUtc(zone) ? local : inZone("$moment", local, zone, local.type());
  }

  private static Expr inZone(String function, Expr value, String zone, Type held) {
    return Functions.call(function, value, Exprs.text(zone), Exprs.integer(perSecond(held)));
  }

  private static long perSecond(Type held) {
    return held == Type.TIMESTAMP_NS ? 1_000_000_000 : 1_000_000;
  }
}
