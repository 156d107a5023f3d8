package io.hopscore.benchmarks;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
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
import org.openjdk.jmh.annotations.Warmup;

/** The limit for {@link Kernels}: factorised loops over uncompressed arrays, on one thread. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Warmup(iterations = 2, time = 2)
@Measurement(iterations = 3, time = 2)
@Fork(1)
@OperationsPerInvocation(8)
@SuppressWarnings("NullAway.Init")
public class HandWritten {
  @Param({"SD", "AS"})
  public String query;

  private int[] sources;
  private int[] years;
  private Matrix termsOfDoc;
  private Matrix docsOfTerm;
  private Matrix authorsOfDoc;
  private Matrix docsOfAuthor;

  /** Compressed sparse rows. Without weights, each edge weighs 1. */
  private record Matrix(int[] starts, int[] targets, int @Nullable [] weights) {
    static Matrix of(int[] keys, int[] targets, int @Nullable [] weights) {
      int[] starts = new int[IntStream.of(keys).max().orElseThrow() + 2];
      IntStream.of(keys).forEach(key -> starts[key + 1]++);
      Arrays.parallelPrefix(starts, Integer::sum);
      int[] next = starts.clone();
      int[] order = new int[keys.length];
      IntStream.range(0, keys.length).forEach(row -> order[next[keys[row]]++] = row);
      UnaryOperator<int[]> sorted = column -> IntStream.of(order).map(row -> column[row]).toArray();
      return new Matrix(
          starts, sorted.apply(targets), weights == null ? null : sorted.apply(weights));
    }

    double[] spread(double[] frontier, int ids) {
      double[] sums = new double[ids];
      for (int key = 0; key < Math.min(frontier.length, starts.length - 1); key++) {
        double weight = frontier[key];
        for (int edge = starts[key], end = weight == 0 ? 0 : starts[key + 1]; edge < end; edge++) {
          sums[targets[edge]] += weights == null ? weight : weight * weights[edge];
        }
      }
      return sums;
    }
  }

  @Setup
  public void load() throws IOException {
    sources = Tables.sources(query);
    years = Tables.column("doc", "year");
    termsOfDoc =
        Matrix.of(
            Tables.column("dt", "doc"), Tables.column("dt", "term"), Tables.column("dt", "fre"));
    docsOfTerm =
        Matrix.of(
            Tables.column("dt", "term"), Tables.column("dt", "doc"), Tables.column("dt", "fre"));
    authorsOfDoc = Matrix.of(Tables.column("da", "doc"), Tables.column("da", "author"), null);
    docsOfAuthor = Matrix.of(Tables.column("da", "author"), Tables.column("da", "doc"), null);
  }

  /** It leaves the scores in a dense array, where a kernel also lists and encodes them. */
  @Benchmark
  public void score(org.openjdk.jmh.infra.Blackhole results) {
    for (int source : sources) {
      results.consume(query.equals("SD") ? similar(source) : related(source));
    }
  }

  private int[] similar(int doc) {
    int[] counts = new int[years.length];
    for (int i = termsOfDoc.starts[doc]; i < termsOfDoc.starts[doc + 1]; i++) {
      int term = termsOfDoc.targets[i];
      for (int edge = docsOfTerm.starts[term]; edge < docsOfTerm.starts[term + 1]; edge++) {
        counts[docsOfTerm.targets[edge]]++;
      }
    }
    return counts;
  }

  private double[] related(int author) {
    double[] terms = new double[docsOfTerm.starts.length];
    for (int i = docsOfAuthor.starts[author]; i < docsOfAuthor.starts[author + 1]; i++) {
      int doc = docsOfAuthor.targets[i];
      for (int edge = termsOfDoc.starts[doc]; edge < termsOfDoc.starts[doc + 1]; edge++) {
        terms[termsOfDoc.targets[edge]] += requireNonNull(termsOfDoc.weights)[edge];
      }
    }
    double[] docs = docsOfTerm.spread(terms, years.length);
    for (int doc = 0; doc < docs.length; doc++) {
      docs[doc] /= 2017 - years[doc];
    }
    return authorsOfDoc.spread(docs, docsOfAuthor.starts.length);
  }
}
