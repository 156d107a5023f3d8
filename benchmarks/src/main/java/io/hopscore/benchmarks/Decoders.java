package io.hopscore.benchmarks;

import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.core.Workers;
import io.hopscore.encoding.ArrayReader;
import io.hopscore.encoding.ColumnWriter;
import io.hopscore.encoding.Encoding;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Job;
import io.hopscore.memory.Scratch;
import java.nio.file.Path;
import java.util.Random;
import java.util.concurrent.TimeUnit;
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

/** The time per id to decode an ascending list, prefix sums included, beside reading an array. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 3, time = 1)
@Fork(1)
@OperationsPerInvocation(Decoders.IDS)
@SuppressWarnings("NullAway.Init")
public class Decoders {
  static final int IDS = 1 << 20;

  @Param({"uncompressed", "plain", "bit-packed", "block-packed", "bitmap", "gap-coded", "huffman"})
  public String encoding;

  /** The mean step from id to id: that of a hub, and that of a common term. */
  @Param({"4", "100"})
  public int gap;

  private final Workers workers = new Workers(1);
  private final Job job =
      new Job(
          new Budget(1 << 30),
          workers,
          new Scratch(Path.of(System.getProperty("java.io.tmpdir")), Limits.OWNER),
          new Cancellation());
  private IdReader reader;

  @Setup
  public void encode() {
    Random random = new Random(1);
    int[] ids = new int[IDS];
    for (int i = 1; i < IDS; i++) {
      ids[i] = ids[i - 1] + 1 + (int) (random.nextExponential() * (gap - 1));
    }
    reader = new ArrayReader(ids);
    Encoding.labelled(encoding)
        .ifPresent(
            chosen -> {
              ColumnWriter writer =
                  new ColumnWriter(chosen, ids[IDS - 1] + 1, ColumnWriter.sample(ids, IDS), job);
              writer.add(ids, IDS);
              reader = chosen.open(writer.finish(), IDS);
            });
  }

  @Benchmark
  public int decode() {
    int sum = 0;
    for (int block = 0; block < IdReader.blocks(IDS); block++) {
      for (int id : reader.block(block)) {
        sum += id;
      }
    }
    return sum;
  }

  @TearDown
  public void close() {
    job.close();
    workers.close();
  }
}
