package io.hopscore.exec.series;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.core.Workers;
import io.hopscore.exec.series.SegmentLists.Run;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Job;
import io.hopscore.memory.Scratch;
import io.hopscore.series.Fit;
import io.hopscore.series.Segment;
import io.hopscore.series.Series;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The worked examples in chapter 3 of Lin's thesis. */
class ThesisTest {
  private static final double[] FIVE = {0.2, 0.4, 0.4, 0.5, 0.6};

  @TempDir Path scratch;

  @Test
  void example3FindsTheBestLine() {
    try (Workers workers = new Workers(1);
        Job job = job(workers)) {
      Series series = Planted.of(FIVE, Map.of(), job);
      Segment line = series.leaves(0, 5).get(0);
      for (int i = 1; i <= 5; i++) {
        assertThat(series.centre() + line.function().applyAsDouble(i - 1))
            .isCloseTo(0.09 * i + 0.15, within(1e-15));
      }
    }
  }

  @Test
  void example5HasTheErrorMeasures() {
    Fit fit = Fit.of(FIVE, 0, 5, 2);
    double constant = fit.level() * Math.sqrt(5) + fit.coefficients()[0];
    assertThat(fit.error()).isCloseTo(0.0837, within(5e-5));
    assertThat(Math.hypot(constant, fit.norm(1))).isCloseTo(0.9813, within(5e-5));
    assertThat(constant * Math.sqrt(5)).isCloseTo(2.1, within(1e-15));
    assertThat(fit.slack()).isLessThan(1e-12);
  }

  /** Each segment is a line and a residual of the example's norm. */
  @Test
  void example8MultipliesOnlyTheErrorsOfAlignedSegments() {
    try (Workers workers = new Workers(1);
        Job job = job(workers)) {
      Map<String, String> aligned = Map.of("segments", "fixed", "segment_length", "4");
      Product product =
          new Product(
              List.of(
                  new Track(Planted.of(lines(0.023, 0.035), aligned, job), 0),
                  new Track(Planted.of(lines(0.009, 0.042), aligned, job), 0)),
              8);
      CellPartition frontier = new CellPartition(product, job);
      frontier.refine(3);
      assertThat(frontier.sum().radius()).isCloseTo(0.001677, within(1e-8));
    }
  }

  /**
   * One list has a long segment and then 100 short ones, and the other 96 short ones and then a
   * long one.
   */
  @Test
  void example10CombinesSegmentsForFiftyAndNot230() {
    List<Run> first = new ArrayList<>(List.of(new Run(97, 3)));
    IntStream.rangeClosed(98, 197).forEach(to -> first.add(new Run(to, 1)));
    List<Run> second = new ArrayList<>();
    IntStream.rangeClosed(1, 96).forEach(to -> second.add(new Run(to, 1)));
    second.add(new Run(197, 2));
    assertThat(SegmentLists.combined(first, second)).isCloseTo(50, within(1e-12));
    assertThat(SegmentLists.combined(second, first)).isCloseTo(50, within(1e-12));
  }

  @Test
  void aTreeIsSplitAtTheBestPoint() {
    try (Workers workers = new Workers(1);
        Job job = job(workers)) {
      double[] kinked =
          IntStream.range(0, 100_000).mapToDouble(at -> at < 61_803 ? at : -2.0 * at).toArray();
      assertThat(Planted.of(kinked, Map.of(), job).split(0, kinked.length)).isEqualTo(61_803);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"gaussian", "logistic"})
  void aCurveOfTheFamilyIsOneSegment(String family) {
    try (Workers workers = new Workers(1);
        Job job = job(workers)) {
      double[] curve =
          IntStream.range(0, 64)
              .mapToDouble(at -> (at - 25) / 6.0)
              .map(
                  u ->
                      3
                          + 7
                              * (family.equals("gaussian")
                                  ? Math.exp(-u * u)
                                  : 1 / (1 + Math.exp(u))))
              .toArray();
      assertThat(
              Planted.of(curve, Map.of("family", family, "max_error", "1e-6"), job).leaves(0, 64))
          .hasSize(1);
    }
  }

  private static double[] lines(double first, double second) {
    double[] residual = {0.5, -0.5, -0.5, 0.5};
    return IntStream.range(0, 8)
        .mapToDouble(at -> at < 4 ? at + first * residual[at] : 9 - at + second * residual[at - 4])
        .toArray();
  }

  private Job job(Workers workers) {
    return new Job(
        new Budget(1 << 28), workers, new Scratch(scratch, Limits.OWNER), new Cancellation());
  }
}
