package io.hopscore.sparql;

import io.hopscore.exec.Rows;
import io.hopscore.exec.TableFunction;
import io.hopscore.ingest.rdf.RdfTerms;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import java.util.List;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.ExecutionContext;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingBuilder;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.engine.iterator.QueryIter;

/** The rows of a plan, as ARQ's solutions. It holds the ids of one part at a time. */
final class PlanIterator extends QueryIter {
  private final Job job;
  private final List<Var> variables;
  private final Rows rows;
  private final Rows.Producer producer;
  private final Binding given;
  private final GraphView graph;
  private final Batch held;
  private int part;
  private int row;

  /** Closing it closes the context's job. */
  PlanIterator(
      AlgebraTranslation plan,
      Binding given,
      GraphView graph,
      TableFunction.Context context,
      ExecutionContext execution) {
    super(execution);
    this.job = context.job();
    this.variables = plan.variables();
    this.rows =
        plan.open(
            all ->
                variables.stream()
                    .map(each -> Values.asTerm(all.column(each).orElseThrow()))
                    .toList(),
            context);
    this.producer = rows.producer();
    this.given = given;
    this.graph = graph;
    this.held = new Batch(rows.forms(), job);
  }

  @Override
  protected boolean hasNextBinding() {
    while (row == held.size() && part < rows.parts()) {
      row = 0;
      held.setSize(0);
      producer.run(part++, batch -> held.append(batch, 0, batch.size()));
    }
    return row < held.size();
  }

  @Override
  protected Binding moveToNextBinding() {
    BindingBuilder solution = BindingFactory.builder(given);
    for (int column = 0; column < variables.size(); column++) {
      Vector terms = held.vector(column);
      solution.add(
          variables.get(column),
          graph.hasIds(terms.form())
              ? graph.term(terms.ids()[row])
              : ValueLimits.checked(RdfTerms.node(terms.textAt(row))));
    }
    row++;
    return solution.build();
  }

  @Override
  protected void closeIterator() {
    job.close();
  }

  @Override
  protected void requestCancel() {
    // The job's own flag stops the kernels.
  }
}
