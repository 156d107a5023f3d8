package io.hopscore.exec.scan;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.google.common.primitives.Ints;
import io.hopscore.chunk.Chunks;
import io.hopscore.fragment.Layout;
import io.hopscore.memory.Budget;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * What scans keep between queries. A segment's chunks never change and its ids keep their meaning,
 * so nothing here goes stale: what belongs to a segment that is gone just ages out.
 *
 * <p>Chunks and results are admitted by frequency, so that one pass over a large table does not
 * evict what is used often. All is held in working memory that nothing else needs, and gives way
 * first.
 */
public final class ChunkCaches {
  private static final int ENTRY_BYTES = 256;
  private static final int DROPPED_AT_ONCE = 16;

  /** Chunks are equal only if they are the same. */
  private record Key(Chunks chunks, int chunk, Object what) {
    // A record's own would give the same to many pairs of a chunk and a column.
    @Override
    public int hashCode() {
      return HashCommon.mix(HashCommon.mix(chunks.hashCode() + chunk) + what.hashCode());
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Key key
          && chunk == key.chunk
          && chunks.equals(key.chunks)
          && what.equals(key.what);
    }
  }

  private record Weighed(Object value, long bytes) {}

  /** A layout stands for a segment with one set of deleted rows. */
  private record Selecting(Layout layout, Restriction restriction) {}

  private record Selections(AtomicReferenceArray<@Nullable RowSet> byChunk, long bytes) {}

  private final Cache<Key, Weighed> hot;
  private final Cache<Key, Weighed> results;
  // By recency, since the queries of one click share a restriction that none has had before.
  private final com.google.common.cache.Cache<Selecting, Selections> selections;

  private final Budget budget;

  /** They take up to half of the working memory. */
  public ChunkCaches(Budget working) {
    long workingBytes = working.limitBytes();
    hot = byFrequency(workingBytes / 3);
    results = byFrequency(workingBytes / 12);
    selections =
        com.google.common.cache.CacheBuilder.newBuilder()
            .concurrencyLevel(1)
            .maximumWeight(workingBytes / 12)
            .<Selecting, Selections>weigher((key, value) -> Ints.saturatedCast(value.bytes))
            .removalListener(gone -> release(requireNonNull(gone.getValue()).bytes))
            .build();
    budget = working.reclaimableShare(this::shrink);
  }

  /** Something that is made from all of a chunk's rows, and is made now unless it is hot. */
  <T> T hot(
      Chunks chunks,
      int chunk,
      Object what,
      Class<T> type,
      Supplier<T> maker,
      ToLongFunction<T> bytes) {
    Key key = new Key(chunks, chunk, what);
    Weighed known = hot.getIfPresent(key);
    if (known != null) {
      return type.cast(known.value);
    }
    T made = maker.get();
    put(hot, key, made, bytes.applyAsLong(made));
    return made;
  }

  @Nullable Object result(Chunks chunks, int chunk, Object what) {
    Weighed known = results.getIfPresent(new Key(chunks, chunk, what));
    return known == null ? null : known.value;
  }

  void keep(Chunks chunks, int chunk, Object what, Object result, long bytes) {
    put(results, new Key(chunks, chunk, what), result, bytes);
  }

  /** A place for the rows of each chunk that pass, of which there are at most so many. */
  AtomicReferenceArray<@Nullable RowSet> selections(
      Layout layout, Restriction restriction, long rows) {
    int chunks = requireNonNull(layout.chunks()).count();
    // A set has a bit per row and its ranks, and may come to list half of the rows.
    long bytes = rows * 37 / 32 + (long) ENTRY_BYTES * (chunks + 1) + restriction.bytes();
    Selecting key = new Selecting(layout, restriction);
    Selections known = selections.getIfPresent(key);
    if (known == null) {
      known = new Selections(new AtomicReferenceArray<>(chunks), bytes);
      if (budget.tryReserveUnused(bytes)) {
        selections.put(key, known);
      }
    }
    return known.byChunk;
  }

  private void put(Cache<Key, Weighed> cache, Key key, Object value, long bytes) {
    if (budget.tryReserveUnused(ENTRY_BYTES + bytes)) {
      cache.put(key, new Weighed(value, ENTRY_BYTES + bytes));
    }
  }

  /** Drops some entries, those that are the cheapest to make again first. */
  private boolean shrink() {
    for (Cache<Key, Weighed> cache : List.of(hot, results)) {
      Set<Key> coldest = cache.policy().eviction().orElseThrow().coldest(DROPPED_AT_ONCE).keySet();
      if (!coldest.isEmpty()) {
        cache.invalidateAll(coldest);
        return true;
      }
    }
    boolean hadAny = selections.size() > 0;
    selections.invalidateAll();
    return hadAny;
  }

  private void release(long bytes) {
    budget.release(bytes);
  }

  private Cache<Key, Weighed> byFrequency(long bytes) {
    return Caffeine.newBuilder()
        .maximumWeight(bytes)
        .<Key, Weighed>weigher((key, value) -> Ints.saturatedCast(value.bytes))
        .removalListener((key, value, cause) -> release(requireNonNull(value).bytes))
        .executor(Runnable::run)
        .build();
  }
}
