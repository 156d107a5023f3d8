package io.hopscore.exec.multiway;

import static java.util.Objects.requireNonNull;

import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.KeyReader;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.Seeker;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * A way to the rows of a table whose columns have ids in given sets. The first columns of an index,
 * as far as they have one id each, give a run of rows in each segment. The set of the next column
 * then says where in those to look.
 *
 * @param fixed the columns that need no test
 * @param driver that next column, or {@link #NO_DRIVER}
 * @param cost the rows that are likely to be looked at
 */
record AccessPath(List<Run> runs, List<Integer> fixed, int driver, double cost) {
  static final int NO_DRIVER = -1;

  private static final int SEEK_ROWS = 24;
  private static final int SAMPLES = 4;

  /** Rows of a segment, deleted or not. */
  record Run(Layout layout, int from, int to) {
    /**
     * The first row from a given one on whose id, in the column that they are sorted by, is at
     * least so.
     */
    int seek(IdReader sorted, int row, int id) {
      if (sorted instanceof KeyReader) {
        return Math.min(to, Math.max(row, layout.offsets().start(id)));
      }
      // It gallops, since the next id is usually near.
      int end = Math.min(to, (row | (IdReader.BLOCK - 1)) + 1);
      for (long step = IdReader.BLOCK;
          end < to && sorted.first(end >>> IdReader.BLOCK_BITS) < id;
          step *= 2) {
        row = end;
        end = (int) Math.min(to, end + step);
      }
      return sorted.lowerBound(row, end, id);
    }
  }

  /** The cheapest, by the indexes that there are. The sets are by column. */
  static AccessPath of(List<Index> indexes, Map<Integer, IdSet> sets) {
    AccessPath best = new AccessPath(List.of(), List.of(), NO_DRIVER, 0);
    if (sets.values().stream().allMatch(set -> set.size() > 0)) {
      best = through(indexes.get(0), sets);
      for (Index index : indexes.subList(1, indexes.size())) {
        if (best.cost > SEEK_ROWS && sets.containsKey(index.order().get(0))) {
          AccessPath route = through(index, sets);
          best = route.cost < best.cost ? route : best;
        }
      }
    }
    return best;
  }

  long rows() {
    return runs.stream().mapToLong(run -> run.to - run.from).sum();
  }

  /** Its runs, cut so that each is worth a task. */
  List<Run> parts(int partRows) {
    long length = (long) Math.ceil((double) rows() / Math.max(1, cost / partRows));
    List<Run> parts = new ArrayList<>();
    for (Run run : runs) {
      for (long from = run.from; from < run.to; from += length) {
        parts.add(new Run(run.layout, (int) from, (int) Math.min(run.to, from + length)));
      }
    }
    return parts;
  }

  private static AccessPath through(Index index, Map<Integer, IdSet> sets) {
    List<Integer> order = index.order();
    List<Integer> fixed =
        order.stream()
            .takeWhile(column -> sets.containsKey(column) && sets.get(column).size() == 1)
            .toList();
    int[] ids =
        fixed.stream().mapToInt(column -> requireNonNull(sets.get(column)).ceiling(0)).toArray();
    IdSet driving = fixed.size() < order.size() ? sets.get(order.get(fixed.size())) : null;
    int driver = driving == null ? NO_DRIVER : order.get(fixed.size());
    List<Run> runs = new ArrayList<>();
    double cost = 0;
    for (Layout layout : index.segments()) {
      Seeker seeker = new Seeker(layout, fixed);
      seeker.seek(ids);
      Run run = new Run(layout, seeker.from(), seeker.to());
      if (run.from < run.to) {
        runs.add(run);
        cost += driving == null ? run.to - run.from : sampled(run, layout.reader(driver), driving);
      }
    }
    return new AccessPath(runs, fixed, driver, cost);
  }

  /** The cost of looking up a set's ids, judged by a few that lie apart. */
  private static double sampled(Run run, IdReader sorted, IdSet set) {
    int rows = run.to - run.from;
    if ((long) set.size() * SEEK_ROWS >= rows) {
      return rows;
    }
    double found = 0;
    int taken = 0;
    for (int id = 0; taken < SAMPLES; taken++, id++) {
      id = set.ceiling(Math.max(id, sorted.get(run.from + (int) ((long) rows * taken / SAMPLES))));
      if (id == IdSet.NONE) {
        break;
      }
      int first = run.seek(sorted, run.from, id);
      found += run.seek(sorted, first, id + 1) - first;
    }
    return Math.min(rows, set.size() * (SEEK_ROWS + found / Math.max(1, taken)));
  }
}
