package io.hopscore.exec.scan;

import static java.util.Objects.requireNonNull;

import io.hopscore.exec.Execution;
import io.hopscore.exec.Input;
import io.hopscore.exec.Rows;
import io.hopscore.exec.StoredInput;
import io.hopscore.exec.explain.StageText;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.physical.Hop;
import io.hopscore.plan.physical.Stage;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.VectorType;
import java.util.List;
import java.util.Map;

/** Some columns of all the rows of a table's chunks, which need no kernel. A part is a chunk. */
public record ChunkColumns(ChunkScan scan, List<Field.Stored> columns) implements Rows {
  /** Whether a stage only lists columns of a table's chunks. */
  public static boolean serves(Stage stage, Input input) {
    Hop source = stage.hops().get(0);
    return stage.listsColumns()
        && !stage.output().columns().isEmpty()
        && ChunkSource.serves(source, input);
  }

  public static Rows open(Stage stage, Map<Integer, Input> inputs, Execution execution) {
    Hop source = stage.hops().get(0);
    ChunkScan scan =
        ChunkSource.scan(
            source, (StoredInput) requireNonNull(inputs.get(source.atom())), execution);
    return execution.explained(
        new ChunkColumns(
            scan,
            stage.output().columns().stream()
                .map(ref -> scan.fields.stored(((Expr.Ref) ref).column()))
                .toList()),
        () -> "Read chunks" + StageText.describe(stage, inputs),
        null);
  }

  @Override
  public List<VectorType> forms() {
    return scan.fields.forms(new Field.Tuple(List.copyOf(columns)));
  }

  @Override
  public int parts() {
    return scan.chunks();
  }

  @Override
  public double estimate() {
    return (double) scan.rows();
  }

  @Override
  public double mostRows() {
    return estimate();
  }

  @Override
  public Producer producer() {
    ChunkCursor cursor = scan.cursor();
    int most = Batch.usualRows(forms(), scan.job);
    return (chunk, sink) -> {
      RowSet rows = cursor.select(chunk);
      for (int from = 0; rows.size() > 0 && from < cursor.rows(); from += most) {
        if (cursor.list(rows, from, Math.min(cursor.rows(), from + most)) > 0) {
          sink.accept(cursor.gather(columns));
        }
      }
    };
  }
}
