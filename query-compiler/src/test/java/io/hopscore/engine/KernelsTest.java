package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.codegen.CompiledKernel;
import io.hopscore.codegen.KernelCache;
import io.hopscore.codegen.KernelSpec;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.core.Type;
import io.hopscore.core.Workers;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Job;
import io.hopscore.memory.Scratch;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.Stage;
import io.hopscore.plan.rule.Rules;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.runtime.Bindings;
import io.hopscore.runtime.Parameters;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.codehaus.janino.SimpleCompiler;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The generated kernels: their source, their reuse, and the independence of their sums from
 * threads.
 */
class KernelsTest {
  private static final int LARGEST_JIT_METHOD_BYTES = 8000;

  @TempDir Path directory;

  /** To accept a change of the generator, run this with {@code -DwriteFixtures}. */
  @ParameterizedTest
  @CsvSource({
    "pipeline, FACTORISING, 32768",
    "push, PUSHING, 1024",
    "pull, PULLING, 1024",
    "bins, PIPELINING, 64"
  })
  void explainShowsEachKindOfKernelAsItsFixtureDoes(String kind, Tactic way, int window)
      throws Exception {
    boolean factorise = way != Tactic.FACTORISING;
    try (Engine engine =
        Library.open(
            directory,
            Library.tuned(
                2, window, 1 << 15, factorise ? Library.allBut(way) : new Tactic[] {way}))) {
      String query = (factorise ? Library.SIMILAR : Library.RELATED).formatted(1234567 % 1000);
      String explained =
          Answer.of(engine, "EXPLAIN ANALYZE " + query).text().replaceAll(", in [\\d.]+ ms", "")
              + "\n";
      Path fixture = Path.of("src/test/resources/kernels", kind + ".txt");
      if (Boolean.getBoolean("writeFixtures")) {
        Files.writeString(fixture, explained);
      }
      assertThat(explained).isEqualTo(Files.readString(fixture));
    }
  }

  @Test
  void aKernelIsSmallEnoughForTheJit() throws Exception {
    try (Engine engine =
        Library.open(directory, Library.tuned(1, 1024, 1024, Tactic.FACTORISING))) {
      String explained = Answer.of(engine, "EXPLAIN " + Library.RELATED.formatted(1)).text();
      SimpleCompiler compiler = new SimpleCompiler();
      compiler.cook(explained.substring(explained.indexOf("import ")));
      assertThat(compiler.getBytecodes().values())
          .singleElement()
          .satisfies(whole -> assertThat(whole.length).isLessThan(LARGEST_JIT_METHOD_BYTES));
    }
  }

  @Test
  void anotherValueReusesThePlanAndTheKernels() {
    Options compiling = Options.defaults().withRules(Rules.ALL.without(Tactic.INTERPRETING));
    try (Engine engine = Library.open(directory, compiling)) {
      String sql = "SELECT id + %s FROM doc WHERE Title IN (%s)";
      assertThat(Answer.of(engine, sql.formatted(1, "'Title 4'")))
          .isEqualTo(new Answer(List.of("(id + 1)"), List.of(List.of(5L))));
      long kernels = engine.kernels().compilations();
      assertThat(Answer.of(engine, sql.formatted(20, "'none', 'Title 9'")))
          .isEqualTo(new Answer(List.of("(id + 20)"), List.of(List.of(29L))));
      assertThat(engine.reader().plansMade()).isEqualTo(1);
      assertThat(engine.kernels().compilations()).isEqualTo(kernels).isPositive();
      assertThat(Answer.of(engine, "EXPLAIN " + sql.formatted(987654, "'secret'")).text())
          .doesNotContain("987654", "secret");
    }
  }

  @Test
  void aKernelUnloadsOnceTheCacheHasDroppedIt() {
    KernelCache cache = new KernelCache(1);
    List<java.lang.ref.WeakReference<Class<?>>> classes = new ArrayList<>();
    try (Workers workers = new Workers(1);
        Job job =
            new Job(
                new Budget(1 << 20),
                workers,
                new Scratch(directory, Limits.OWNER),
                new Cancellation())) {
      for (long value = 0; value < 20; value++) {
        KernelSpec.Step one =
            new KernelSpec.Step(
                0,
                "one",
                Atom.Role.INNER,
                true,
                KernelSpec.Walk.ROWS,
                false,
                false,
                List.of(),
                List.of(),
                List.of());
        Output output = Output.rows(List.of(new Expr.Literal(Type.INTEGER, value)));
        CompiledKernel kernel =
            cache.get(
                new KernelSpec(
                    KernelSpec.Loop.PIPELINE,
                    KernelSpec.Tally.NONE,
                    Stage.NO_WITNESS,
                    List.of(one),
                    Map.of(),
                    List.of(),
                    output));
        Bindings none =
            new Bindings(
                List.of(),
                List.of(),
                List.of(),
                List.of(),
                new Parameters(List.of()),
                kernel.outputs(List.of()),
                0,
                Double.POSITIVE_INFINITY,
                true,
                job);
        classes.add(new java.lang.ref.WeakReference<>(kernel.bind(none).getClass()));
      }
    }
    System.gc();
    assertThat(classes.stream().filter(each -> each.get() != null)).hasSizeLessThanOrEqualTo(2);
    assertThat(cache.compilations()).isEqualTo(20);
  }

  @ParameterizedTest
  @EnumSource(names = {"PUSHING", "PULLING", "PIPELINING"})
  void sumsAndTiesAreIdenticalAtAnyThreadCount(Tactic way) {
    List<List<Answer>> answers = new ArrayList<>();
    for (int threads : new int[] {1, 4}) {
      try (Engine engine =
          Library.open(
              directory.resolve("t" + threads),
              Library.tuned(threads, 64, 64, Library.allBut(way)))) {
        Answer ten = Answer.of(engine, Library.SIMILAR.formatted(5) + " ORDER BY n DESC LIMIT 10");
        assertThat(
                Answer.of(engine, Library.SIMILAR.formatted(5) + " ORDER BY n DESC LIMIT 5").rows())
            .isEqualTo(ten.rows().subList(0, 5));
        answers.add(List.of(ten, Answer.of(engine, Library.RELATED.formatted(3))));
      }
    }
    assertThat(answers.get(1)).isEqualTo(answers.get(0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"CASE WHEN (%s) > 1 THEN 2 ELSE 0 END", "COALESCE(%s, b.n)"})
  void nestingDoesNotDoubleTheWorkOfTheInterpreter(String level) {
    String nested = "CASE WHEN a.n > 1 THEN 2 ELSE 0 END";
    for (int depth = 0; depth < 36; depth++) {
      nested = level.formatted("(" + nested + ") + b.n - a.n");
    }
    try (Engine engine = new Engine(directory, Options.defaults())) {
      Answer.of(engine, "CREATE TABLE t (n) AS VALUES (1), (2), (3)");
      String sql = "SELECT a.n, %s FROM t a JOIN t b ON a.n + 1 = b.n + 1 ORDER BY 1";
      assertThat(Answer.of(engine, sql.formatted(nested)).rows())
          .containsExactly(List.of(1L, 0L), List.of(2L, 2L), List.of(3L, 2L));
    }
  }

  @Test
  void aCountThatOutgrowsItsByteIsCountedAgain() {
    List<List<Object>> edges = new ArrayList<>();
    LongStream.range(0, 5000).forEach(target -> edges.add(List.of(1L, target)));
    edges.addAll(Collections.nCopies(300, List.of(1L, 4000L)));
    try (Engine engine =
        new Engine(directory, Library.tuned(2, 256, 1024, Library.allBut(Tactic.PUSHING)))) {
      TestTable.of("dt", "term:INTEGER doc:INTEGER", edges).loadInto(engine, null);
      assertThat(
              Answer.of(engine, Library.SIMILAR.formatted(0) + " ORDER BY n DESC, doc LIMIT 2")
                  .rows())
          .containsExactly(List.of(4000L, 301L), List.of(0L, 1L));
    }
  }

  @Test
  void aLookupAfterTheLastHopDoesNotLoseAWinnerToTheBound() {
    String sql =
        "SELECT b.doc, SUM(b.weight / (ABS(d.year - 2010) + 1)) AS s FROM dt a JOIN dt b ON a.term = b.term"
            + " JOIN doc d ON d.id = b.doc WHERE a.doc = 8 GROUP BY b.doc ORDER BY s DESC";
    try (Engine engine =
        Library.open(directory, Library.tuned(2, 64, 64, Library.allBut(Tactic.PUSHING)))) {
      assertThat(Answer.of(engine, sql + " LIMIT 20").rows())
          .isEqualTo(Answer.of(engine, sql).rows().subList(0, 20));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 300})
  void skippingTargetsLosesNoWinner(int limit) {
    try (Engine engine =
        Library.open(directory, Library.tuned(2, 64, 64, Library.allBut(Tactic.PULLING)))) {
      for (int author = 0; author < 1000; author += 97) {
        String sql = Library.RELATED.formatted(author) + " ORDER BY score DESC, author";
        assertThat(Answer.of(engine, sql + " LIMIT " + limit).rows())
            .isEqualTo(Answer.of(engine, sql).rows().subList(0, limit));
      }
    }
  }
}
