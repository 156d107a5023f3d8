package io.hopscore.core;

import io.hopscore.api.HopscoreException;
import java.util.EnumMap;
import java.util.Map;

/** The value of each {@link Limit}. */
public record Limits(Map<Limit, Long> values) {
  /** For a program that has a store to itself. Deeper nesting would only overflow the stack. */
  public static final Limits OWNER = new Limits(Map.of(Limit.NESTING, Limit.NESTING.usual()));

  public Limits with(Limit limit, long value) {
    Map<Limit, Long> changed = new EnumMap<>(values);
    changed.put(limit, value);
    return new Limits(changed);
  }

  /** The most that is allowed, which is {@link Long#MAX_VALUE} if the limit is off. */
  public long most(Limit limit) {
    long value = values.getOrDefault(limit, 0L);
    return value == 0 ? Long.MAX_VALUE : value;
  }

  public void check(Limit limit, long amount) {
    if (amount > most(limit)) {
      throw passed(limit);
    }
  }

  public HopscoreException passed(Limit limit) {
    return new HopscoreException(
        HopscoreException.Code.RESOURCE_EXHAUSTED,
        "This passes the limit of %s. The server's %s raises it%s."
            .formatted(
                limit.describe(most(limit)),
                limit.flag(),
                limit == Limit.QUERY_MEMORY || limit == Limit.MESSAGE
                    ? ", within its --memory"
                    : ""));
  }
}
