package io.hopscore.codegen.interpret;

import static java.util.Objects.requireNonNull;

import io.hopscore.codegen.KernelSpec;
import io.hopscore.plan.logical.Aggregate.Kind;
import io.hopscore.plan.logical.Operator;
import io.hopscore.plan.logical.Output;
import io.hopscore.runtime.Bindings;
import io.hopscore.runtime.Kernel;
import io.hopscore.runtime.Vector;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A kernel that follows a pipeline's paths, into rows or hashed groups, with no code of its own.
 */
public final class InterpretedKernel extends Kernel {
  private final Output output;
  private final StepLoop[] loops;
  private final Value[] columns;
  private final Value[] arguments;
  private final @Nullable RowGroups groups;

  /** Whether a specification is of the kind that this can run. */
  public static boolean runs(KernelSpec spec) {
    return spec.loop() == KernelSpec.Loop.PIPELINE && spec.tally() == KernelSpec.Tally.NONE;
  }

  /** {@code degrees} says which offset table each of the bindings' is. */
  public InterpretedKernel(KernelSpec spec, List<Operator.Degree> degrees, Bindings in) {
    super(in);
    output = spec.output();
    Expressions expressions = new Expressions(in, degrees, this);
    loops = new StepLoop[spec.steps().size()];
    for (int i = 0; i < loops.length; i++) {
      int step = i;
      loops[step] =
          new StepLoop(
              spec,
              step,
              in,
              this,
              expressions,
              step == 0 ? () -> input : () -> in.batch(step),
              step == loops.length - 1 ? this::addPath : () -> loops[step + 1].run());
    }
    columns = output.columns().stream().map(expressions::value).toArray(Value[]::new);
    arguments =
        output.aggregates().stream()
            .map(aggregate -> expressions.value(aggregate.argument()))
            .toArray(Value[]::new);
    groups = output.mode() == Output.Mode.GROUPS ? track(new RowGroups(in.job())) : null;
  }

  @Override
  public void run(int segment, int from, int to) {
    loops[0].runSource(segment, from, to);
  }

  @Override
  protected void attach() {}

  private void addPath() {
    count(columns.length + arguments.length);
    if (output.mode() == Output.Mode.ROWS) {
      append();
      return;
    }
    int group = 0;
    if (groups != null) {
      if (size == mostGroups) {
        reviewGroups();
      }
      @Nullable Object[] key = new Object[columns.length];
      Arrays.setAll(key, column -> key(columns[column]));
      group = groups.slot(Arrays.asList(key));
      if (group == size) {
        append();
      }
    }
    for (int i = 0; i < arguments.length; i++) {
      if (!arguments[i].isNull().getAsBoolean()) {
        update(
            output.aggregates().get(i).kind(), arguments[i], out.vector(columns.length + i), group);
      }
    }
  }

  private @Nullable Object key(Value column) {
    if (column.dictionary() != null) {
      return column.id().getAsInt();
    }
    Object value = column.orNull();
    return value == null ? null : Value.key(value instanceof String text ? counted(text) : value);
  }

  private void append() {
    if (size == capacity) {
      makeRoom();
    }
    for (int column = 0; column < columns.length; column++) {
      Vector vector = out.vector(column);
      if (vector.storage() == Vector.Storage.IDS) {
        vector.ids()[size] = columns[column].id().getAsInt();
      } else {
        Object value = columns[column].orNull();
        vector.set(size, value instanceof String text ? kept(text) : value);
      }
    }
    size++;
  }

  private void update(Kind kind, Value argument, Vector state, int group) {
    if (kind == Kind.MIN || kind == Kind.MAX) {
      keepExtreme(kind == Kind.MIN ? 1 : -1, argument, state, group);
    } else if (kind == Kind.COUNT) {
      state.longs()[group]++;
    } else if (state.storage() == Vector.Storage.DOUBLES) {
      state.set(group, state.doubles()[group] + (Double) requireNonNull(argument.get().get()));
    } else {
      state.set(
          group, Math.addExact(state.longs()[group], (Long) requireNonNull(argument.get().get())));
    }
  }

  /** {@code sign} is 1 for the least value, and -1 for the greatest. */
  private void keepExtreme(int sign, Value argument, Vector state, int group) {
    Object value = argument.get().get();
    Object best = state.get(group);
    if (best != null && sign * Value.compare(value, best) >= 0) {
      return;
    } else if (state.storage() == Vector.Storage.IDS) {
      state.ids()[group] = argument.id().getAsInt();
    } else {
      state.set(group, value instanceof String text ? keptFor((String) best, text) : value);
    }
  }
}
