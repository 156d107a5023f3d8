package io.hopscore.exec;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import com.google.common.util.concurrent.Uninterruptibles;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.exec.scan.Faults;
import io.hopscore.exec.spill.Room;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Job;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.physical.Subquery;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import io.hopscore.store.table.Column;
import io.hopscore.store.table.Table;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The rows of {@link Plan.Kept} subplans, for the queries that follow. An entry is for one plan,
 * its literals and one version of each of its tables, so it can serve nothing else.
 *
 * <p>Entries take working memory. They hold a third of it at most, and the one that was used
 * longest ago gives way whenever anything needs room.
 */
public final class KeptRows implements AutoCloseable {
  private static final int BUDGET_SHARE = 3;
  // About what a row takes while it is being grouped, and then with its index.
  private static final int BYTES_PER_ROW = 64;
  private static final int MOST_ENTRIES = 1 << 10;

  private static final Duration CANCELLATION_CHECK = Duration.ofMillis(20);

  /** An entry, as {@code SHOW KEPT} lists it. */
  public record Listed(Plan plan, List<Table> tables, long rows, long bytes, long uses) {}

  /** Tables are equal only if they are one version. */
  record Key(Subquery subquery, List<@Nullable Object> values, List<Table> tables) {}

  private static final class Entry {
    private final Job owner;
    private final ReentrantLock building = new ReentrantLock();
    private volatile @Nullable Derived rows;
    private int readers;
    private long uses;
    private boolean evicted;

    Entry(Job owner) {
      this.owner = owner;
    }
  }

  private final Budget budget;
  private final long mostBytes;
  private final Function<Budget, Job> jobs;
  // The one that was used longest ago comes first.
  private final LinkedHashMap<Key, Entry> entries = new LinkedHashMap<>(16, 0.75f, true);

  private final KeepingPolicy policy = new KeepingPolicy();

  /** {@code jobs} makes a job that draws on a budget, and is never cancelled. */
  public KeptRows(Budget whole, Function<Budget, Job> jobs) {
    this.budget = whole.reclaimableShare(this::evictOne);
    this.mostBytes = whole.limitBytes() / BUDGET_SHARE;
    this.jobs = jobs;
  }

  double mostRows() {
    return (double) mostBytes / BYTES_PER_ROW;
  }

  /**
   * The rows of an entry, which stay until the reader's job ends.
   *
   * @param compute gives them, in a job of the reader's, if nobody has yet
   */
  Derived get(Key key, Job reader, Function<Job, Rows> compute) {
    Entry entry = acquire(key);
    reader.onClose(() -> release(key, entry));
    while (!Uninterruptibles.tryLockUninterruptibly(entry.building, CANCELLATION_CHECK)) {
      reader.checkCancelled();
    }
    try {
      Derived rows = entry.rows;
      if (rows == null) {
        try (Job step = reader.step()) {
          Batch own = copy(compute.apply(step).collect(step), key.tables, entry.owner);
          rows =
              new Derived(
                  new HeldRows(own, entry.owner), new Room(Tuning.DEFAULT, entry.owner), true);
          entry.rows = rows;
        } catch (RuntimeException e) {
          if (Faults.isOfValues(e)) {
            policy.wasted(key);
          }
          throw e;
        }
      }
      return rows;
    } finally {
      entry.building.unlock();
    }
  }

  /** Whether computing all of a subquery would serve this query only. */
  boolean isInVain(Key key) {
    return policy.requestIsInVain(key, isBuilt(key));
  }

  boolean isOftenWanted(Key key) {
    return isBuilt(key) || (policy.wishIsFrequent(key) && !isInVain(key));
  }

  private synchronized boolean isBuilt(Key key) {
    Entry entry = entries.get(key);
    return entry != null && entry.rows != null;
  }

  /** Drops the entries of tables that have changed or gone. */
  public synchronized void dropStale() {
    List.copyOf(entries.keySet()).stream().filter(KeptRows::isStale).forEach(this::evict);
  }

  /** The one that was used longest ago comes first. */
  public synchronized List<Listed> list() {
    List<Listed> all = new ArrayList<>();
    entries.forEach(
        (key, entry) -> {
          Derived rows = entry.rows;
          if (rows != null && !isStale(key)) {
            all.add(
                new Listed(
                    key.subquery.definition(),
                    key.tables,
                    (long) rows.source().estimate(),
                    entry.owner.reservedBytes(),
                    entry.uses));
          }
        });
    return all;
  }

  @Override
  public synchronized void close() {
    List.copyOf(entries.keySet()).forEach(this::evict);
  }

  private synchronized Entry acquire(Key key) {
    Entry entry = entries.get(key);
    if (entry == null) {
      dropStale();
      entry = new Entry(jobs.apply(budget));
      entries.put(key, entry);
    }
    entry.readers++;
    entry.uses++;
    return entry;
  }

  private synchronized void release(Key key, Entry entry) {
    if (--entry.readers == 0 && entry.evicted) {
      entry.owner.close();
    } else if (entry.readers == 0 && (entry.rows == null || isStale(key))) {
      evict(key);
    }
    boolean shrinks = true;
    while (shrinks && (budget.usedBytes() > mostBytes || entries.size() > MOST_ENTRIES)) {
      shrinks = evictOne();
    }
  }

  /**
   * Returns false if every entry is being read. One that goes before its second use was built in
   * vain.
   */
  private synchronized boolean evictOne() {
    for (Map.Entry<Key, Entry> each : entries.entrySet()) {
      if (each.getValue().readers == 0) {
        if (each.getValue().uses == 1) {
          policy.wasted(each.getKey());
        }
        evict(each.getKey());
        return true;
      }
    }
    return false;
  }

  private void evict(Key key) {
    Entry entry = requireNonNull(entries.remove(key));
    entry.evicted = true;
    if (entry.readers == 0) {
      entry.owner.close();
    }
  }

  private static boolean isStale(Key key) {
    return !key.tables.stream().allMatch(Table::isCurrent);
  }

  /** Ids stay ids only if their dictionary is a table's, since any other ends with its query. */
  private static Batch copy(Batch rows, List<Table> tables, Job owner) {
    Set<Dictionary> lasting =
        tables.stream()
            .flatMap(table -> table.columns().stream())
            .map(Column::dictionary)
            .collect(toSet());
    Batch own =
        new Batch(
            rows.forms().stream()
                .map(
                    form ->
                        lasting.contains(form.dictionary())
                            ? form
                            : new VectorType(form.type(), null, form.nullable()))
                .toList(),
            owner);
    own.append(rows, 0, rows.size());
    return own;
  }
}
