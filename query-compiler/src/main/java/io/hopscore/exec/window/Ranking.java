package io.hopscore.exec.window;

import io.hopscore.api.HopscoreException;
import io.hopscore.plan.logical.WindowCall;
import org.jspecify.annotations.Nullable;

/** The window functions that have no frame: ranks, tiles, {@code lag} and {@code lead}. */
final class Ranking implements Partition.Function {
  private final WindowCall call;
  private final Partition partition;
  private final int from;
  private final int to;
  private final boolean needsPeers;
  // The peers of the current row are [first, end), and so many sets of peers have been met.
  private int first;
  private int end;
  private long peerSets;

  Ranking(WindowCall call, Partition partition) {
    this.call = call;
    this.partition = partition;
    this.from = partition.from();
    this.to = partition.to();
    this.end = from;
    this.needsPeers =
        switch (call.kind()) {
          case RANK, DENSE_RANK, PERCENT_RANK, CUME_DIST -> true;
          default -> false;
        };
  }

  @Override
  public @Nullable Object valueAt(int row) {
    if (needsPeers && row == end) {
      first = row;
      end = Partition.end(partition.rows(), row, to, partition.order(), partition.job());
      peerSets++;
    }
    return switch (call.kind()) {
      case RANK -> (Object) (first - from + 1L);
      case DENSE_RANK -> (Object) peerSets;
      case PERCENT_RANK -> (Object) ((double) (first - from) / Math.max(1, to - from - 1));
      case CUME_DIST -> (Object) ((double) (end - from) / (to - from));
      case NTILE -> tile(row - from, (Long) arg(0, row));
      case LAG -> lag(row);
      default -> (Object) (row - from + 1L);
    };
  }

  /** The first tiles take a row more than the others, if the rows do not divide evenly. */
  private @Nullable Long tile(int position, @Nullable Long tiles) {
    if (tiles == null) {
      return null;
    } else if (tiles < 1) {
      throw HopscoreException.invalid("ntile needs at least 1 tile, and not " + tiles + ".");
    }
    long small = (to - from) / tiles;
    long larger = (to - from) % tiles;
    return 1
        + (position < larger * (small + 1) ? position / (small + 1) : (position - larger) / small);
  }

  private @Nullable Object lag(int row) {
    Long back = (Long) arg(1, row);
    if (back != null && back != 0 && call.weight() != WindowCall.UNWEIGHTED) {
      PagedRows.Column weights = partition.rows().column(call.weight());
      long left = back;
      for (int step = Long.signum(back), other = row - step;
          other >= from && other < to;
          other -= step) {
        partition.job().checkCancelled(other);
        left -= step * weights.longAt(other);
        if (left == 0) {
          return arg(0, other);
        }
      }
      return arg(2, row);
    }
    return back == null
        ? null
        : back <= row - from && back > row - to ? arg(0, (int) (row - back)) : arg(2, row);
  }

  private @Nullable Object arg(int position, int row) {
    return partition.rows().column(call.args().get(position)).get(row);
  }
}
