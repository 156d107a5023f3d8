package io.hopscore.operator;

import static java.util.stream.Collectors.joining;

import io.hopscore.codegen.CompiledKernel;
import io.hopscore.codegen.KernelCache;
import io.hopscore.memory.Job;
import io.hopscore.plan.Output;
import io.hopscore.plan.Plan;
import io.hopscore.runtime.Parameters;
import io.hopscore.store.Catalog;
import io.hopscore.store.Table;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One run of a plan, and all that its operators share.
 *
 * @param explanation if not null, operators describe themselves to it, and no kernel runs
 * @param invariants if not null, this is one of many runs, which share these
 */
public record Execution(
    Catalog catalog,
    Parameters parameters,
    KernelCache kernels,
    Tuning tuning,
    Job job,
    @Nullable Explanation explanation,
    @Nullable Invariants invariants) {

  /** Runs whatever must finish before a plan's first row, such as an aggregate or a sort. */
  public Rows open(Plan plan) {
    if (plan instanceof Plan.Select select) {
      return new Join(select, this).open();
    } else if (plan instanceof Plan.Scan scan) {
      return open(Plan.Select.over(scan, List.of(), Output.rows(scan.refs(0))));
    } else if (plan instanceof Plan.Sort sort) {
      return Sorting.open(sort, this);
    } else if (plan instanceof Plan.Numbered numbered) {
      return Numbering.open(numbered, this);
    } else if (plan instanceof Plan.Intersection intersection) {
      return Intersecting.open(intersection, this);
    }
    List<Rows> inputs = ((Plan.Union) plan).inputs().stream().map(this::open).toList();
    return explained(new UnionRows(inputs, job), () -> "Union of " + names(inputs), null);
  }

  Table table(String name) {
    return catalog.table(name).orElseThrow();
  }

  Execution with(Parameters others) {
    return new Execution(catalog, others, kernels, tuning, job, explanation, invariants);
  }

  Execution in(Job step) {
    return new Execution(catalog, parameters, kernels, tuning, step, explanation, invariants);
  }

  /** An execution to repeat with other values in the slots from {@code slot} on. */
  Execution sharing(int slot) {
    return new Execution(
        catalog, parameters, kernels, tuning, job, explanation, new Invariants(slot, this));
  }

  /** The rows of a subquery. */
  Derived derive(Plan plan) {
    Optional<Derived> shared = invariants == null ? Optional.empty() : invariants.get(plan);
    return shared.orElseGet(() -> new Derived(open(plan), job));
  }

  boolean isDry() {
    return explanation != null;
  }

  /** Records a step if this is an explanation, in which case the rows that it returns are empty. */
  Rows explained(Rows rows, Supplier<String> step, @Nullable CompiledKernel kernel) {
    return explanation == null ? rows : explanation.add(rows, step.get(), kernel, job);
  }

  /** What an explanation calls the output of a step. */
  String name(Rows rows) {
    return explanation == null ? "" : explanation.name(rows);
  }

  private String names(List<Rows> inputs) {
    return inputs.stream().map(this::name).collect(joining(", "));
  }
}
