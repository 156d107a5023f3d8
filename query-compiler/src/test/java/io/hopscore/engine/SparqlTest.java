package io.hopscore.engine;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.base.Throwables;
import com.google.common.collect.ImmutableList;
import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.ingest.rdf.RdfTerms;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.Node;
import org.apache.jena.query.ARQ;
import org.apache.jena.query.QueryFactory;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.sparql.core.Var;
import org.apache.jena.sparql.engine.binding.Binding;
import org.apache.jena.sparql.exec.QueryExec;
import org.apache.jena.sparql.graph.GraphFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Graphs and their queries, against Jena's in-memory engine. For a longer run, set {@code -Dseeds}
 * and {@code -DfirstSeed}.
 */
class SparqlTest {
  private static final int QUERIES = 40;
  // The shapes of the BitMat paper's queries on UniProt.
  private static final ImmutableList<String> PROTEIN_SHAPES =
      ImmutableList.of(
          "?protein :p0 :r0 . ?protein :p1 ?modified . ?protein :p2 ?citation . ?citation :p3 ?author . ?citation :p1 ?title",
          "?a :p1 ?vo . ?a :p2 ?x . ?b :p3 ?z . ?b :p1 ?p . ?b :p0 :r0 . ?a :p1 ?ab . ?ab :p2 ?b",
          "?a :p2 ?x . ?a :p1 ?vo . ?b :p3 ?z . ?b :p1 ?p . ?b :p2 'a' . ?b :p0 :r0 . ?a :p1 ?ab . ?ab :p2 ?b",
          "?protein :p0 :r0 . ?protein :p1 ?gene . ?gene :p2 'a' . ?protein :p2 ?name",
          "?protein :p0 :r0 . ?protein ?p :r1 . ?protein :p3 ?related",
          "?p1 :p1 :r0 . ?p1 :p0 :r0 . ?i :p2 ?p1 . ?i :p0 :r1 . ?i :p2 ?p2 . ?p2 :p0 :r0 . ?p2 :p1 :r1",
          "?protein :p1 :r1 . ?protein :p0 :r0 . ?protein :p2 ?s . ?s :p3 ?aa");

  @TempDir Path directory;

  static IntStream seeds() {
    return DifferentialTest.seeds();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void answersAsJenaDoes(int seed) throws IOException {
    Random random = new Random(seed);
    RandomSparql draw = new RandomSparql(new Dice(random), 8 + random.nextInt(25));
    try (Engine engine =
        new Engine(
            directory.resolve("store"),
            seed % 4 == 0 ? Options.defaults() : DifferentialTest.options(seed, random))) {
      TestGraph graph = new TestGraph(engine);
      Graph oracle = GraphFactory.createDefaultGraph();
      for (int triples : seed % 2 == 0 ? List.of(150) : List.of(150, 8, 5)) {
        add(draw.triples(triples), graph, oracle);
      }
      if (seed % 3 == 0) {
        Answer.of(engine, "DELETE FROM g WHERE s = '<http://example.org/r5>'");
        oracle.remove(RdfTerms.node("<http://example.org/r5>"), Node.ANY, Node.ANY);
      }
      Stream.concat(
              Stream.of(RandomSparql.PREFIX + "SELECT * { ?s ?p ?o }"),
              Stream.generate(draw::query).limit(QUERIES))
          .forEach(query -> compare(query, graph, oracle));
    }
  }

  @Test
  void answersTheShapesOfThePaper() throws IOException {
    try (Engine engine = new Engine(directory.resolve("store"), Library.tuned(2, 64, 16))) {
      TestGraph graph = new TestGraph(engine);
      Graph oracle = GraphFactory.createDefaultGraph();
      add(
          new RandomSparql(new Dice(new Random(3)), 100).triples(450)
              + ":r0 :p0 :r0, :r1; :p1 :r0, :r1; :p2 :r0, 'a'; :p3 :r1 .",
          graph,
          oracle);
      for (String shape : PROTEIN_SHAPES) {
        String query = RandomSparql.PREFIX + "SELECT * { " + shape + " }";
        assertThat(compare(query, graph, oracle)).as(shape).isPositive();
        assertThat(Answer.of(engine, "EXPLAIN SELECT * FROM sparql('g', ?)", query).text())
            .contains("Multiway")
            .doesNotContain("ARQ");
      }
    }
  }

  @Test
  void givesPlainValuesThatJoinWithTables() throws IOException {
    try (Engine engine = new Engine(directory.resolve("store"), Options.defaults())) {
      TestGraph graph = people(engine);
      String query =
          RandomSparql.PREFIX
              + "SELECT ?name (COUNT(?friend) AS ?n) { ?who :name ?name; :knows ?friend } GROUP BY ?name ORDER BY DESC(?n)";
      assertThat(graph.values(query).rows())
          .containsExactly(List.of("A \"1\"\n", 2L), List.of("B", 1L));
      assertThat(Answer.of(engine, "EXPLAIN SELECT * FROM sparql('g', ?)", query).text())
          .doesNotContain("ARQ");
      assertThat(
              Answer.of(
                      engine,
                      "SELECT k.n + v.k FROM (VALUES ('B', 10)) v(name, k) JOIN sparql('G', ?) k USING (name)",
                      query)
                  .text())
          .isEqualTo("11");
      assertThat(graph.values(RandomSparql.PREFIX + "ASK { :a :knows :b }").text())
          .isEqualTo("true");
      assertThat(graph.values(RandomSparql.PREFIX + "SELECT * { :b :knows :b }").rows()).isEmpty();
      assertThat(
              graph
                  .construct(
                      RandomSparql.PREFIX
                          + "CONSTRUCT { ?a :is :social . ?n :of ?a } { ?a :knows ?b; :name ?n }")
                  .size())
          .isEqualTo(2);
      assertThat(graph.construct(RandomSparql.PREFIX + "DESCRIBE :a").size()).isEqualTo(4);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "SELECT * { SERVICE <urn:x> { ?s ?p ?o } } => SERVICE is not supported",
        "SELECT * { ?s ?p ?o FILTER EXISTS { SERVICE SILENT ?s { } } } => SERVICE is not supported",
        "SELECT ?s { ?s ?p ?o } ORDER BY (EXISTS { SERVICE SILENT <urn:x> { } }) => SERVICE is not supported",
        "SELECT (SUM(IF(EXISTS { SERVICE SILENT <urn:x> { } }, 1, 0)) AS ?n) { ?s ?p ?o } => SERVICE is not supported",
        "SELECT * FROM <people.ttl> { ?s ?p ?o } => FROM is not supported",
        "SELECT * FROM NAMED <urn:x> { ?s ?p ?o } => FROM is not supported",
        "SELECT * { BIND (<java:org.apache.jena.sparql.function.library.pi>() AS ?x) } => Unknown function <java:",
        "SELECT (MAX(<http://jena.apache.org/ARQ/function#pi>()) AS ?x) { ?s ?p ?o } => Unknown function",
        "SELECT * { ?s ?p ?o FILTER regex(?o, '(a)\\\\1') } => regular expression",
        "SELECT * { ?s ?p } => line 1, column 18",
        "SELECT * { ?s nope:p ?o } => nope",
        "INSERT DATA { <urn:a> <urn:b> <urn:c> } => Update is not supported"
      })
  void refusesWithTheCause(String query, String cause) throws IOException {
    try (Engine engine = new Engine(directory.resolve("store"), Options.defaults())) {
      TestGraph graph = people(engine);
      assertThatThrownBy(() -> graph.values(query))
          .isInstanceOf(HopscoreException.class)
          .hasMessageContaining(cause);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "SELECT DISTINCT * { ?a :knows [] } => 2",
        "SELECT DISTINCT * { ?a :knows/^:knows ?b } => 2",
        "SELECT DISTINCT * { [] :knows [] } => 1",
        "SELECT ?a { { SELECT DISTINCT * { ?a :knows [] } } BIND (1 AS ?x) } => 2",
        "SELECT ?n { { SELECT (COUNT(DISTINCT *) AS ?n) { ?a :knows [] } } FILTER (?n = 2) } => 1",
        "SELECT * { ?a :knows [] { SELECT DISTINCT ?a { ?a :name ?n } } } => 3",
        "SELECT * { VALUES ?a { :a :a } { SELECT DISTINCT ?a { ?a :knows ?b } } } => 2",
        "SELECT * { { SELECT DISTINCT ?a { ?a :knows ?b } } VALUES ?a { :a :a } } => 2",
        "SELECT * { ?a :name ?n { { SELECT ?c { ?c :name [] } ORDER BY ?c LIMIT 1 } ?c :name ?m } } => 2",
        "SELECT * { ?a :name ?n { { SELECT ?a { ?a :name [] } ORDER BY ?a LIMIT 1 } UNION { ?a :age 0 } } } => 1",
        "SELECT * { ?a :name ?n OPTIONAL { ?a :name ?m { SELECT ?a { ?a :name [] } ORDER BY ?a LIMIT 1 } } FILTER BOUND(?m) } => 1",
        "SELECT * { VALUES ?a { :a UNDEF } ?a :name ?n FILTER BOUND(?a) } => 3",
        "SELECT * { BIND (1 / 0 AS ?a) ?a :name ?n FILTER isIRI(?a) } => 2",
        "SELECT * { { SELECT ?s ?a { ?s :age 3 } } ?a :name ?n FILTER isIRI(?a) } => 2",
        "SELECT * { { VALUES ?a { UNDEF } ?a :name ?n FILTER BOUND(?a) } FILTER isLiteral(?n) } => 2",
        "SELECT * { ?a :age ?n . ?a :age+ 03 } => 0",
        "SELECT * { ?a :age ?n . ?a :age|:name 03 } => 0",
        "SELECT * { ?a :age ?n . ?a :age|:age 3 } => 2",
        "SELECT ?n { ?a :name ?n } ORDER BY ?n OFFSET 1 LIMIT 9223372036854775807 => 1"
      })
  void keepsTheScopesOfModifiersAndFilters(String query, int solutions) throws IOException {
    try (Engine engine = new Engine(directory.resolve("store"), Options.defaults())) {
      assertThat(people(engine).values(RandomSparql.PREFIX + query).rows()).hasSize(solutions);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "1.0 / 0.0 => error",
        "7 - 2 * 3 + 4 / 2 => 3.0",
        "HOURS(:a) => error",
        "TZ(:a) => error",
        "STRLANG('a', 'en US') => error",
        "LANG(STRLANG('a', 'EN-us')) => en-US",
        "'P1M'^^xsd:duration - 'P1D'^^xsd:duration => error",
        "REGEX('a', STRLANG('a', 'en')) => error",
        "REPLACE('abc', 'b', '[$2]') => a[]c",
        "REPLACE('abc', '(b)|(x)', '$10$2\\\\$') => ab0$c",
        "REPLACE('a.c', '.', '$1', 'q') => a$1c",
        "REPLACE('abc', 'b', STR('$')) => error"
      })
  void anErrorStaysWithinItsExpression(String expression, String value) throws IOException {
    try (Engine engine = new Engine(directory.resolve("store"), Options.defaults())) {
      String query = "SELECT (COALESCE(" + expression + ", 'error') AS ?x) {}";
      assertThat(people(engine).values(RandomSparql.PREFIX + query).text()).isEqualTo(value);
    }
  }

  @Test
  void followsALongListAndAsksOfAVastJoinInLittleMemory() throws IOException {
    try (Engine engine =
        new Engine(directory.resolve("store"), Options.defaults().withMemory(64 << 20))) {
      TestGraph graph = new TestGraph(engine);
      graph.load(
          Load.Mode.CREATE,
          Files.writeString(
              directory.resolve("list.ttl"),
              RandomSparql.PREFIX + ":a :list (" + " 1".repeat(30_000) + ") ."));
      String prefix =
          RandomSparql.PREFIX + "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> ";
      for (String pattern : List.of(":a :list/rdf:rest*/rdf:first ?x", "?x rdf:rest+ rdf:nil")) {
        assertThat(graph.values(prefix + "SELECT (COUNT(*) AS ?n) { " + pattern + " }").text())
            .isEqualTo("30000");
      }
      String walks = "ASK { :a :x|:list" + "/(rdf:rest|rdf:rest)".repeat(40) + " ?x }";
      assertThat(graph.values(prefix + walks).text()).isEqualTo("true");
      assertThat(graph.values("ASK { ?a ?p ?b . ?c ?p ?d . ?e ?p ?f }").text()).isEqualTo("true");
      assertThat(engine.usage().usedBytes()).isZero();
    }
  }

  @Test
  void whatArqHoldsCountsAsMemoryEvenWithinAFilter() throws IOException {
    try (Engine engine =
        new Engine(directory.resolve("store"), Options.defaults().withMemory(16 << 20))) {
      TestGraph graph = people(engine);
      String many =
          IntStream.range(0, 8)
              .mapToObj(i -> "?s%1$s ?p%1$s ?o%1$s .".formatted(i))
              .collect(joining());
      for (String query :
          List.of(
              "SELECT * { %s } ORDER BY ?o1",
              "SELECT * { ?s ?p ?o FILTER NOT EXISTS { SELECT * { %s } ORDER BY ?o1 } }")) {
        assertThatThrownBy(() -> graph.values(query.formatted(many)))
            .hasMessageContaining("memory");
      }
      assertThat(engine.usage().usedBytes()).isZero();
    }
  }

  @Test
  void aGraphStaysASetOfTriplesThroughChangesAndRestarts() throws IOException {
    Path store = directory.resolve("store");
    Path more =
        Files.writeString(
            directory.resolve("more.ttl"), RandomSparql.PREFIX + ":a :knows :b, :d, :d .");
    try (Engine engine = new Engine(store, Options.defaults())) {
      people(engine).load(Load.Mode.APPEND, more, more);
      assertThatThrownBy(() -> Answer.of(engine, "INSERT INTO g VALUES ('x', 'y', 'z')"))
          .hasMessageContaining("g is a graph");
      assertThatThrownBy(() -> Answer.of(engine, "UPDATE g SET o = s"))
          .hasMessageContaining("g is a graph");
    }
    try (Engine engine = new Engine(store, Options.defaults())) {
      Answer.of(engine, "COMPACT TABLE g");
      assertThat(Answer.of(engine, "CHECK STORE").rows().toString()).doesNotContain("malformed");
      assertThat(new TestGraph(engine).values("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }").text())
          .isEqualTo("7");
    }
  }

  private TestGraph people(Engine engine) throws IOException {
    TestGraph graph = new TestGraph(engine);
    graph.load(
        Load.Mode.CREATE,
        Files.writeString(
            directory.resolve("people.ttl"),
            RandomSparql.PREFIX
                + ":a :name 'A \"1\"\\n'; :knows :b, [ :age 3 ] . :b :name 'B'@en; :knows :a ."));
    return graph;
  }

  private void add(String turtle, TestGraph graph, Graph oracle) throws IOException {
    graph.load(Load.Mode.APPEND, Files.writeString(directory.resolve("triples.ttl"), turtle));
    RDFParser.fromString(turtle, Lang.TURTLE).checking(false).parse(oracle);
  }

  /** Returns the number of solutions. */
  private static int compare(String query, TestGraph graph, Graph oracle) {
    try (QueryExec jena =
        QueryExec.graph(oracle).query(query).set(ARQ.optimization, false).build()) {
      List<Var> variables = QueryFactory.create(query).getProjectVars();
      Function<Binding, String> text = row -> Lists.transform(variables, row::get).toString();
      List<String> found = Lists.transform(graph.select(query), text::apply);
      List<String> expected = jena.select().stream().map(text).toList();
      boolean ordered = query.lastIndexOf("ORDER BY") > query.lastIndexOf('}');
      assertThat(ordered ? found : found.stream().sorted().toList())
          .as(query)
          .isEqualTo(ordered ? expected : expected.stream().sorted().toList());
      return found.size();
    } catch (NullPointerException e) {
      // Jena fails to close a hash join that has not started, and so has no answer.
      assertThat(Throwables.getStackTraceAsString(e))
          .contains("HashJoin.closeSubIterator")
          .doesNotContain("io.hopscore.sparql");
      return 0;
    }
  }
}
