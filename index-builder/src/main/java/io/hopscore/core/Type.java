package io.hopscore.core;

/**
 * The type of a value, which alone decides how the value is held: a {@link #DOUBLE} in a {@code
 * double}, some {@linkplain #isHeldAsText as text}, and all others in a {@code long}.
 */
public enum Type {
  /** 0 or 1. */
  BOOLEAN,
  INTEGER,
  /** An exact number of any size, held as {@link DecimalKeys} writes it. */
  DECIMAL,
  DOUBLE,
  TEXT,
  /** Bytes, held as {@link BinaryKeys} writes them. */
  BINARY,
  /** Days since 1970-01-01. */
  DATE,
  /** Microseconds since 1970-01-01 00:00 UTC. */
  TIMESTAMP,
  /** Nanoseconds since 1970-01-01 00:00 UTC. */
  TIMESTAMP_NS,
  /** Nanoseconds since midnight, up to and including 24:00. */
  TIME,
  /** Microseconds. */
  DURATION,
  /** Nanoseconds. */
  DURATION_NS,
  /** A list or a struct, held as {@link NestedKeys} writes it. */
  NESTED;

  public boolean isNumeric() {
    return this == INTEGER || this == DECIMAL || this == DOUBLE;
  }

  /** Whether it is a point on the calendar. */
  public boolean isTemporal() {
    return this == DATE || this == TIMESTAMP || this == TIMESTAMP_NS;
  }

  public boolean isDuration() {
    return this == DURATION || this == DURATION_NS;
  }

  /** Whether a value is held in a {@code String}, whose code points give its order. */
  public boolean isHeldAsText() {
    return this == TEXT || this == BINARY || this == DECIMAL || this == NESTED;
  }
}
