package io.hopscore.exec;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.hopscore.plan.physical.Subquery;
import io.hopscore.store.table.Table;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Remembers how subqueries have fared in {@link KeptRows}, to say which are worth building. */
final class KeepingPolicy {
  private static final int MOST_REMEMBERED = 1 << 10;
  private static final int MOST_USELESS_BUILDS = 3;
  private static final int MANY_WISHES = 128;
  // A build may have failed for lack of memory, which passes.
  private static final Duration RETRY_AFTER = Duration.ofMinutes(1);

  /** A key that does not hold on to its tables. */
  private record WeakKey(Subquery subquery, List<@Nullable Object> values, List<Object> versions) {
    static WeakKey of(KeptRows.Key key) {
      return new WeakKey(
          key.subquery(), key.values(), key.tables().stream().map(Table::version).toList());
    }
  }

  /** The values that a subquery was last asked for, and how often in a row those were new. */
  private record Misses(List<@Nullable Object> values, int count) {}

  private final Cache<Subquery, Misses> misses = remembered().build();
  private final Cache<WeakKey, Boolean> failures =
      remembered().expireAfterWrite(RETRY_AFTER).build();
  private final Cache<WeakKey, Long> wishes = remembered().build();

  /** Notes that a build failed, or was evicted before its second use. */
  void wasted(KeptRows.Key key) {
    failures.put(WeakKey.of(key), true);
  }

  /**
   * Notes a request, and says whether a build for it would serve one query only. That is so if the
   * last build was wasted, or if the subquery comes with new literals time after time, as one that
   * reads the clock does. The same literals twice end that.
   */
  boolean requestIsInVain(KeptRows.Key key, boolean isBuilt) {
    if (isBuilt) {
      misses.invalidate(key.subquery());
      return false;
    }
    return failures.getIfPresent(WeakKey.of(key)) != null
        || (!key.values().isEmpty()
            && misses
                    .asMap()
                    .merge(
                        key.subquery(),
                        new Misses(key.values(), 1),
                        (old, now) ->
                            old.values.equals(now.values)
                                ? now
                                : new Misses(now.values, old.count + 1))
                    .count
                > MOST_USELESS_BUILDS);
  }

  /** Notes a wish, and says whether there have been many. */
  boolean wishIsFrequent(KeptRows.Key key) {
    return wishes.asMap().merge(WeakKey.of(key), 1L, Long::sum) > MANY_WISHES;
  }

  private static Caffeine<Object, Object> remembered() {
    return Caffeine.newBuilder().maximumSize(MOST_REMEMBERED).executor(Runnable::run);
  }
}
