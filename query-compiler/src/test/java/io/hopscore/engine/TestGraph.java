package io.hopscore.engine;

import com.google.common.collect.Lists;
import io.hopscore.api.Load;
import io.hopscore.ingest.ColumnSelection;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.Source;
import io.hopscore.ingest.TableBatches;
import io.hopscore.ingest.rdf.RdfSource;
import io.hopscore.ingest.rdf.RdfTerms;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.jena.graph.Graph;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingBuilder;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.graph.GraphFactory;

/** The graph g of an engine, as Jena's types. */
record TestGraph(Engine engine) {
  void load(Load.Mode mode, Path... files) {
    try (BufferAllocator allocator = new RootAllocator()) {
      Source source = new RdfSource(List.of(files), "", Progress.NONE, allocator);
      try (TableBatches batches =
          new TableBatches(
              source,
              new ColumnSelection(List.of(), List.of(), List.of(), List.of()).parts(source).get(0),
              allocator)) {
        engine.embedded(allocator).load(Load.of("g", mode), batches);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  Answer values(String query) {
    return Answer.of(engine, "SELECT * FROM sparql('g', ?)", query);
  }

  List<Binding> select(String query) {
    List<Var> variables = QueryFactory.create(query).getProjectVars();
    List<Binding> solutions = new ArrayList<>();
    for (List<Object> row : terms(query)) {
      BindingBuilder solution = BindingFactory.builder();
      for (int column = 0; column < variables.size(); column++) {
        if (row.get(column) instanceof String text) {
          solution.add(variables.get(column), RdfTerms.node(text));
        }
      }
      solutions.add(solution.build());
    }
    return solutions;
  }

  Graph construct(String query) {
    Graph graph = GraphFactory.createDefaultGraph();
    terms(query).stream()
        .map(row -> Lists.transform(row, text -> RdfTerms.node((String) text)))
        .forEach(row -> graph.add(row.get(0), row.get(1), row.get(2)));
    return graph;
  }

  private List<List<Object>> terms(String query) {
    return Answer.of(engine, "SELECT * FROM sparql('g', ?, 'terms')", query).rows();
  }
}
