package io.hopscore.exec.series;

import io.hopscore.memory.Job;
import io.hopscore.series.Series;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * Which points of a series are shown: at most so many, from one position to another.
 *
 * @param extremes whether they are the least and the greatest of each of some equal stretches, and
 *     the two ends. Otherwise they are evenly spaced.
 */
public record PointChoice(boolean extremes, long most, long first, long last) {
  /** The two ends, and the least and the greatest between them. */
  public static final int FEWEST_EXTREMES = 4;

  private static final int BLOCK_POINTS = 1 << 12;

  /** So many points, and for each its number in the series, in ascending order. */
  record Chosen(int count, IntUnaryOperator points) {}

  /** {@code start} is the position of the series' first point. */
  Chosen choose(Series series, long start, Job job) {
    long from = Math.max(0, first - start);
    long length = Math.min(last, start + series.points() - 1) - start - from + 1;
    if (!extremes || length <= most) {
      int count = (int) Math.max(0, Math.min(most, length));
      return new Chosen(count, at -> (int) (from + (length - 1) * at / Math.max(1, count - 1)));
    }
    job.reserve(most * 2 * Integer.BYTES);
    long stretches = (most - 2) / 2;
    IntArrayList points = IntArrayList.of((int) from);
    double[] block = new double[BLOCK_POINTS];
    for (long stretch = 0; stretch < stretches; stretch++) {
      int begin = (int) (from + 1 + (length - 2) * stretch / stretches);
      int end = (int) (from + 1 + (length - 2) * (stretch + 1) / stretches);
      extremesOf(series, begin, end, block, job).forEach(points::add);
    }
    points.add((int) (from + length - 1));
    return new Chosen(points.size(), points::getInt);
  }

  private static IntStream extremesOf(Series series, int begin, int end, double[] block, Job job) {
    int lowest = begin;
    int highest = begin;
    double least = Double.POSITIVE_INFINITY;
    double greatest = Double.NEGATIVE_INFINITY;
    for (int at = begin; at < end; at += block.length) {
      job.checkCancelled();
      int count = Math.min(block.length, end - at);
      series.read(at, count, block);
      for (int i = 0; i < count; i++) {
        if (block[i] < least) {
          least = block[i];
          lowest = at + i;
        }
        if (block[i] > greatest) {
          greatest = block[i];
          highest = at + i;
        }
      }
    }
    return IntStream.of(lowest, highest).sorted().distinct();
  }
}
