package io.hopscore.core;

/** The type of a value. All but {@link #DOUBLE} and {@link #TEXT} are held in a {@code long}. */
public enum Type {
  /** 0 or 1. */
  BOOLEAN,
  INTEGER,
  DOUBLE,
  TEXT,
  /** Days since 1970-01-01. */
  DATE,
  /** Microseconds since 1970-01-01 00:00 UTC. */
  TIMESTAMP,
  /** Nanoseconds since 1970-01-01 00:00 UTC. */
  TIMESTAMP_NS;

  public boolean isNumeric() {
    return this == INTEGER || this == DOUBLE;
  }

  public boolean isTemporal() {
    return this == DATE || this == TIMESTAMP || this == TIMESTAMP_NS;
  }
}
