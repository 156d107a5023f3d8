package io.hopscore.sparql;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.collect.AbstractIterator;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterators;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.rdf.RdfTerms;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.Set;
import java.util.function.Function;
import org.apache.arrow.vector.BitVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.irix.IRIException;
import org.apache.jena.query.ARQ;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFDataMgr;
import org.apache.jena.riot.RDFFormat;
import org.apache.jena.riot.resultset.ResultSetLang;
import org.apache.jena.riot.rowset.RowSetWriter;
import org.apache.jena.riot.rowset.RowSetWriterRegistry;
import org.apache.jena.shared.CannotEncodeCharacterException;
import org.apache.jena.shared.InvalidPropertyURIException;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.engine.binding.BindingBuilder;
import org.apache.jena.sparql.engine.binding.BindingFactory;
import org.apache.jena.sparql.exec.RowSetStream;
import org.apache.jena.sparql.graph.GraphFactory;
import org.apache.jena.sparql.util.Context;
import org.jspecify.annotations.Nullable;

/** A standard format for the answer to a query, and its writer. */
public final class ResultFormat {
  // Its writer cannot stream.
  private static final int MOST_RDF_XML_TRIPLES = 200_000;

  private final SparqlQuery query;
  private final String mediaType;
  private final Lang syntax;

  private ResultFormat(SparqlQuery query, String mediaType, Lang syntax) {
    this.query = query;
    this.mediaType = mediaType;
    this.syntax = syntax;
  }

  /** The format of one of the query's {@link #mediaTypes}. */
  public static ResultFormat of(String mediaType, SparqlQuery query) {
    return new ResultFormat(query, mediaType, requireNonNull(offers(query).get(mediaType)));
  }

  /** The default is first. */
  public static Set<String> mediaTypes(SparqlQuery query) {
    return offers(query).keySet();
  }

  public String mediaType() {
    return mediaType;
  }

  /** Writes the rows that the table function gives as whole terms. */
  public void write(ArrowReader rows, OutputStream out) throws IOException {
    if (query.givesTriples()) {
      writeTriples(each(rows, 3, terms -> Triple.create(terms[0], terms[1], terms[2])), out);
      return;
    }
    RowSetWriter writer = RowSetWriterRegistry.getFactory(syntax).create(syntax);
    // Labels that the writer made up would all have to be remembered.
    Context settings = new Context().setTrue(ARQ.outputGraphBNodeLabels);
    if (query.kind() == SparqlQuery.Kind.ASK) {
      writer.write(
          out,
          rows.loadNextBatch() && ((BitVector) rows.getVectorSchemaRoot().getVector(0)).get(0) != 0,
          settings);
    } else {
      writer.write(
          out,
          RowSetStream.create(
              query.variables(), each(rows, query.variables().size(), this::solution)),
          settings);
    }
  }

  private void writeTriples(Iterator<Triple> triples, OutputStream out) {
    if (!syntax.equals(Lang.RDFXML)) {
      RDFDataMgr.writeTriples(out, triples);
      return;
    }
    Graph all = GraphFactory.createDefaultGraph();
    Iterators.limit(triples, MOST_RDF_XML_TRIPLES).forEachRemaining(all::add);
    if (triples.hasNext()) {
      throw new HopscoreException(
          HopscoreException.Code.RESOURCE_EXHAUSTED,
          "An answer in RDF/XML has at most "
              + MOST_RDF_XML_TRIPLES
              + " triples. Accept text/turtle.");
    }
    try {
      RDFDataMgr.write(out, all, RDFFormat.RDFXML_PLAIN);
    } catch (InvalidPropertyURIException | CannotEncodeCharacterException | IRIException e) {
      throw new HopscoreException(
          HopscoreException.Code.INVALID_ARGUMENT,
          "RDF/XML cannot hold a term of this answer (" + e.getMessage() + "). Accept text/turtle.",
          e);
    }
  }

  private Binding solution(Node[] terms) {
    BindingBuilder solution = BindingFactory.builder();
    for (int column = 0; column < terms.length; column++) {
      if (terms[column] != null) {
        // Jena's CSV would give a blank node's label without its prefix.
        boolean bare = terms[column].isBlank() && syntax.equals(ResultSetLang.RS_CSV);
        solution.add(
            query.variables().get(column),
            bare ? NodeFactory.createLiteralString(RdfTerms.text(terms[column])) : terms[column]);
      }
    }
    return solution.build();
  }

  private static <T> Iterator<T> each(ArrowReader rows, int width, Function<Node[], T> make) {
    return new AbstractIterator<>() {
      private int row;
      private int end;

      @Override
      protected @Nullable T computeNext() {
        try {
          for (; row == end; row = 0, end = rows.getVectorSchemaRoot().getRowCount()) {
            if (!rows.loadNextBatch()) {
              return endOfData();
            }
          }
          Node[] terms = new Node[width];
          for (int column = 0; column < width; column++) {
            byte[] text = ((VarCharVector) rows.getVectorSchemaRoot().getVector(column)).get(row);
            if (text != null) {
              terms[column] = RdfTerms.node(new String(text, UTF_8));
            }
          }
          row++;
          return make.apply(terms);
        } catch (IOException e) {
          throw new UncheckedIOException(e);
        }
      }
    };
  }

  /** N-Triples is Turtle too. */
  private static ImmutableMap<String, Lang> offers(SparqlQuery query) {
    return query.givesTriples()
        ? ImmutableMap.of(
            "text/turtle",
            Lang.NTRIPLES,
            "application/n-triples",
            Lang.NTRIPLES,
            "application/rdf+xml",
            Lang.RDFXML)
        : ImmutableMap.of(
            "application/sparql-results+json",
            ResultSetLang.RS_JSON,
            "application/sparql-results+xml",
            ResultSetLang.RS_XML,
            "text/csv",
            ResultSetLang.RS_CSV,
            "text/tab-separated-values",
            ResultSetLang.RS_TSV,
            "application/json",
            ResultSetLang.RS_JSON,
            "application/xml",
            ResultSetLang.RS_XML);
  }
}
