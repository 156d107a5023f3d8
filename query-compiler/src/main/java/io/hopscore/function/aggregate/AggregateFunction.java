package io.hopscore.function.aggregate;

import io.hopscore.core.Type;
import io.hopscore.function.scalar.Maths;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.function.LongBinaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The aggregates that have an {@link Accumulator}. A query calls each by its name here. To add one,
 * add its constant and its class.
 */
public enum AggregateFunction {
  PRODUCT(Type.DOUBLE, Type.DOUBLE),
  MODE(null, null),
  ENTROPY(null, Type.DOUBLE),
  MAD(Type.DOUBLE, Type.DOUBLE),
  SKEWNESS(Type.DOUBLE, Type.DOUBLE),
  KURTOSIS(Type.DOUBLE, Type.DOUBLE),
  KURTOSIS_POP(Type.DOUBLE, Type.DOUBLE),
  BIT_AND(Type.INTEGER, Type.INTEGER),
  BIT_OR(Type.INTEGER, Type.INTEGER),
  BIT_XOR(Type.INTEGER, Type.INTEGER);

  private final @Nullable Type takes;
  private final @Nullable Type gives;

  /** A null stands for the type of the argument, which may be any. */
  AggregateFunction(@Nullable Type takes, @Nullable Type gives) {
    this.takes = takes;
    this.gives = gives;
  }

  public Type takes(Type argument) {
    return takes == null ? argument : takes;
  }

  public Type gives(Type argument) {
    return gives == null ? argument : gives;
  }

  /** If not, equal values may be counted first, and added at once. */
  public boolean dependsOnOrder() {
    return this == MODE;
  }

  public Accumulator start() {
    return switch (this) {
      case PRODUCT -> new Product();
      case MODE -> new Mode();
      case ENTROPY -> new Entropy();
      case MAD -> new MedianDeviation();
      case SKEWNESS -> new Skewness();
      case KURTOSIS -> new Kurtosis(true);
      case KURTOSIS_POP -> new Kurtosis(false);
      case BIT_AND -> new Bitwise((a, b) -> a & b);
      case BIT_OR -> new Bitwise((a, b) -> a | b);
      case BIT_XOR -> new Bitwise((a, b) -> a ^ b);
    };
  }

  private static final class Product implements Accumulator {
    private @Nullable Double product;

    @Override
    public void add(Object value, long times) {
      product = (product == null ? 1 : product) * Math.pow((Double) value, (double) times);
    }

    @Override
    public @Nullable Object result() {
      return product;
    }
  }

  private static final class Bitwise implements Accumulator {
    private final LongBinaryOperator operator;
    private @Nullable Long bits;

    Bitwise(LongBinaryOperator operator) {
      this.operator = operator;
    }

    /** For each of these operators, three copies of a value give what one does. */
    @Override
    public void add(Object value, long times) {
      long one = (Long) value;
      long all = times % 2 == 0 ? operator.applyAsLong(one, one) : one;
      bits = bits == null ? all : operator.applyAsLong(bits, all);
    }

    @Override
    public @Nullable Object result() {
      return bits;
    }
  }

  /** An aggregate of how often each value came, in the order in which they first did. */
  private abstract static class OfCounts implements Accumulator {
    final Map<Object, Long> counts = new LinkedHashMap<>();
    long total;

    @Override
    public void add(Object value, long times) {
      // Adding zero makes the two zeros one.
      counts.merge(
          value instanceof Double real ? (Object) (real + 0.0) : value, times, Math::addExact);
      total = Math.addExact(total, times);
    }

    /** Measured from the first value, so that equal values have no spread at all. */
    double moment(int power) {
      double first = (Double) counts.keySet().iterator().next();
      double mean = mean(value -> value - first);
      return mean(value -> Math.pow(value - first - mean, power));
    }

    private double mean(DoubleUnaryOperator term) {
      return counts.entrySet().stream()
              .mapToDouble(each -> term.applyAsDouble((Double) each.getKey()) * each.getValue())
              .sum()
          / (double) total;
    }
  }

  /** Of several commonest values, it is the one that came first. */
  private static final class Mode extends OfCounts {
    @Override
    public @Nullable Object result() {
      return total == 0
          ? null
          : Collections.max(counts.entrySet(), Map.Entry.comparingByValue()).getKey();
    }
  }

  /** In bits. */
  private static final class Entropy extends OfCounts {
    @Override
    public Object result() {
      return counts.values().stream()
          .mapToDouble(count -> (double) count / (double) total)
          .map(share -> share * Maths.log2(1 / share))
          .sum();
    }
  }

  /** The median distance from the median. */
  private static final class MedianDeviation extends OfCounts {
    @Override
    public @Nullable Object result() {
      if (total == 0) {
        return null;
      }
      double middle = median(value -> value);
      return median(value -> Math.abs(value - middle));
    }

    private double median(DoubleUnaryOperator term) {
      TreeMap<Double, Long> sorted = new TreeMap<>();
      counts.forEach(
          (value, count) -> sorted.merge(term.applyAsDouble((Double) value), count, Long::sum));
      TreeMap<Long, Double> byFirstRank = new TreeMap<>();
      long rank = 0;
      for (Map.Entry<Double, Long> each : sorted.entrySet()) {
        byFirstRank.put(rank, each.getKey());
        rank += each.getValue();
      }
      return byFirstRank.floorEntry((total - 1) / 2).getValue() / 2
          + byFirstRank.floorEntry(total / 2).getValue() / 2;
    }
  }

  /** Of a sample. */
  private static final class Skewness extends OfCounts {
    @Override
    public @Nullable Object result() {
      double n = (double) total;
      return n < 3 ? null : Math.sqrt(n * (n - 1)) / (n - 2) * moment(3) / Math.pow(moment(2), 1.5);
    }
  }

  /** The excess over that of a normal distribution. */
  private static final class Kurtosis extends OfCounts {
    private final boolean isOfSample;

    Kurtosis(boolean isOfSample) {
      this.isOfSample = isOfSample;
    }

    @Override
    public @Nullable Object result() {
      if (total < (isOfSample ? 4 : 1) || moment(2) == 0) {
        return null;
      }
      double n = (double) total;
      double excess = moment(4) / Math.pow(moment(2), 2) - 3;
      return isOfSample ? (n - 1) * ((n + 1) * excess + 6) / ((n - 2) * (n - 3)) : excess;
    }
  }
}
