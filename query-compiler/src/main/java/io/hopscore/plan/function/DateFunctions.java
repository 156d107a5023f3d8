package io.hopscore.plan.function;

import static io.hopscore.plan.function.Functions.add;

import java.util.List;

/** Defines the functions of dates and timestamps. A date is taken wherever a timestamp is. */
final class DateFunctions {
  private DateFunctions() {}

  static void define() {
    add("+", "Di>D", "Dates.day(Ticks.add(%s, %s))");
    add("+", "iD>D", "Dates.day(Ticks.add(%s, %s))");
    add("-", "Di>D", "Dates.day(Ticks.subtract(%s, %s))");
    add("-", "DD>i", "(%s - %s)");
    add("$shift", "Tis>T", "Dates.shift(%s, %s, %s)");
    add("date_trunc datetrunc", "sT>T", "Dates.truncate(%s, %s)");
    add("date_diff datediff", "sTT>i", "Dates.boundaries(%s, %s, %s)");
    add("year", "T>i", "(long) Dates.at(%s).getYear()");
    add("quarter", "T>i", "((Dates.at(%s).getMonthValue() + 2L) / 3)");
    add("month", "T>i", "(long) Dates.at(%s).getMonthValue()");
    add("week weekofyear", "T>i", "Dates.week(%s)");
    add("day dayofmonth", "T>i", "(long) Dates.at(%s).getDayOfMonth()");
    add("dayofweek dow", "T>i", "(Dates.at(%s).getDayOfWeek().getValue() %% 7L)");
    add("isodow", "T>i", "(long) Dates.at(%s).getDayOfWeek().getValue()");
    add("dayofyear doy", "T>i", "(long) Dates.at(%s).getDayOfYear()");
    add("hour", "T>i", "(long) Dates.at(%s).getHour()");
    add("minute", "T>i", "(long) Dates.at(%s).getMinute()");
    add("second", "T>i", "(long) Dates.at(%s).getSecond()");
    add("epoch", "T>d", "(%s / 1e6)");
    add("epoch_ms", "i>T", "Ticks.multiply(%s, 1000L)");
    add("epoch_ms", "T>i", "(%s / 1000L)");
    add("to_timestamp", "d>T", "Casts.toInteger(%s * 1e6)");
    add("make_date", "iii>D", "Dates.of(%s, %s, %s)");
    add("last_day", "T>D", "Dates.lastDay(%s)");
    add("dayname", "T>s", "Dates.format(%s, \"%%A\")");
    add("monthname", "T>s", "Dates.format(%s, \"%%B\")");
    add("strptime", "ss>T", "TimeFormats.parse(%s, %s)");
    add("$bucket", "isT>T", "Dates.bucket(%s, %s, %s)");
    add("strftime", "Ts>s", "Dates.format(%s, %s)");
    clocks();
    zones('N', 1_000_000_000);
    zones('T', 1_000_000);
  }

  private static void zones(char type, long perSecond) {
    String rest = "(%s, %s, " + perSecond + "L)";
    add("$local", type + "s>" + type, "Zones.local" + rest);
    add("$moment", type + "s>" + type, "Zones.moment" + rest);
    add("$offset", type + "s>s", "Zones.offsetText" + rest);
    add(type == 'N' ? "$zoned_ns" : "$zoned", "ss>" + type, "Zones.parse" + rest);
  }

  /**
   * A timestamp in nanoseconds must find its overload before it is taken as one in microseconds.
   */
  private static void clocks() {
    for (String signature : List.of("uu>u", "nn>n", "Nn>N", "Tu>T")) {
      add("+", signature, "Ticks.add(%s, %s)");
      add("-", signature, "Ticks.subtract(%s, %s)");
    }
    add("+", "Tn>N", "Ticks.add(Ticks.multiply(%s, 1000L), %s)");
    add("-", "Tn>N", "Ticks.subtract(Ticks.multiply(%s, 1000L), %s)");
    add("-", "NN>n", "Ticks.subtract(%s, %s)");
    add("-", "TT>u", "Ticks.subtract(%s, %s)");
    add("-", "u>u", "Ticks.subtract(0L, %s)");
    add("*", "ui>u", "Ticks.multiply(%s, %s)");
    add("*", "iu>u", "Ticks.multiply(%s, %s)");
    add("$saturated", "T>N", "LongMath.saturatedMultiply(%s, 1000L)");
    add("$duration", "is>u", "Clocks.micros(%s, %s)");
    add("$shift", "uis>u", "Ticks.add(%s, Clocks.micros(%s, %s))");
    add("$shift", "nis>n", "Ticks.add(%s, Ticks.multiply(Clocks.micros(%s, %s), 1000L))");
    add("epoch", "u>d", "(%s / 1e6)");
    add("epoch", "n>d", "(%s / 1e9)");
    add("epoch", "t>d", "(%s / 1e9)");
    add("hour", "t>i", "(%s / 3600000000000L)");
    add("minute", "t>i", "(%s / 60000000000L %% 60L)");
    add("second", "t>i", "(%s / 1000000000L %% 60L)");
  }
}
