package io.hopscore.function.aggregate;

import org.jspecify.annotations.Nullable;

/**
 * The state of an aggregate over one group or frame. Values are Longs, Doubles or Strings, and
 * never null.
 */
public interface Accumulator {
  /** Takes in a value that so many rows have. */
  void add(Object value, long times);

  /** The aggregate of the values so far. More may be added afterwards. */
  @Nullable Object result();
}
