package io.hopscore.chunk;

import io.hopscore.encoding.ColumnInput;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Gives some columns of {@link Chunks} other ids. Every row stays in its place. */
public final class ColumnReplacement {
  private static final int CHUNKS_PER_THREAD = 4;

  private ColumnReplacement() {}

  /**
   * The result lives as long as the job and the old chunks, whose other columns it shares.
   *
   * @param columns by their position, with the rows in the order of the chunks
   */
  public static Chunks of(Chunks old, Map<Integer, ColumnInput> columns, Job job) {
    Map<Integer, ColumnOutput> outputs = new HashMap<>();
    columns.forEach((column, input) -> outputs.put(column, encode(input, old, job)));
    Sink directory = job.newSink();
    for (int chunk = 0; chunk < old.count(); chunk++) {
      directory.put(old.start(chunk + 1), Integer.BYTES);
      for (int column = 0; column < old.columns().size(); column++) {
        ColumnOutput output = outputs.get(column);
        if (output == null) {
          old.describe(chunk, column, directory);
        } else {
          output.describe(chunk, directory);
        }
      }
    }
    List<Chunks.Column> all = new ArrayList<>(old.columns());
    outputs.forEach((column, output) -> all.set(column, output.finish()));
    return new Chunks(all, directory.finish(), old.cluster());
  }

  private static ColumnOutput encode(ColumnInput input, Chunks old, Job job) {
    ColumnOutput output = new ColumnOutput(input, job);
    int atOnce = CHUNKS_PER_THREAD * job.threads();
    for (int first = 0; first < old.count(); first += atOnce) {
      int start = first;
      ColumnOutput.Chunk[] encoded = new ColumnOutput.Chunk[Math.min(atOnce, old.count() - first)];
      job.run(
          encoded.length,
          task -> {
            int[] ids = new int[old.rows(start + task)];
            input.ids().get().read(old.start(start + task), ids.length, ids, 0);
            encoded[task] = ColumnOutput.Chunk.of(Coded.of(ids, ids.length));
          });
      Stream.of(encoded).forEach(output::add);
    }
    return output;
  }
}
