package io.hopscore.store;

import static java.util.Objects.requireNonNull;

import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.LayoutBuilder;
import io.hopscore.memory.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Rows that never change, and the indexes that they have gained so far. */
public abstract sealed class Table permits StoredTable, TransientTable {
  private final Object building = new Object();
  private final Map<Set<Integer>, Boolean> distinctPairs = new ConcurrentHashMap<>();

  public abstract String name();

  public abstract Schema schema();

  public abstract long rows();

  /** The size of its files. */
  public abstract long bytes();

  /** The declared key columns. */
  public abstract List<Integer> keys();

  public abstract List<Column> columns();

  /** The order of each index, by its position. */
  abstract List<List<Integer>> orders();

  abstract Index open(int position);

  /** Builds an index, and keeps it for as long as the table. */
  abstract void add(Function<Job, Index> builder, Job job);

  /** Whether no two rows have the same value in a column, or are both null in it. */
  public final boolean isKey(int column) {
    Column found = columns().get(column);
    return found.distinct() + found.nulls() == rows() && found.nulls() <= 1;
  }

  /** Whether an index on two of these columns shows that no two rows agree on both. */
  public final boolean hasDistinctPairs(Set<Integer> columns) {
    for (List<Integer> order : orders()) {
      if (order.size() == 2
          && columns.containsAll(order)
          && distinctPairs.computeIfAbsent(
              Set.copyOf(order), pair -> requireNonNull(find(order)).hasDistinctPairs())) {
        return true;
      }
    }
    return false;
  }

  public final List<Index> indexes() {
    return IntStream.range(0, orders().size()).mapToObj(this::open).toList();
  }

  /** The index that a scan reads: the chunks, or the fragments of the first key. */
  public final Index scan() {
    return open(0);
  }

  /** An index whose order starts with these columns, if there is one yet. */
  public final @Nullable Index find(List<Integer> order) {
    List<List<Integer>> orders = orders();
    for (int i = 0; i < orders.size(); i++) {
      if (orders.get(i).size() >= order.size()
          && order.equals(orders.get(i).subList(0, order.size()))) {
        return open(i);
      }
    }
    return null;
  }

  /** An index whose order starts with these columns. A missing one is built, and kept. */
  public final Index index(List<Integer> order, Job job) {
    Index found = find(order);
    if (found != null) {
      return found;
    }
    synchronized (building) {
      if (find(order) == null) {
        // An index on the second column leaves each new fragment already sorted.
        Index presorted = order.size() > 1 ? find(order.subList(1, 2)) : null;
        add(space -> reorder(presorted == null ? scan() : presorted, columns(), order, space), job);
      }
    }
    return requireNonNull(find(order));
  }

  /** Builds an index from another one of the same table. It lives as long as the job. */
  public static Index reorder(Index source, List<Column> columns, List<Integer> order, Job job) {
    List<Layout> segments = new ArrayList<>();
    for (Layout segment : source.segments()) {
      List<LayoutBuilder.Input> inputs = new ArrayList<>();
      for (Column column : columns) {
        int position = inputs.size();
        inputs.add(
            new LayoutBuilder.Input(
                () -> segment.reader(position), column.dictionary().size(), column.encoding()));
      }
      segments.add(LayoutBuilder.build(inputs, segment.rows(), order, job));
    }
    return new Index(order, segments);
  }
}
