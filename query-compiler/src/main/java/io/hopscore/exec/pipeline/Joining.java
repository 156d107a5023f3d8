package io.hopscore.exec.pipeline;

import static java.util.Objects.requireNonNull;

import io.hopscore.codegen.CompiledKernel;
import io.hopscore.exec.DerivedInput;
import io.hopscore.exec.Execution;
import io.hopscore.exec.Input;
import io.hopscore.exec.Rows;
import io.hopscore.exec.StoredInput;
import io.hopscore.exec.scan.Faults;
import io.hopscore.fragment.Layout;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.JoinInputs;
import io.hopscore.plan.physical.JoinOrders;
import io.hopscore.plan.physical.Stage;
import io.hopscore.plan.physical.Statistics;
import io.hopscore.plan.physical.Step;
import io.hopscore.plan.physical.Subquery;
import io.hopscore.runtime.Batch;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/** Runs the steps of an ordinary join. */
public final class Joining {
  private Joining() {}

  /**
   * A kept subquery is of no use if it fails, since the join may never read the row that it fails
   * for.
   */
  public static Rows guarded(Step.Guard guard, Execution execution) {
    List<Integer> nulls = execution.parameters().nulls(guard.slots());
    if (!nulls.isEmpty()) {
      return execution.open(execution.planner().withNulls(guard, nulls));
    }
    List<Subquery> useless =
        guard.kept().stream()
            .filter(
                kept ->
                    execution.isKeptInVain(kept)
                        || Faults.attempt(() -> execution.derive(kept)).isEmpty())
            .toList();
    return execution.open(
        useless.isEmpty() ? guard.usual() : execution.planner().withoutKeeping(guard, useless));
  }

  public static Rows afterOneRow(Step.OneRow step, Execution execution) {
    step.shared().forEach(rows -> execution.derive(rows).hold());
    Input input = execution.input(step.source(), 0);
    Batch found =
        input instanceof StoredInput stored
            ? find(stored, requireNonNull(step.key()))
            : ((DerivedInput) input).batch();
    return found.size() == 0
        ? execution.open(execution.planner().withoutRow(step))
        : execution
            .with(execution.parameters().with(step.firstSlot(), found.row(0)))
            .open(step.rest());
  }

  public static Rows inStages(Step.Join join, Execution execution) {
    List<Input> inputs = new ArrayList<>();
    join.sources().forEach(source -> inputs.add(execution.input(source, inputs.size())));
    JoinOrders.Choice choice = choose(join, inputs, execution);
    if (choice instanceof JoinOrders.Instead instead) {
      return execution.open(instead.step());
    }
    return chain(
        ((JoinOrders.Stages) choice).stages(),
        inputs,
        execution,
        (stage, byAtom) ->
            stage.spreads() && !CompiledKernel.isWide(stage.output())
                ? new FrontierHop(stage, byAtom, execution).open()
                : Pipeline.open(stage, byAtom, execution));
  }

  public static JoinOrders.Choice choose(
      Step.Join join, List<? extends Statistics> inputs, Execution execution) {
    JoinInputs now =
        new JoinInputs(
            inputs,
            param -> execution.parameters().list(param.slot(), param.readAs()),
            execution.isRepeated());
    return join.orders().choose(join.definition(), now, execution.rules(), execution.planner());
  }

  /** Opens each stage, with the rows of the one before as its frontier. */
  public static Rows chain(
      List<Stage> stages,
      List<Input> inputs,
      Execution execution,
      BiFunction<Stage, Map<Integer, Input>, Rows> open) {
    Map<Integer, Input> byAtom = new HashMap<>();
    inputs.forEach(input -> byAtom.put(byAtom.size(), input));
    Rows rows = open.apply(stages.get(0), byAtom);
    for (Stage stage : stages.subList(1, stages.size())) {
      int frontier = stage.hops().get(0).atom();
      byAtom.put(frontier, new DerivedInput(frontier, rows, Optional.empty(), execution));
      rows = open.apply(stage, byAtom);
    }
    return rows;
  }

  /** The row, if any, that has a value in a unique column. */
  private static Batch find(StoredInput input, Hop.Key key) {
    int column = key.column().column();
    Batch batch =
        new Batch(
            IntStream.range(0, input.table().columns().size()).mapToObj(input::form).toList(),
            input.execution().job());
    for (int id : input.ids(column, (Expr.Param) key.value())) {
      for (Layout segment : input.indexBy(column, -1).segments()) {
        int row = segment.firstRow(id);
        if (row >= 0) {
          batch.reserve(1);
          batch.setSize(1);
          for (int i = 0; i < batch.width(); i++) {
            batch.vector(i).ids()[0] = i == column ? id : segment.reader(i).get(row);
          }
          return batch;
        }
      }
    }
    return batch;
  }
}
