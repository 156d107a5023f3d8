package io.hopscore.benchmarks;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.encoding.Encoding;
import io.hopscore.engine.Engine;
import io.hopscore.engine.Options;
import io.hopscore.engine.Prepared;
import io.hopscore.engine.Request;
import io.hopscore.engine.User;
import io.hopscore.exec.Tuning;
import io.hopscore.plan.rule.Rules;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.store.change.Layering;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;

/** The paper's ablations: whole queries in this process, with one choice changed at a time. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 2, time = 2)
@Measurement(iterations = 3, time = 2)
@Fork(1)
@OperationsPerInvocation(8)
@SuppressWarnings("NullAway.Init")
public class Kernels {
  private static final Map<String, String> QUERIES =
      Map.of(
          "SD",
              "SELECT b.doc, COUNT(*) FROM dt a JOIN dt b USING (term) WHERE a.doc = ? GROUP BY 1",
          "AS",
              """
          SELECT y.author, SUM(a.fre * b.fre / (2017 - d.year)) FROM da x JOIN dt a USING (doc)
          JOIN dt b USING (term) JOIN doc d ON d.id = b.doc JOIN da y ON y.doc = b.doc
          WHERE x.author = ? GROUP BY 1""",
          "HUB",
              "SELECT b.term, SUM(b.fre) FROM dt a JOIN dt b USING (doc) WHERE a.term = ? GROUP BY 1");

  @Param({"SD", "AS", "HUB"})
  public String query;

  /** Each variant but the first is on one thread. An encoding is that of the lists of documents. */
  @Param({
    "two threads",
    "one thread",
    "pipelined",
    "hashed",
    "plain",
    "bit-packed",
    "block-packed",
    "bitmap",
    "gap-coded",
    "huffman"
  })
  public String variant;

  private final BufferAllocator allocator = new RootAllocator();
  private Engine engine;
  private int[] sources;

  @Setup
  public void open() throws IOException {
    // The variants are those of the generated kernels.
    Rules stages = Rules.ALL.without("ScoreChains");
    Rules rules =
        switch (variant) {
          case "pipelined" -> stages.without(Tactic.FACTORISING);
          case "hashed" -> stages.without(Tactic.PUSHING, Tactic.PULLING, Tactic.DENSE_GROUPS);
          default -> stages;
        };
    engine =
        Tables.open(
            Encoding.labelled(variant),
            new Options(
                variant.equals("two threads") ? 2 : 1,
                Options.defaults().memoryBytes(),
                Limits.OWNER,
                Layering.DEFAULT,
                Tuning.DEFAULT,
                rules));
    sources = Tables.sources(query);
  }

  @Benchmark
  public void score(Blackhole results) {
    for (int source : sources) {
      try (Prepared statement =
          engine
              .session(User.OWNER)
              .prepare(
                  new Request(requireNonNull(QUERIES.get(query)), List.of(source)),
                  new Cancellation())) {
        statement.run(allocator, results::consume);
      }
    }
  }

  @TearDown
  public void close() {
    engine.close();
    allocator.close();
  }
}
