package io.hopscore.sparql;

import com.google.common.collect.Lists;
import io.hopscore.core.Type;
import io.hopscore.exec.Rows;
import io.hopscore.exec.TableFunction;
import io.hopscore.ingest.rdf.Graphs;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Exprs;
import io.hopscore.store.table.Table;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.jena.sparql.algebra.Op;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.BindingFactory;

/**
 * The table function {@code sparql}. The engine runs a query alone if it can, and else under ARQ.
 *
 * @param terms whether its columns hold whole terms, and not plain values
 */
public record SparqlCall(String graph, SparqlQuery query, boolean terms) implements TableFunction {
  /** A query that selects no variable has a column too, which is true in each row. */
  public List<String> names() {
    if (query.givesTriples()) {
      return Lists.transform(Graphs.SCHEMA.getFields(), Field::getName);
    }
    return isTruth() ? List.of("answer") : Lists.transform(query.variables(), Var::getName);
  }

  public List<Type> types() {
    if (query.givesTriples()) {
      return Collections.nCopies(names().size(), Type.TEXT);
    }
    return isTruth()
        ? List.of(Type.BOOLEAN)
        : query.variables().stream()
            .map(each -> !terms && query.counts().contains(each) ? Type.INTEGER : Type.TEXT)
            .toList();
  }

  @Override
  public Rows open(Context context) {
    Table table = context.setting().catalog().table(graph).orElseThrow();
    Optional<AlgebraTranslation> plan =
        query.kind() == SparqlQuery.Kind.SELECT
            ? AlgebraTranslation.of(query.algebra(), table.name(), BindingFactory.empty())
            : Optional.empty();
    if (plan.isPresent()) {
      return plan.get().open(this::outputs, context);
    }
    Op algebra = SparqlRun.optimized(query.algebra());
    return context.explained(
        new Solutions(this, algebra, table, context),
        () -> "Evaluate with ARQ\n" + algebra.toString().indent(4).stripTrailing());
  }

  boolean isTruth() {
    return query.kind() == SparqlQuery.Kind.ASK
        || (query.kind() == SparqlQuery.Kind.SELECT && query.variables().isEmpty());
  }

  private List<Expr> outputs(AlgebraTranslation plan) {
    List<Expr> outputs = new ArrayList<>();
    for (Type type : types()) {
      outputs.add(
          isTruth()
              ? Exprs.TRUE
              : plan.column(query.variables().get(outputs.size()))
                  .map(column -> terms ? Values.asTerm(column) : Values.asValue(column, type))
                  .orElse(Exprs.nullOf(type)));
    }
    return outputs;
  }
}
