package io.hopscore.runtime;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.LinkedHashMultiset;
import com.google.common.collect.Multiset;
import com.google.common.math.Quantiles;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.NestedKeys;
import java.util.Collections;
import java.util.Comparator;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The aggregates that are computed from a list of their group's values. It has at least one, and no
 * nulls.
 */
public final class ListSummaries {
  private ListSummaries() {}

  public static double product(String list) {
    return DoubleStream.of(reals(list)).reduce(1, (a, b) -> a * b);
  }

  /** The key of the commonest item. Of several, it is the one that comes first. */
  public static String mode(String list) {
    return requireNonNull(
        Collections.max(counts(list).entrySet(), Comparator.comparing(Multiset.Entry::getCount))
            .getElement());
  }

  /** In bits. */
  public static double entropy(String list) {
    Multiset<@Nullable String> counts = counts(list);
    return counts.entrySet().stream()
        .mapToDouble(each -> (double) each.getCount() / counts.size())
        .map(share -> share * Maths.log2(1 / share))
        .sum();
  }

  /** The median distance from the median. */
  public static double mad(String list) {
    double[] values = reals(list);
    double middle = Quantiles.median().compute(values);
    return Quantiles.median()
        .compute(DoubleStream.of(values).map(value -> Math.abs(value - middle)).toArray());
  }

  /** Of a sample of three or more. */
  public static double skewness(String list) {
    double[] values = reals(list);
    double n = values.length;
    return Math.sqrt(n * (n - 1)) / (n - 2) * moment(values, 3) / Math.pow(moment(values, 2), 1.5);
  }

  /** The excess kurtosis of a population. */
  public static double kurtosis(String list) {
    double[] values = reals(list);
    return moment(values, 4) / Math.pow(moment(values, 2), 2) - 3;
  }

  public static long bitAnd(String list) {
    return numbers(list).reduce(-1, (a, b) -> a & b);
  }

  public static long bitOr(String list) {
    return numbers(list).reduce(0, (a, b) -> a | b);
  }

  public static long bitXor(String list) {
    return numbers(list).reduce(0, (a, b) -> a ^ b);
  }

  /** Measured from the first value, so that equal values have no spread at all. */
  private static double moment(double[] values, int power) {
    double mean = DoubleStream.of(values).map(value -> value - values[0]).sum() / values.length;
    return DoubleStream.of(values).map(value -> Math.pow(value - values[0] - mean, power)).sum()
        / values.length;
  }

  private static Multiset<@Nullable String> counts(String list) {
    return LinkedHashMultiset.create(NestedKeys.split(list));
  }

  private static LongStream numbers(String list) {
    return NestedKeys.split(list).stream().mapToLong(key -> NestedKeys.number(requireNonNull(key)));
  }

  private static double[] reals(String list) {
    return numbers(list).mapToDouble(DoubleKeys::value).toArray();
  }
}
