package io.hopscore.exec.explain;

import static java.util.stream.Collectors.joining;

import io.hopscore.exec.Execution;
import io.hopscore.exec.StoredInput;
import io.hopscore.plan.logical.Chain;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Plan;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Describes a {@link Chain} for {@code EXPLAIN}, a line for each hop and each set of entities. */
public record ChainText(Chain chain, Execution execution, Function<Plan, String> names) {
  public String describe() {
    List<String> lines = new ArrayList<>();
    lines.add(
        (chain.bySource() ? "Sum over paths, source by source" : "Sum over paths")
            + (chain.terms() > 1 ? ", in " + chain.terms() + " terms" : ""));
    Expr.Param sources = chain.sources();
    lines.add(
        "from "
            + (sources != null ? "$" + sources.slot() : "every entity")
            + conditions(chain.entities().get(0)));
    Chain.Weights constants = chain.constants();
    if (constants != null) {
      lines.add("times the constants of " + name(constants));
    }
    for (int hop = 0; hop < chain.edges().size(); hop++) {
      lines.add(
          "hop along " + edges(chain.edges().get(hop)) + conditions(chain.entities().get(hop + 1)));
    }
    Chain.Edges candidates = chain.candidates();
    if (candidates != null) {
      lines.add("only for the pairs of " + edges(candidates));
    }
    Chain.Cutoff cutoff = chain.cutoff();
    if (cutoff != null) {
      lines.add(
          "skip the targets whose score cannot "
              + (cutoff.limit() != null ? "be among the best" : "reach the threshold"));
    }

    return String.join("\n    ", lines);
  }

  private String edges(Chain.Edges edges) {
    if (!(edges instanceof Chain.StoredEdges stored)) {
      return name(((Chain.DerivedEdges) edges).weights());
    }
    StoredInput table = new StoredInput(execution.table(stored.table().table()), 0, execution);
    return "%s from %s to %s"
            .formatted(
                stored.table().table(),
                table.columnName(stored.from()),
                table.columnName(stored.to()))
        + stored.measures().stream()
            .map(
                each -> ", with " + table.columnName(each.column()) + " in " + name(each.weights()))
            .collect(joining());
  }

  private String conditions(Chain.Entities entities) {
    List<String> all = new ArrayList<>();
    entities
        .weights()
        .forEach(
            each ->
                all.add((each.terms().isEmpty() ? "only those in " : "weighted by ") + name(each)));
    entities.excluded().forEach(each -> all.add("except $" + each.slot()));
    entities.toSource().forEach(order -> all.add(order.symbol() + " the source"));
    if (entities.neverReturns()) {
      all.add("not back to the entity before");
    }
    return all.stream().map(each -> "; " + each).collect(joining());
  }

  private String name(Chain.Weights weights) {
    return names.apply(weights.rows());
  }
}
