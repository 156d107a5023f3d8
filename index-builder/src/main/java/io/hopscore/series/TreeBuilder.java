package io.hopscore.series;

import io.hopscore.memory.Job;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Builds the nodes of one {@link Tree}, from the top down. */
final class TreeBuilder {
  // Where no error is stated, a shorter segment is read about as fast as its children would be.
  private static final int LONGEST_LEAF = 256;
  private static final int STRIPS = 32;
  // Each side of a split gets one in this many of the points at least, which bounds the depth.
  private static final int LEAST_SHARE = 8;
  private static final int WORDS_PER_RESERVATION = 1 << 10;

  /** The best end of the left side among some, and the fits of both sides. */
  private record Split(Fit left, Fit right) {
    double cost() {
      return left.error() * left.error() + right.error() * right.error();
    }
  }

  private final SeriesOptions options;
  private final double[] values;
  private final Job job;
  private final LongArrayList words = new LongArrayList();
  private int nodes;
  private int reserved;

  private TreeBuilder(SeriesOptions options, double[] values, Job job) {
    this.options = options;
    this.values = values;
    this.job = job;
  }

  static LongArrayList build(SeriesOptions options, double[] values, Job job) {
    TreeBuilder builder = new TreeBuilder(options, values, job);
    if (options.segments() == SeriesOptions.Segments.TREE) {
      builder.grow(builder.fit(0, values.length));
    } else {
      IntArrayList bounds = IntArrayList.of(0);
      for (int from = 0; from < values.length; bounds.add(from)) {
        job.checkCancelled();
        from =
            options.length() > 0
                ? (int) Math.min(values.length, (long) from + options.length())
                : builder.slide(from);
      }
      builder.stack(bounds, 0, bounds.size() - 1);
    }
    return builder.words;
  }

  private void grow(Fit segment) {
    boolean small =
        segment.points() == 1
            || (options.maxError() == 0
                && (segment.points() <= LONGEST_LEAF || segment.error() < 1e9 * Projection.TINY));
    Curve curve = small || options.maxError() > 0 ? curve(segment) : null;
    int node = add(segment, curve);
    if (!small && (curve == null ? segment.error() : curve.error()) > options.maxError()) {
      int middle = bestSplit(segment.from(), segment.to());
      grow(fit(segment.from(), middle));
      link(node, middle);
      grow(fit(middle, segment.to()));
    }
  }

  /** A balanced tree over a list of segments. */
  private void stack(IntArrayList bounds, int first, int last) {
    Fit segment = fit(bounds.getInt(first), bounds.getInt(last));
    int node = add(segment, last - first == 1 ? curve(segment) : null);
    if (last - first > 1) {
      int middle = (first + last) >>> 1;
      stack(bounds, first, middle);
      link(node, bounds.getInt(middle));
      stack(bounds, middle, last);
    }
  }

  /** Where a segment ends that is as long as its error allows. */
  private int slide(int from) {
    int good = from + 1;
    boolean growing = true;
    for (int stride = 1; stride > 0; stride = growing ? 2 * stride : stride / 2) {
      if (stride <= values.length - good && isClose(fit(from, good + stride))) {
        good += stride;
      } else {
        growing = false;
      }
    }
    return good;
  }

  private boolean isClose(Fit segment) {
    Curve curve = curve(segment);
    return (curve == null ? segment.error() : curve.error()) <= options.maxError();
  }

  /** Tries the ends of strips, and then those of ever finer strips around the best. */
  private int bestSplit(int from, int to) {
    int margin = Math.max(1, (to - from) / LEAST_SHARE);
    int low = from + margin;
    int high = to - margin;
    Fit before = rough(from, low);
    Fit after = rough(high, to);
    while (low < high) {
      Split[] splits = splits(before, after);
      int best = 0;
      for (int at = 1; at < splits.length; at++) {
        best = splits[at].cost() < splits[best].cost() ? at : best;
      }
      if (splits.length > high - low) {
        return splits[best].left.to();
      }
      before = splits[Math.max(0, best - 1)].left;
      after = splits[Math.min(splits.length - 1, best + 1)].right;
      low = before.to();
      high = after.from();
    }
    return low;
  }

  /** Evenly spaced ways to share the points between two fits. Each extends the one before. */
  private Split[] splits(Fit before, Fit after) {
    long open = (long) after.from() - before.to();
    Fit[] strips = new Fit[(int) Math.min(open > STRIPS * STRIPS ? STRIPS : STRIPS / 4, open)];
    Arrays.setAll(
        strips,
        at ->
            rough(
                before.to() + (int) (open * at / strips.length),
                before.to() + (int) (open * (at + 1) / strips.length)));
    Fit[] lefts = new Fit[strips.length + 1];
    lefts[0] = before;
    for (int at = 0; at < strips.length; at++) {
      lefts[at + 1] = joined(lefts[at], strips[at]);
    }
    Split[] splits = new Split[lefts.length];
    Fit right = after;
    for (int at = strips.length; at >= 0; at--) {
      splits[at] = new Split(lefts[at], right);
      right = at == 0 ? right : joined(strips[at - 1], right);
    }
    return splits;
  }

  private Fit joined(Fit left, Fit right) {
    return new Projection(left.from(), right.to(), options.family().dimensions())
        .add(left)
        .add(right)
        .finish();
  }

  private Fit rough(int from, int to) {
    return Fit.of(values, from, to, options.family().dimensions());
  }

  /** A fit whose level is about the mean, and so is not that of a spike. */
  private Fit fit(int from, int to) {
    job.checkCancelled();
    int stride = Math.max(1, (to - from) / LONGEST_LEAF);
    double sum = 0;
    int count = 0;
    for (int at = from; at < to; at += stride, count++) {
      sum += values[at] - values[from];
    }
    Projection projection =
        new Projection(from, to, options.family().dimensions()).around(values[from] + sum / count);
    projection.add(values, from, from, to - from);
    return projection.finish();
  }

  private @Nullable Curve curve(Fit segment) {
    return options.family().isCurve() ? CurveFitting.of(options.family(), values, segment) : null;
  }

  private int add(Fit segment, @Nullable Curve curve) {
    if (words.size() >= reserved) {
      job.reserve(2L * Long.BYTES * WORDS_PER_RESERVATION);
      reserved += WORDS_PER_RESERVATION;
    }
    Tree.write(options.family(), segment, curve, words);
    return nodes++;
  }

  /** Says that a node's right child comes next. */
  private void link(int node, int middle) {
    words.set(node * Tree.words(options.family()), (long) nodes << Integer.SIZE | middle);
  }
}
