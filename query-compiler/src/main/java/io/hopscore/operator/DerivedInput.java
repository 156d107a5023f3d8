package io.hopscore.operator;

import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Range;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Form;
import io.hopscore.runtime.Vector;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An atom whose rows are computed: a subquery or a frontier. They are held once they are asked for.
 */
final class DerivedInput implements Input {
  private final int atom;
  private final Rows source;
  private final Optional<Set<Integer>> key;
  private final Execution execution;
  private @Nullable Batch batch;

  DerivedInput(int atom, Rows source, Optional<Set<Integer>> key, Execution execution) {
    this.atom = atom;
    this.source = source;
    this.key = key;
    this.execution = execution;
  }

  Batch batch() {
    if (batch == null) {
      batch = source.collect(execution.job());
    }
    return batch;
  }

  boolean isDry() {
    return execution.isDry();
  }

  /** The rows, streamed unless they are held already. */
  Rows stream() {
    return batch == null || execution.isDry() ? source : new HeldRows(batch, execution.job());
  }

  @Override
  public String name() {
    return "rows" + (atom + 1);
  }

  @Override
  public String label() {
    return execution.name(source);
  }

  @Override
  public String columnName(int column) {
    return "c" + column;
  }

  @Override
  public Form form(int column) {
    return source.forms().get(column);
  }

  @Override
  public double rows() {
    return execution.isDry() ? source.estimate() : batch().size();
  }

  @Override
  public double distinct(int column) {
    Dictionary dictionary = form(column).dictionary();
    return dictionary == null ? rows() : Math.min(rows(), dictionary.size());
  }

  @Override
  public double skew(int column) {
    return 1;
  }

  @Override
  public boolean isKey(int column) {
    return key.isPresent() && Set.of(column).containsAll(key.get());
  }

  @Override
  public boolean isStored() {
    return false;
  }

  @Override
  public boolean isIndexed(int column) {
    return false;
  }

  @Override
  public double matches(int column, Expr.Param value) {
    int values = execution.parameters().list(value.slot(), value.type()).size();
    return Math.min(rows(), values * rows() / Math.max(1, distinct(column)));
  }

  @Override
  public Range range(int column) {
    Form form = form(column);
    if (form.dictionary() != null || form.type() == Type.TEXT) {
      return StoredInput.range(form);
    }
    Vector vector = batch().vector(column);
    double low = Double.POSITIVE_INFINITY;
    double high = Double.NEGATIVE_INFINITY;
    for (int row = 0; row < batch().size(); row++) {
      if (!vector.isNull(row)) {
        double value =
            form.type() == Type.DOUBLE ? vector.doubleAt(row) : (double) vector.longAt(row);
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
    }
    return low > high ? new Range(1, 1, form.nullable()) : new Range(low, high, form.nullable());
  }
}
