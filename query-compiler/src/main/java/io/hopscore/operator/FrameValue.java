package io.hopscore.operator;

import static java.util.stream.Collectors.joining;

import io.hopscore.core.DoubleKeys;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.memory.Job;
import io.hopscore.plan.Reduction;
import io.hopscore.plan.WindowCall;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An aggregate of the rows that have been added to a frame. */
final class FrameValue {
  // A row's number while its list grows, and an entry in the set of distinct values.
  private static final int BYTES_PER_ROW = 12;
  private static final int BYTES_PER_DISTINCT = 80;

  private final WindowCall call;
  private final Batch rows;
  private final Vector values;
  private final Job job;
  private final IntArrayList kept = new IntArrayList();
  private final Set<Object> seen = new HashSet<>();
  private long count;
  private long integerSum;
  private double realSum;
  private int best;
  private int reserved;
  private boolean stale = true;
  private @Nullable Object result;

  FrameValue(WindowCall call, Batch rows, Job job) {
    this.call = call;
    this.rows = rows;
    this.values = rows.vector(call.args().get(0));
    this.job = job;
  }

  boolean takesAnyOrder() {
    return call.kind().compareTo(Reduction.Kind.STRING_AGG) < 0;
  }

  void clear() {
    kept.clear();
    seen.clear();
    count = integerSum = 0;
    realSum = 0;
    stale = true;
  }

  void add(int row) {
    boolean keepsNulls = call.kind() == Reduction.Kind.NTH || call.kind() == Reduction.Kind.LAST;
    if (weight(row) == 0
        || (values.isNull(row) && !keepsNulls)
        || (call.distinct() && !isNew(row))) {
      return;
    }
    if (kept.size() + seen.size() >= reserved) {
      job.reserve((long) (reserved + 16) * (call.distinct() ? BYTES_PER_DISTINCT : BYTES_PER_ROW));
      reserved = 2 * reserved + 16;
    }
    switch (call.kind()) {
      case COUNT -> {}
      case SUM -> {
        if (call.type() == Type.DOUBLE) {
          realSum += values.doubleAt(row);
        } else {
          integerSum = Math.addExact(integerSum, values.longAt(row));
        }
      }
      case MIN -> best = count == 0 || values.compare(row, values, best) < 0 ? row : best;
      case MAX -> best = count == 0 || values.compare(row, values, best) > 0 ? row : best;
      default -> kept.add(row);
    }
    count = Math.addExact(count, weight(row));
    stale = true;
  }

  @Nullable Object get() {
    if (stale) {
      result = call.kind() == Reduction.Kind.COUNT ? (Object) count : count == 0 ? null : compute();
      stale = false;
    }
    return result;
  }

  private @Nullable Object compute() {
    job.checkCancelled();
    return switch (call.kind()) {
      case SUM -> call.type() == Type.DOUBLE ? (Object) realSum : (Object) integerSum;
      case MIN, MAX -> values.get(best);
      case QUANTILE_CONT, QUANTILE_DISC -> quantile();
      case CO_DEVIATION -> coDeviation(second());
      case STRING_AGG -> joined();
      case NTH ->
          second().get(kept.getInt(0)) instanceof Long position
                  && position >= 1
                  && position <= kept.size()
              ? values.get(kept.getInt((int) (position - 1)))
              : null;
      case LAST -> values.get(kept.getInt(kept.size() - 1));
      default -> throw new IllegalStateException(call.kind() + " has no frame");
    };
  }

  private @Nullable Object quantile() {
    if (!(second().get(kept.getInt(0)) instanceof Double fraction
        && fraction >= 0
        && fraction <= 1)) {
      throw HopscoreException.invalid("A quantile must be between 0 and 1.");
    }
    kept.sort((a, b) -> values.compare(a, values, b));
    if (call.kind() == Reduction.Kind.QUANTILE_DISC) {
      long rank =
          BigDecimal.valueOf(fraction)
              .multiply(BigDecimal.valueOf(count))
              .setScale(0, RoundingMode.CEILING)
              .longValue();
      return values.get(rowAt(Math.max(0, rank - 1)));
    }
    double position = fraction * (double) (count - 1);
    double low = values.doubleAt(rowAt((long) position));
    double high = values.doubleAt(rowAt((long) Math.ceil(position)));
    double share = position - Math.floor(position);
    return share == 0 ? low : low * (1 - share) + high * share;
  }

  /** The sorted row at a position, where each takes as many positions as it weighs. */
  private int rowAt(long position) {
    int i = 0;
    for (long passed = weight(kept.getInt(0)); passed <= position; ) {
      passed += weight(kept.getInt(++i));
    }
    return kept.getInt(i);
  }

  /** By running means, since a difference of large sums would lose the digits that matter. */
  private double coDeviation(Vector others) {
    double total = 0;
    double mean = 0;
    double otherMean = 0;
    double sum = 0;
    for (int i = 0; i < kept.size(); i++) {
      int row = kept.getInt(i);
      double weight = (double) weight(row);
      double distance = values.doubleAt(row) - mean;
      total += weight;
      mean += distance * (weight / total);
      otherMean += (others.doubleAt(row) - otherMean) * (weight / total);
      sum += weight * distance * (others.doubleAt(row) - otherMean);
    }
    return sum;
  }

  private @Nullable String joined() {
    if (second().isNull(kept.getInt(0))) {
      return null;
    }
    String text =
        kept.intStream().mapToObj(values::textAt).collect(joining(second().textAt(kept.getInt(0))));
    job.reserve(text.length());
    return text;
  }

  private boolean isNew(int row) {
    Object value = values.get(row);
    return seen.add(
        value instanceof Double real ? (Object) DoubleKeys.key(real) : Optional.ofNullable(value));
  }

  private Vector second() {
    return rows.vector(call.args().get(1));
  }

  private long weight(int row) {
    return call.weight() == WindowCall.UNWEIGHTED ? 1 : rows.vector(call.weight()).longAt(row);
  }
}
