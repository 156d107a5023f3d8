package io.hopscore.series;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;

/**
 * The points that one layer adds to the series of a table: a {@link Tree} for each series.
 *
 * <p>Its three sections are a directory, the trees' nodes end to end, and their values end to end.
 * The directory has 48 bytes per tree: the number of its series and its points (4 each), its first
 * time, its least, greatest and last value, and where its nodes end (8 each).
 */
public record Forest(Bytes directory, Bytes nodes, Bytes values) {
  private static final int ENTRY_BYTES = 48;
  private static final int LAST_FIELD = 40;

  public List<Bytes> sections() {
    return List.of(directory, nodes, values);
  }

  public long points() {
    long points = 0;
    for (long at = 0; at < directory.length(); at += ENTRY_BYTES) {
      points += directory.getInt(at + Integer.BYTES);
    }
    return points;
  }

  /** Whether it can be read. */
  public boolean isSound(SeriesOptions options) {
    try {
      return directory.length() % ENTRY_BYTES == 0
          && trees(options).stream().allMatch(Tree::isSound);
    } catch (IndexOutOfBoundsException e) {
      return false;
    }
  }

  /**
   * One forest, in the job's scratch space, with some of the series of several. The stretches of a
   * series become one tree, unless their values were dropped.
   */
  public static Forest merge(
      List<Forest> forests, IntPredicate kept, SeriesOptions options, Job job) {
    Writer out = new Writer(options, job);
    Series.of(forests, options)
        .forEach(
            (number, series) -> {
              job.checkCancelled();
              if (kept.test(number) && options.raw() && series.trees().size() > 1) {
                try (Job step = job.step()) {
                  step.reserve((long) Double.BYTES * series.points());
                  out.add(Planted.of(number, series.firstTime(), series.values(), options, step));
                }
              } else if (kept.test(number)) {
                series.trees().forEach(out::copy);
              }
            });
    return out.finish();
  }

  List<Tree> trees(SeriesOptions options) {
    List<Tree> trees = new ArrayList<>();
    for (long at = 0, node = 0, value = 0; at < directory.length(); at += ENTRY_BYTES) {
      Tree.Stretch stretch =
          new Tree.Stretch(
              directory.getInt(at),
              directory.getInt(at + 4),
              directory.getLong(at + 8),
              real(at + 16),
              real(at + 24),
              real(at + 32));
      long end = directory.getLong(at + LAST_FIELD);
      long bytes = options.raw() ? (long) Double.BYTES * stretch.points() : 0;
      trees.add(
          new Tree(
              options.family(),
              stretch,
              nodes.slice(node, end - node),
              values.slice(value, bytes)));
      node = end;
      value += bytes;
    }
    return trees;
  }

  private double real(long offset) {
    return Double.longBitsToDouble(directory.getLong(offset));
  }

  /** A tree that is still on the heap. */
  @SuppressWarnings("ArrayRecordComponent")
  record Planted(Tree.Stretch stretch, LongArrayList nodes, double[] values) {
    static Planted of(int series, long firstTime, double[] values, SeriesOptions options, Job job) {
      double least = values[0];
      double greatest = values[0];
      for (double value : values) {
        least = value < least ? value : least;
        greatest = value > greatest ? value : greatest;
      }
      return new Planted(
          new Tree.Stretch(
              series, values.length, firstTime, least, greatest, values[values.length - 1]),
          TreeBuilder.build(options, values, job),
          values);
    }
  }

  /** Writes a forest into a job's scratch space. */
  static final class Writer {
    private final boolean raw;
    private final Sink directory;
    private final Sink nodes;
    private final Sink values;

    Writer(SeriesOptions options, Job job) {
      raw = options.raw();
      directory = job.newSink();
      nodes = job.newSink();
      values = job.newSink();
    }

    void add(Planted tree) {
      tree.nodes.forEach(word -> nodes.put(word, Long.BYTES));
      for (int at = 0; raw && at < tree.values.length; at++) {
        values.put(Double.doubleToRawLongBits(tree.values[at]), Long.BYTES);
      }
      describe(tree.stretch);
    }

    Forest finish() {
      return new Forest(directory.finish(), nodes.finish(), values.finish());
    }

    private void copy(Tree tree) {
      copy(tree.nodes(), nodes);
      copy(tree.values(), values);
      describe(tree.stretch());
    }

    private static void copy(Bytes words, Sink out) {
      for (long at = 0; at < words.length(); at += Long.BYTES) {
        out.put(words.getLong(at), Long.BYTES);
      }
    }

    private void describe(Tree.Stretch stretch) {
      directory.put(stretch.series(), Integer.BYTES);
      directory.put(stretch.points(), Integer.BYTES);
      directory.put(stretch.firstTime(), Long.BYTES);
      for (double value : new double[] {stretch.least(), stretch.greatest(), stretch.last()}) {
        directory.put(Double.doubleToRawLongBits(value), Long.BYTES);
      }
      directory.put(nodes.position(), Long.BYTES);
    }
  }
}
