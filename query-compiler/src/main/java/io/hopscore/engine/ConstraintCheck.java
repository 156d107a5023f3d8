package io.hopscore.engine;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import io.hopscore.core.HopscoreException;
import io.hopscore.core.Type;
import io.hopscore.memory.Job;
import io.hopscore.plan.Aggregate;
import io.hopscore.plan.Expr;
import io.hopscore.plan.Exprs;
import io.hopscore.plan.Output;
import io.hopscore.plan.Plan;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Parameters;
import io.hopscore.store.Catalog;
import io.hopscore.store.Constraints;
import io.hopscore.store.Table;
import java.util.List;

/** Refuses rows that break a table's constraints, and names the first value that does. */
record ConstraintCheck(Engine engine, Catalog catalog, Job job) {
  void check(Table table, Constraints constraints) {
    for (int column : constraints.notNull()) {
      if (table.columns().get(column).nulls() > 0) {
        throw HopscoreException.invalid(
            "The column " + name(table, column) + " of " + table.name() + " cannot be null.");
      }
    }
    for (List<Integer> columns : constraints.unique()) {
      Plan.Scan scan =
          new Plan.Scan(
              table.name(), Lists.transform(table.columns(), io.hopscore.store.Column::type));
      List<Expr> keys = columns.stream().map(scan.refs(0)::get).toList();
      Plan counts =
          Plan.Select.over(
              scan,
              keys.stream().map(key -> Exprs.not(Exprs.isNull(key))).toList(),
              Output.groups(keys, List.of(Aggregate.ROWS)));
      List<Expr> refs = counts.refs(0);
      Plan repeated =
          Plan.Select.over(
              counts,
              List.of(Exprs.less(Exprs.ONE, refs.get(keys.size()))),
              Output.rows(
                  refs.stream()
                      .limit(keys.size())
                      .map(key -> Exprs.cast(key, Type.TEXT))
                      .toList()));
      try (Job step = job.step()) {
        Batch first =
            engine
                .open(
                    new Plan.Sort(repeated, List.of(), 0, 1),
                    new Parameters(List.of()),
                    catalog.with(table),
                    step,
                    null)
                .collect(step);
        if (first.size() > 0) {
          throw HopscoreException.invalid(
              "The key %s of %s must be unique, and %s is there twice."
                  .formatted(
                      listed(Lists.transform(columns, column -> name(table, column))),
                      table.name(),
                      listed(first.row(0))));
        }
      }
    }
  }

  private static String listed(List<?> items) {
    return items.stream().map(String::valueOf).collect(joining(", ", "(", ")"));
  }

  private static String name(Table table, int column) {
    return table.schema().getFields().get(column).getName();
  }
}
