package io.hopscore.series;

import com.google.common.collect.Lists;
import com.google.common.math.LongMath;
import io.hopscore.api.HopscoreException;
import io.hopscore.memory.Job;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Turns readings into trees. It refuses what is not regular, unless an option says how to mend it.
 */
public record Planting(SeriesOptions options, Timeline timeline) {
  private static final int SERIES_PER_THREAD = 4;

  /**
   * The timeline with some more readings. A step that is not known yet is the least within any
   * series, or else the greatest that leads to all their times.
   */
  public Timeline extended(boolean fresh, List<Readings> all) {
    long origin = fresh && !all.isEmpty() ? all.get(0).time(0) : timeline.origin();
    long earliest = origin;
    long latest = origin;
    long least = 0;
    long common = 0;
    for (Readings readings : all) {
      earliest = Math.min(earliest, readings.time(0));
      latest = Math.max(latest, readings.time(readings.size() - 1));
      if (latest - earliest < 0 || latest - earliest > Long.MAX_VALUE / 2) {
        throw HopscoreException.invalid(
            "The times of the "
                + readings.name()
                + " lie too far apart, or too far from the others.");
      }
      common = LongMath.gcd(common, Math.abs(readings.time(0) - origin));
      Series earlier = readings.earlier();
      long last = earlier == null ? readings.time(0) : earlier.firstTime();
      for (int row = 0; timeline.step() == 0 && row < readings.size(); row++) {
        long distance = readings.time(row) - last;
        least = distance > 0 && (least == 0 || distance < least) ? distance : least;
        last += distance;
      }
    }
    long step = timeline.step() > 0 ? timeline.step() : least > 0 ? least : common;
    // Those at fault are the ones that differ from what the table had.
    Planting stepped = new Planting(options, new Timeline(timeline.type(), origin, step));
    all.forEach(readings -> stepped.checkOnStep(readings, readings.time(0)));
    return new Timeline(timeline.type(), earliest, step);
  }

  /** The forest lives as long as the job. */
  public Forest plant(List<Readings> all, Job job) {
    Forest.Writer out = new Forest.Writer(options, job);
    for (List<Readings> wave : Lists.partition(all, SERIES_PER_THREAD * job.threads())) {
      try (Job step = job.step()) {
        Forest.Planted[] trees = new Forest.Planted[wave.size()];
        job.run(trees.length, at -> trees[at] = plant(wave.get(at), step));
        Stream.of(trees).forEach(out::add);
      }
    }
    return out.finish();
  }

  private Forest.Planted plant(Readings readings, Job job) {
    Series earlier = readings.earlier();
    long step = Math.max(1, timeline.step());
    long first = earlier == null ? readings.time(0) : earlier.firstTime() + step * earlier.points();
    // The last time may be so great that the next one has wrapped around.
    if (earlier != null && readings.time(0) <= first - step) {
      throw fault(
          readings,
          "has points up to " + text(first - step) + ", and cannot take one",
          readings.time(0),
          "Points can only be appended.");
    }
    long points = (readings.time(readings.size() - 1) - first) / step + 1;
    if (options.fill() == SeriesOptions.Fill.NONE) {
      // Any more would have a gap among these.
      points = Math.min(points, readings.size() + 1L);
    }
    if (points > Series.MOST_POINTS - (earlier == null ? 0 : earlier.points())) {
      throw fault(readings, "would pass 2^30 points", readings.time(readings.size() - 1), "");
    }
    job.reserve(Double.BYTES * points);
    double[] values = new double[(int) points];
    Arrays.fill(values, Double.NaN);
    for (int row = 0, end; row < readings.size(); row = end) {
      long time = readings.time(row);
      for (end = row + 1; end < readings.size() && readings.time(end) == time; ) {
        end++;
      }
      checkOnStep(readings, time);
      if ((time - first) / step < points) {
        values[(int) ((time - first) / step)] = merged(readings, row, end);
      }
    }
    fill(readings, values, first);
    return Forest.Planted.of(readings.number(), first, values, options, job);
  }

  private void checkOnStep(Readings readings, long time) {
    if (timeline.step() > 0 && (time - timeline.origin()) % timeline.step() != 0) {
      throw fault(
          readings,
          "is out of step",
          time,
          "The table's times are %s and steps of %s from there. Round the times, or state a smaller step."
              .formatted(text(timeline.origin()), timeline.stepText()));
    }
  }

  /** The value at one time; NaN if it has none. */
  private double merged(Readings readings, int from, int to) {
    long time = readings.time(from);
    if (to - from > 1 && options.merge() == SeriesOptions.Merge.NONE) {
      throw fault(
          readings,
          "has " + (to - from) + " values",
          time,
          "Remove the repeats, or say how to merge them, as in WITH (merge = 'avg').");
    }
    double merged = Double.NaN;
    int count = 0;
    for (int row = from; row < to; row++) {
      if (!readings.isNull(row)) {
        double value = readings.value(row);
        if (!(Math.abs(value) <= SeriesOptions.LARGEST_VALUE)) {
          throw fault(
              readings,
              "has the value " + value,
              time,
              "A value must be a number of at most 1e100. Make it null, and fill it.");
        }
        merged =
            count++ == 0
                ? value
                : switch (options.merge()) {
                  case MIN -> Math.min(merged, value);
                  case MAX -> Math.max(merged, value);
                  default -> merged + value;
                };
      } else if (to - from == 1 && options.fill() == SeriesOptions.Fill.NONE) {
        throw fault(
            readings, "has a null", time, "Say how to fill it, as in WITH (fill = 'linear').");
      }
    }
    return options.merge() == SeriesOptions.Merge.AVG ? merged / count : merged;
  }

  private void fill(Readings readings, double[] values, long first) {
    Series earlier = readings.earlier();
    for (int from = 0, to; from < values.length; from = to + 1) {
      for (to = from; to < values.length && Double.isNaN(values[to]); ) {
        to++;
      }
      double before = from > 0 ? values[from - 1] : earlier == null ? Double.NaN : earlier.last();
      double after = to < values.length ? values[to] : Double.NaN;
      for (int at = from; at < to; at++) {
        long time = first + at * timeline.step();
        values[at] =
            switch (options.fill()) {
              case NONE ->
                  throw fault(
                      readings,
                      "has a gap",
                      time,
                      "The step is %s. Say how to fill it, as in WITH (fill = 'linear')."
                          .formatted(timeline.stepText()));
              case PREVIOUS -> before;
              case LINEAR -> before + (after - before) * (at - from + 1) / (to - from + 1);
              case NUMBER -> options.filler();
            };
        if (Double.isNaN(values[at])) {
          throw fault(
              readings,
              "has a null",
              time,
              "At an end there is nothing to fill it from. Leave such rows out, or fill with a number.");
        }
      }
    }
  }

  private HopscoreException fault(Readings readings, String what, long time, String advice) {
    return HopscoreException.invalid(
        "The %s %s at %s. %s".formatted(readings.name(), what, text(time), advice).strip());
  }

  private String text(long time) {
    return Timeline.text(timeline.type(), time);
  }
}
