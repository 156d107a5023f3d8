package io.hopscore.exec.multiway;

import static java.util.Objects.requireNonNull;

import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Deletions;
import io.hopscore.fragment.Layout;
import io.hopscore.memory.Job;
import it.unimi.dsi.fastutil.ints.Int2ObjectArrayMap;
import it.unimi.dsi.fastutil.ints.Int2ObjectMap;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Visits the rows of a route whose ids are all in their columns' sets, a block at a time. The rows
 * stay compressed: a block that the driver rules out is passed over by its skip entry, and a column
 * is decoded only where the tests before it have left a row.
 */
final class Sieve {
  // With fewer rows than this for each of the driver's ids, whole blocks are tested.
  private static final int SPARSE_ROWS = 64;
  private static final int FEW_ROWS = 12;

  private final AccessPath route;
  private final Map<Integer, IdSet> sets;
  private final Job job;
  private final boolean sparse;
  private final int[] tested;
  private final IdSet[] tests;
  private final int[] rows = new int[IdReader.BLOCK];
  private final int[] ids = new int[IdReader.BLOCK];
  private final Int2ObjectMap<IdReader> readers = new Int2ObjectArrayMap<>();
  private @Nullable Layout layout;
  private int count;

  Sieve(AccessPath route, Map<Integer, IdSet> sets, Job job) {
    this.route = route;
    this.sets = sets;
    this.job = job;
    IdSet driving = sets.get(route.driver());
    sparse = driving != null && (long) driving.size() * SPARSE_ROWS < route.rows();
    tested =
        sets.keySet().stream()
            .filter(
                column -> !route.fixed().contains(column) && !(sparse && column == route.driver()))
            .sorted(Comparator.comparing(column -> column != route.driver()))
            .mapToInt(column -> column)
            .toArray();
    tests = new IdSet[tested.length];
    Arrays.setAll(
        tests, test -> requireNonNull(sets.get(tested[test])).forTests(route.cost(), job));
  }

  /** Runs the visitor for each block that has rows left. */
  void run(AccessPath.Run run, Runnable visitor) {
    if (!run.layout().equals(layout)) {
      layout = run.layout();
      readers.clear();
    }
    IdSet driving = sets.get(route.driver());
    if (driving == null) {
      visit(run.from(), run.to(), visitor);
      return;
    }
    IdReader sorted = reader(route.driver());
    int id = driving.ceiling(sorted.get(run.from()));
    for (int row = run.from(); id != IdSet.NONE; ) {
      row = run.seek(sorted, row, id);
      if (row == run.to()) {
        return;
      }
      int end = sparse ? run.seek(sorted, row, id + 1) : Math.min(run.to(), endOfBlock(row));
      visit(row, end, visitor);
      id = driving.ceiling(!sparse ? sorted.get(end - 1) : end > row ? id + 1 : sorted.get(row));
      row = end;
    }
  }

  /** The number of rows being visited. */
  int count() {
    return count;
  }

  /** A column's ids in those rows, valid until the next call. */
  int[] ids(int column) {
    IdReader reader = reader(column);
    if (count <= FEW_ROWS) {
      return reader.gather(rows, count);
    }
    int[] block = reader.block(rows[0] >>> IdReader.BLOCK_BITS);
    if (count == IdReader.BLOCK) {
      return block;
    }
    for (int i = 0; i < count; i++) {
      ids[i] = block[rows[i] & (IdReader.BLOCK - 1)];
    }
    return ids;
  }

  private void visit(int from, int to, Runnable visitor) {
    Deletions deleted = requireNonNull(layout).deleted();
    for (int row = from; row < to; row = endOfBlock(row)) {
      job.checkCancelled(row >>> IdReader.BLOCK_BITS);
      count = Math.min(to, endOfBlock(row)) - row;
      for (int i = 0; i < count; i++) {
        rows[i] = row + i;
      }
      if (deleted.inBlockOf(row)) {
        dropDeleted(deleted);
      }
      for (int test = 0; test < tests.length && count > 0; test++) {
        count = tests[test].retain(rows, ids(tested[test]), count);
      }
      if (count > 0) {
        visitor.run();
      }
    }
  }

  private void dropDeleted(Deletions deleted) {
    int kept = 0;
    for (int i = 0; i < count; i++) {
      rows[kept] = rows[i];
      kept += deleted.has(rows[i]) ? 0 : 1;
    }
    count = kept;
  }

  private IdReader reader(int column) {
    IdReader reader = readers.get(column);
    if (reader == null) {
      reader = requireNonNull(layout).reader(column);
      readers.put(column, reader);
    }
    return reader;
  }

  private static int endOfBlock(int row) {
    return (row | (IdReader.BLOCK - 1)) + 1;
  }
}
