package io.hopscore.exec.series;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.core.Workers;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Job;
import io.hopscore.memory.Scratch;
import io.hopscore.series.Family;
import it.unimi.dsi.fastutil.HashCommon;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Every estimate on the way to an answer must hold the exact value. {@code -Dtrials} and {@code
 * -Dseed} make it longer, or different.
 */
class GuaranteesTest {
  private static final int TRIALS = Integer.getInteger("trials", 1500);
  private static final int TRIALS_PER_DATA = 5;

  @TempDir Path scratch;
  private int intervals;
  private int exact;

  @Test
  void noneIsBroken() {
    try (Workers workers = new Workers(1)) {
      for (int trial = 0; trial < TRIALS; trial += TRIALS_PER_DATA) {
        try (Job job =
            new Job(
                new Budget(1 << 28),
                workers,
                new Scratch(scratch, Limits.OWNER),
                new Cancellation())) {
          long seed = Long.getLong("seed", 0) + trial;
          run(new Random(HashCommon.mix(seed)), "seed " + seed, job);
        }
      }
    }
    assertThat(intervals).as("estimates with a finite guarantee").isGreaterThan(3 * TRIALS);
    assertThat(exact).as("answers that ended exact").isGreaterThan(TRIALS / 4);
  }

  private void run(Random random, String seed, Job job) {
    List<Track> tracks = new ArrayList<>();
    List<ExactTerms.Drawn> inputs = new ArrayList<>();
    for (int input = 1; input <= 2; input++) {
      double[] values = values(random);
      long start = (long) random.nextInt(3) * random.nextInt(20);
      int[] ends =
          random.nextInt(4) == 0 && values.length > 1
              ? random.ints(2, 1, values.length).sorted().distinct().toArray()
              : new int[0];
      tracks.add(new Track(Planted.of(values, options(values, random), job, ends), start));
      NavigableMap<Long, BigDecimal> points = new TreeMap<>();
      IntStream.range(0, values.length)
          .forEach(at -> points.put(start + at, new BigDecimal(values[at])));
      inputs.add(new ExactTerms.Drawn("$" + input, points));
    }
    for (int trial = 0; trial < TRIALS_PER_DATA; trial++) {
      ExactTerms.Drawn drawn = new ExactTerms(inputs, random).number(random.nextInt(3));
      Question question = new Question(Program.of(drawn.text(), 2), tracks, 0);
      BigDecimal truth = drawn.number();
      String what = seed + ": " + drawn.text();
      check(
          new Screening(1 + random.nextInt(8), new Profiles(0), job).estimate(question),
          truth,
          what);
      Evaluation evaluation = new Evaluation(question, random.nextInt(4) == 0 ? 200 : 1, job);
      for (check(evaluation.estimate(), truth, what);
          !evaluation.isDone(0);
          check(evaluation.estimate(), truth, what)) {
        evaluation.step(false);
      }
      Estimate last = evaluation.estimate();
      exact += last != null && last.guarantee() == 0 ? 1 : 0;
    }
  }

  /** The oracle's own rounding is far below 1e-100. */
  private void check(@Nullable Estimate estimate, @Nullable BigDecimal truth, String what) {
    if (truth != null && estimate != null && Double.isFinite(estimate.guarantee())) {
      intervals++;
      BigDecimal value = estimate.guarantee() == 0 ? new BigDecimal(truth.doubleValue()) : truth;
      assertThat(value.subtract(new BigDecimal(estimate.answer())).abs())
          .as("%s is %s, and not %s", what, truth.doubleValue(), estimate)
          .isLessThanOrEqualTo(new BigDecimal(estimate.guarantee()).add(new BigDecimal("1e-60")));
    }
  }

  /** Smooth, noisy, constant, stepped or spiked; of any size, and perhaps far from zero. */
  private static double[] values(Random random) {
    double[] values = new double[1 + random.nextInt(random.nextInt(8) == 0 ? 6 : 700)];
    int kind = random.nextInt(6);
    double scale = Math.pow(10, random.nextInt(3) * (random.nextInt(9) - 4));
    double offset =
        random.nextInt(3) * (random.nextBoolean() ? 1 : -1) * Math.pow(10, random.nextInt(15));
    double period = 3 + random.nextInt(300);
    double noise = random.nextInt(3) * Math.pow(10, -random.nextInt(6));
    double walk = 0;
    for (int at = 0; at < values.length; at++) {
      walk += random.nextGaussian();
      double shape =
          switch (kind) {
            case 0 -> Math.sin(at / period);
            case 1 -> walk;
            case 2 -> 0.1;
            case 3 -> Math.floor(at / period);
            case 4 -> random.nextInt(100) == 0 ? 1e6 : 0;
            default -> random.nextGaussian();
          };
      values[at] = offset + scale * (shape + noise * random.nextGaussian());
    }
    return values;
  }

  private static Map<String, String> options(double[] values, Random random) {
    Map<String, String> options = new HashMap<>();
    boolean curved = random.nextInt(8) == 0;
    options.put(
        "family",
        List.of(Family.values()).get(curved ? 4 + random.nextInt(2) : random.nextInt(4)).name());
    double spread =
        Arrays.stream(values).max().orElseThrow() - Arrays.stream(values).min().orElseThrow();
    int kind = random.nextInt(6);
    if (kind == 0) {
      options.putAll(Map.of("segments", "fixed", "segment_length", "" + (1 + random.nextInt(60))));
    } else if (kind > 1) {
      options.put(
          "max_error",
          "" + (spread * Math.pow(10, 1 - (curved ? 1.5 : 4) * random.nextDouble()) + 1e-30));
      options.put("segments", kind == 2 ? "sliding" : "tree");
      options.put("raw", "" + random.nextBoolean());
    }
    return options;
  }
}
