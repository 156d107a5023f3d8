package io.hopscore.engine;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.api.Load;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.jena.atlas.io.IO;
import org.apache.jena.query.Query;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.query.ResultSet;
import org.apache.jena.rdf.model.Model;
import org.apache.jena.rdf.model.RDFList;
import org.apache.jena.rdf.model.Resource;
import org.apache.jena.riot.RDFDataMgr;
import org.apache.jena.riot.RDFLanguages;
import org.apache.jena.riot.ResultSetMgr;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.exec.RowSet;
import org.apache.jena.sparql.exec.RowSetRewindable;
import org.apache.jena.sparql.exec.RowSetStream;
import org.apache.jena.sparql.resultset.RDFInput;
import org.apache.jena.sparql.resultset.ResultsCompare;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;

/** The W3C's query tests, in the folder that {@code W3C_SPARQL_TESTS} names. */
@EnabledIfEnvironmentVariable(named = "W3C_SPARQL_TESTS", matches = ".+")
class W3cSparqlTest {
  private static final String MANIFEST =
      "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
  private static final String QUERY = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";

  @TempDir Path directory;

  @TestFactory
  Stream<DynamicTest> passes() throws IOException {
    List<DynamicTest> tests = new ArrayList<>();
    String leftOut = Files.readString(Path.of("../CONTRIBUTING.md"));
    try (Stream<Path> files = Files.walk(Path.of(System.getenv("W3C_SPARQL_TESTS")))) {
      for (Path manifest : files.filter(file -> file.endsWith("manifest.ttl")).sorted().toList()) {
        Model model = RDFDataMgr.loadModel(manifest.toString());
        for (var entry :
            model
                .listObjectsOfProperty(model.createProperty(MANIFEST + "entries"))
                .next()
                .as(RDFList.class)
                .asJavaList()) {
          Resource test = entry.asResource();
          String name = test.getURI().replaceFirst(".*#", "");
          tests.add(
              DynamicTest.dynamicTest(
                  name,
                  () -> {
                    Resource action = requireNonNull(get(test, MANIFEST + "action"));
                    if (get(action, QUERY + "graphData") != null) {
                      assertThat(leftOut)
                          .as("the tests that need named graphs")
                          .contains("`" + name + "`");
                    } else {
                      run(
                          action,
                          get(test, MANIFEST + "result"),
                          Files.createTempDirectory(directory, "store"));
                    }
                  }));
        }
      }
    }
    assertThat(tests).isNotEmpty();
    return tests.stream();
  }

  private void run(Resource action, @Nullable Resource result, Path store) throws IOException {
    try (Engine engine = new Engine(store, Options.defaults())) {
      TestGraph graph = new TestGraph(engine);
      Resource data = get(action, QUERY + "data");
      graph.load(
          Load.Mode.CREATE,
          data == null ? Files.writeString(directory.resolve("empty.nt"), "") : path(data));
      Resource file = Objects.requireNonNullElse(get(action, QUERY + "query"), action);
      String text = "BASE <" + file.getURI() + ">\n" + Files.readString(path(file));
      if (result == null) {
        assertThatThrownBy(() -> graph.values(text)).hasMessageContaining("cannot be read");
      } else {
        compare(graph, text, result.getURI());
      }
    }
  }

  /** Given a file's name, Jena would close it before it had read all the rows. */
  private static ResultSet read(String file) {
    return ResultSetMgr.read(
        new ByteArrayInputStream(IO.readWholeFile(RDFDataMgr.open(file))),
        RDFLanguages.pathnameToLang(file));
  }

  private static void compare(TestGraph graph, String text, String result) {
    Query query = QueryFactory.create(text);
    if (query.isAskType()) {
      assertThat(graph.values(text).text())
          .isEqualTo(String.valueOf(ResultSetMgr.readBoolean(result)));
      return;
    }
    RowSetRewindable expected =
        RowSet.adapt(
                result.matches(".*\\.sr[xj]")
                    ? read(result)
                    : RDFInput.fromRDF(RDFDataMgr.loadModel(result)))
            .rewindable();
    List<Binding> solutions = graph.select(text);
    RowSet found = RowSetStream.create(query.getProjectVars(), solutions.iterator());
    // A computed number may be written in any of its forms.
    boolean equal =
        query.hasAggregators()
            ? ResultsCompare.equalsByValue(expected, found)
            : query.hasOrderBy()
                ? ResultsCompare.equalsByTermAndOrder(expected, found)
                : ResultsCompare.equalsByTerm(expected, found);
    expected.reset();
    assertThat(equal)
        .as("%s%ngave %s%nand not %s", text, solutions, expected.stream().toList())
        .isTrue();
  }

  private static @Nullable Resource get(Resource subject, String property) {
    return subject.getPropertyResourceValue(subject.getModel().createProperty(property));
  }

  private static Path path(Resource file) {
    return Path.of(URI.create(file.getURI()));
  }
}
