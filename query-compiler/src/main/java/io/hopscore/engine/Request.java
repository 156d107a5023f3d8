package io.hopscore.engine;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A statement and the values of its {@code ?} marks. A value is a Long, Integer, Double, String,
 * Boolean, LocalDate or Instant, or null; after {@code IN} it may be a list of those.
 */
public record Request(String sql, List<@Nullable Object> parameters) {
  public Request(String sql) {
    this(sql, List.of());
  }
}
