package io.hopscore.codegen.interpret;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Computes a value at most once for each path. A conditional asks its operands both whether they
 * are null and what they are, so without this each level of nesting would double the work.
 */
final class PathCache {
  private long path;

  /** Says that a hop has moved to another row. */
  void forget() {
    path++;
  }

  /** The same value, for an expression that has no dictionary. */
  Value cached(Value value) {
    Entry isNull = new Entry(value.isNull()::getAsBoolean);
    return Value.of(() -> Boolean.TRUE.equals(isNull.get()), new Entry(value.get())::get);
  }

  private final class Entry {
    private final Supplier<@Nullable Object> compute;
    private long computedAt = -1;
    private @Nullable Object result;

    Entry(Supplier<@Nullable Object> compute) {
      this.compute = compute;
    }

    @Nullable Object get() {
      if (computedAt != path) {
        result = compute.get();
        computedAt = path;
      }
      return result;
    }
  }
}
