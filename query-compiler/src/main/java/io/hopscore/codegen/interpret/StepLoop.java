package io.hopscore.codegen.interpret;

import io.hopscore.codegen.KernelSpec;
import io.hopscore.codegen.KernelSpec.Read;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Deletions;
import io.hopscore.fragment.Offsets;
import io.hopscore.plan.logical.Atom.Role;
import io.hopscore.plan.logical.Expr;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Bindings;
import io.hopscore.runtime.Kernel;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.function.Supplier;

/** The loop of one hop, and its current row. */
final class StepLoop {
  private static final int PADDING = -1;

  private final KernelSpec.Step step;
  private final Kernel kernel;
  private final PathCache cache;
  private final Supplier<Batch> batch;
  private final Runnable inner;
  private final Offsets[] offsets;
  private final Deletions[] deletions;
  private final int[] segmentRows;
  private final IntSupplier[] keys;
  private final IdReader[][] keyReaders;
  // For held rows that are found by an index, the number of each in its batch.
  private final IdReader[] rowNumbers;
  private final BooleanSupplier matches;
  private final BooleanSupplier passes;
  private int segment;
  private int row;

  /**
   * @param batch gives the hop's rows, if they are held
   * @param inner what each path goes on to
   */
  StepLoop(
      KernelSpec spec,
      int number,
      Bindings in,
      Kernel kernel,
      Expressions expressions,
      Supplier<Batch> batch,
      Runnable inner) {
    this.step = spec.steps().get(number);
    this.kernel = kernel;
    this.cache = expressions.cache();
    this.batch = batch;
    this.inner = inner;
    List<KernelSpec.Key> sought = step.keys();
    offsets = sought.isEmpty() ? new Offsets[0] : in.offsets(number);
    deletions = step.marked() ? in.deletions(number) : new Deletions[0];
    segmentRows = step.held() ? new int[1] : in.rows(number);
    rowNumbers =
        step.held() && !sought.isEmpty() ? in.readers(number, sought.size()) : new IdReader[0];
    keys = new IntSupplier[sought.size()];
    keyReaders = new IdReader[sought.size()][];
    for (int k = 0; k < keys.length; k++) {
      keys[k] = expressions.idIn(in.dictionary(sought.get(k).dictionary()), sought.get(k).value());
      keyReaders[k] = k == 0 ? new IdReader[0] : in.readers(number, sought.get(k).column());
    }
    spec.columns()
        .forEach(
            (ref, read) -> {
              if (ref.atom() == step.atom()) {
                expressions.bind(ref, column(ref, read, number, in));
              }
            });
    matches = expressions.allTrue(step.on());
    passes = expressions.allTrue(step.filters());
  }

  /** Follows the paths from some rows of the source. */
  void runSource(int ofSegment, int from, int to) {
    segment = ofSegment;
    visit(from, to);
  }

  /** Goes on from the rows that match the path so far, as the hop's role says. */
  void run() {
    int[] ids = new int[keys.length];
    boolean isKnown = true;
    for (int k = 0; k < keys.length; k++) {
      ids[k] = keys[k].getAsInt();
      isKnown &= ids[k] != Dictionary.NULL;
    }
    boolean found = false;
    for (int next = 0; isKnown && next < segmentRows.length && !(found && onlySearches()); next++) {
      segment = next;
      found |= visitMatching(ids);
    }
    if (found ? step.role() == Role.SEMI : step.role() == Role.ANTI || step.role() == Role.LEFT) {
      moveTo(PADDING);
      goOn();
    }
  }

  private boolean visitMatching(int[] ids) {
    if (ids.length == 0) {
      return visit(0, step.held() ? batch.get().size() : segmentRows[segment]);
    }
    int from = offsets[segment].start(ids[0]);
    int to = offsets[segment].start(ids[0] + 1);
    for (int k = 1; k < ids.length; k++) {
      to = keyReaders[k][segment].lowerBound(from, to, ids[k] + 1);
      from = keyReaders[k][segment].lowerBound(from, to, ids[k]);
    }
    return visit(from, to);
  }

  /** Returns whether any of the rows matched. */
  private boolean visit(int from, int to) {
    boolean found = false;
    for (int next = from; next < to && !(found && onlySearches()); next++) {
      kernel.count(1);
      moveTo(next);
      if (!(step.marked() && deletions[segment].has(row)) && matches.getAsBoolean()) {
        found = true;
        if (!onlySearches()) {
          goOn();
        }
      }
    }
    return found;
  }

  private void moveTo(int next) {
    row = next;
    cache.forget();
  }

  private void goOn() {
    if (passes.getAsBoolean()) {
      inner.run();
    }
  }

  private boolean onlySearches() {
    return step.role() == Role.SEMI || step.role() == Role.ANTI;
  }

  private Value column(Expr.Ref ref, Read read, int number, Bindings in) {
    if (read.dictionary() == KernelSpec.UNCODED) {
      return Value.of(
          () -> row == PADDING || batch.get().vector(ref.column()).isNull(heldRow()),
          () -> batch.get().vector(ref.column()).get(heldRow()));
    }
    IdReader[] readers = step.held() ? new IdReader[0] : in.readers(number, ref.column());
    return Value.coded(
        ref.type(),
        in.dictionary(read.dictionary()),
        () ->
            row == PADDING
                ? Dictionary.NULL
                : step.held()
                    ? batch.get().vector(ref.column()).ids()[heldRow()]
                    : readers[segment].get(row));
  }

  private int heldRow() {
    return rowNumbers.length == 0 ? row : rowNumbers[0].get(row);
  }
}
