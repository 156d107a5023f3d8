package io.hopscore.core;

import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.Locale;

/** A bound on what clients may ask of a server. Zero turns it off. */
public enum Limit {
  QUERY_LENGTH("--max-query-length", Unit.COUNT, 4_000_000, "characters in a statement"),
  NESTING("--max-nesting", Unit.COUNT, 200, "levels of parentheses"),
  JOINS("--max-joins", Unit.COUNT, 1_000, "uses of tables in a statement"),
  COLUMNS("--max-columns", Unit.COUNT, 4_096, "columns in a table or a result"),
  PARAMETERS("--max-parameters", Unit.COUNT, 1_000_000, "values bound to a statement"),
  PLANNING("--planning-timeout", Unit.MILLIS, 30_000, "to plan a statement"),
  RUNNING_TIME("--timeout", Unit.MILLIS, 3_600_000, "to run a statement"),
  STALL("--stall-timeout", Unit.MILLIS, 600_000, "of waiting for a client to read or write"),
  QUERY_MEMORY("--query-memory", Unit.BYTES, 0, "of working memory for one statement"),
  SCRATCH("--max-scratch", Unit.BYTES, 0, "of scratch files"),
  MESSAGE("--max-message", Unit.BYTES, 0, "in one message"),
  CONNECTIONS("--max-connections", Unit.COUNT, 1_000, "connections to each port"),
  RUNNING("--max-running", Unit.COUNT, 64, "statements running at once"),
  QUEUED("--max-queued", Unit.COUNT, 1_000, "statements waiting for their turn or their client"),
  HANDLES(
      "--max-handles",
      Unit.COUNT,
      1_000,
      "prepared statements, or temporary tables, of a connection");

  /** What a limit's number counts. */
  public enum Unit {
    COUNT,
    MILLIS,
    BYTES
  }

  private final String flag;
  private final Unit unit;
  private final long usual;
  private final String subject;

  Limit(String flag, Unit unit, long usual, String subject) {
    this.flag = flag;
    this.unit = unit;
    this.usual = usual;
    this.subject = subject;
  }

  public String flag() {
    return flag;
  }

  public Unit unit() {
    return unit;
  }

  /** A server's default; or zero, if that follows from its memory. */
  public long usual() {
    return usual;
  }

  /** Reads like "200 levels of parentheses". */
  public String describe(long value) {
    DecimalFormat number =
        new DecimalFormat("#,##0.###", DecimalFormatSymbols.getInstance(Locale.ROOT));
    return switch (unit) {
          case COUNT -> number.format(value);
          case MILLIS -> number.format(value / 1e3) + " s";
          case BYTES ->
              number.format(value >= 10 << 20 ? value >> 20 : value / (double) (1 << 20)) + " MB";
        }
        + " "
        + subject;
  }
}
