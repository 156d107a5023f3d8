package io.hopscore.store.table;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Lists;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Piece;
import io.hopscore.fragment.Removal;
import io.hopscore.memory.Job;
import io.hopscore.series.Forest;
import io.hopscore.series.Series;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Rows that never change, and the indexes that they have gained so far. */
public abstract sealed class Table permits StoredTable, TransientTable {
  private final Map<Set<Integer>, Boolean> distinctPairs = new ConcurrentHashMap<>();

  private final Object identity = new Object();

  public abstract String name();

  public abstract Definition definition();

  public abstract long rows();

  /** The size of its files. */
  public abstract long bytes();

  public abstract List<Column> columns();

  /** The order of each index. That of the one that scans read is first. */
  abstract List<List<Integer>> orders();

  abstract Index open(List<Integer> order);

  /** Builds an index whose order starts so, unless another thread has, and keeps it. */
  abstract void add(List<Integer> order, Job job);

  /** Equal only for the same rows with the same indexes. It keeps nothing of the table alive. */
  public final Object version() {
    return List.of(identity, orders().size());
  }

  /** All of the table that the plan of a statement may depend on. */
  public final Object declaration() {
    return List.of(name(), schema(), definition().input(), definition().constraints());
  }

  /** Whether a query that starts now would see these very rows. */
  public abstract boolean isCurrent();

  public final Schema schema() {
    return definition().schema();
  }

  /** The declared key columns. */
  public final List<Integer> keys() {
    return definition().keys();
  }

  /**
   * Whether it is known that no two rows have the same value in a column, or are both null in it.
   */
  public final boolean isKey(int column) {
    return columns().get(column).census().unique();
  }

  /** Whether an index on two of these columns shows that no two rows agree on both. */
  public final boolean hasDistinctPairs(Set<Integer> columns) {
    for (List<Integer> order : orders()) {
      if (order.size() == 2
          && columns.containsAll(order)
          && distinctPairs.computeIfAbsent(
              Set.copyOf(order), pair -> open(order).hasDistinctPairs())) {
        return true;
      }
    }
    return false;
  }

  public final List<Index> indexes() {
    return orders().stream().map(this::open).toList();
  }

  /** The index that a scan reads: the chunks, or the fragments of the first key. */
  public final Index scan() {
    return open(orders().get(0));
  }

  /** The index that enforces a unique key. Its order starts with those columns, in some order. */
  public final Index uniqueIndex(List<Integer> key) {
    return open(
        orders().stream()
            .filter(order -> Definition.startsWith(order, key))
            .findFirst()
            .orElseThrow());
  }

  /** Pieces that hold ids of this table's dictionaries, as rows. */
  public final IdRows rowsOf(List<Piece> pieces) {
    return new IdRows(
        Lists.transform(columns(), Column::type),
        Lists.transform(columns(), Column::dictionary),
        pieces);
  }

  /** The number of its rows that equal one of some rows, which are in its ids. */
  public final long countEqual(List<Piece> others) {
    List<Integer> finest =
        Collections.max(
            orders(),
            Comparator.comparingLong(
                order -> order.isEmpty() ? 0 : columns().get(order.get(0)).census().distinct()));
    return rows() - rowsOf(Removal.apply(open(finest), others).pieces()).rows();
  }

  /**
   * Looks whether its mapped files have been changed from outside, which is quick. Whatever reads
   * one that turns out to be damaged fails from then on.
   */
  public void inspectFiles() {}

  /** Throws unless all that has been read from its files is right. Call it before storing that. */
  public void verifyFiles() {}

  /** In a table of series, those by their numbers. Some may have been deleted. */
  public Map<Integer, Series> series() {
    return Map.of();
  }

  /** What holds those. */
  public List<Forest> forests() {
    return List.of();
  }

  /** After a change, this counts the rows. */
  public List<Census> exactCensuses(Job job) {
    return Lists.transform(columns(), Column::census);
  }

  public final boolean isIndexed(int column) {
    return starting(List.of(column), orders()) != null;
  }

  /** An index whose order starts with these columns, if there is one yet. */
  public final @Nullable Index find(List<Integer> start) {
    List<Integer> order = starting(start, orders());
    return order == null ? null : open(order);
  }

  /** An index whose order starts with these columns. A missing one is built, and kept. */
  public final Index index(List<Integer> start, Job job) {
    if (starting(start, orders()) == null) {
      add(start, job);
    }
    return requireNonNull(find(start));
  }

  static @Nullable List<Integer> starting(List<Integer> start, List<List<Integer>> orders) {
    for (List<Integer> order : orders) {
      if (Definition.isPrefix(start, order)) {
        return order;
      }
    }
    return null;
  }
}
