package io.hopscore.exec.scan;

import io.hopscore.exec.Execution;
import io.hopscore.exec.Input;
import io.hopscore.exec.StoredInput;
import io.hopscore.exec.pipeline.KernelBuilder;
import io.hopscore.exec.pipeline.SourceRows;
import io.hopscore.plan.logical.Output;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Parameters;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The rows of a table's chunks that pass a hop's conditions, gathered as the source of a kernel.
 */
public record ChunkSource(ChunkScan scan, Supplier<int[]> columnsRead) implements SourceRows {
  /** Whether a hop that is a source reads chunks. */
  public static boolean serves(Hop hop, Input input) {
    return hop.keys().isEmpty()
        && input instanceof StoredInput stored
        && stored.table().scan().isChunked();
  }

  public static ChunkScan scan(Hop hop, StoredInput input, Execution execution) {
    FieldCompiler fields =
        new FieldCompiler(
            input::form,
            execution.parameters(),
            (forms, formula) -> {
              KernelBuilder.Built built =
                  KernelBuilder.over(
                      forms,
                      Stage.over(1, Output.rows(List.of(formula.expr()))),
                      false,
                      execution.with(new Parameters(formula.values())));
              return new FieldCompiler.Code(built::newKernel, built.outputs().get(0));
            });
    return new ChunkScan(
        input.table().scan(),
        hop.on(),
        fields,
        execution.chunkCaches(),
        execution.rules().allows(Tactic.CHUNK_SKIPPING),
        execution.rules().allows(Tactic.CHUNK_CACHING),
        execution.job());
  }

  @Override
  public double rows() {
    return (double) units();
  }

  @Override
  public long units() {
    return scan.rows();
  }

  @Override
  public Feeder feeder() {
    int[] read = columnsRead.get();
    List<Field.Stored> columns = IntStream.of(read).mapToObj(scan.fields()::stored).toList();
    // The kernel knows a column by its position in the table.
    int[] places = new int[IntStream.of(read).max().orElse(-1) + 1];
    IntStream.range(0, read.length).forEach(at -> places[read[at]] = at);
    ChunkCursor cursor = scan.cursor();
    int most = Batch.usualRows(scan.fields.forms(new Field.Tuple(List.copyOf(columns))), scan.job);
    long rows = units();
    return (kernel, part, parts) -> {
      long from = rows * part / parts;
      long to = rows * (part + 1) / parts;
      for (int chunk = 0; to > 0; from -= scan.rows(chunk), to -= scan.rows(chunk++)) {
        RowSet passing = from < scan.rows(chunk) ? cursor.select(chunk) : null;
        for (long first = Math.max(0, from), end = Math.min(to, scan.rows(chunk));
            passing != null && passing.size() > 0 && first < end;
            first += most) {
          int count = cursor.list(passing, (int) first, (int) Math.min(end, first + most));
          kernel.setInput(cursor.gather(columns).columns(places));
          kernel.run(0, 0, count);
        }
      }
    };
  }
}
