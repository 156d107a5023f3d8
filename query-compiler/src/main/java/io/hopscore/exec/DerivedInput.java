package io.hopscore.exec;

import io.hopscore.dictionary.Dictionary;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.physical.Range;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.Optional;
import java.util.Set;

/** An atom whose rows are computed: a subquery or a frontier. */
public record DerivedInput(
    int atom, Derived derived, Optional<Set<Integer>> key, Execution execution) implements Input {
  public DerivedInput(int atom, Rows rows, Optional<Set<Integer>> key, Execution execution) {
    this(atom, new Derived(rows, execution.room()), key, execution);
  }

  public Batch batch() {
    return derived.batch();
  }

  /** Holds the rows, and says whether they are too many for one batch. */
  public boolean isLarge() {
    return derived.isLarge();
  }

  /** The rows, streamed unless they are held already. */
  public Rows stream() {
    return derived.stream(execution.job());
  }

  @Override
  public String name() {
    return "rows" + (atom + 1);
  }

  @Override
  public String label() {
    return execution.name(derived.source());
  }

  @Override
  public String columnName(int column) {
    return "c" + column;
  }

  @Override
  public VectorType form(int column) {
    return derived.source().forms().get(column);
  }

  @Override
  public double rows() {
    return derived.source().isVast() ? derived.source().estimate() : (double) derived.size();
  }

  @Override
  public double estimate() {
    return stream().estimate();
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
  public boolean isStreamed() {
    Rows rows = derived.source();
    return rows.isEndless() || (rows.isVast() && rows.clusteredColumn() >= 0);
  }

  @Override
  public boolean isKept() {
    return derived.isKept();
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
    int values = execution.parameters().list(value.slot(), value.readAs()).size();
    return Math.min(rows(), values * rows() / Math.max(1, distinct(column)));
  }

  @Override
  public Range range(int column) {
    return derived.range(column);
  }
}
