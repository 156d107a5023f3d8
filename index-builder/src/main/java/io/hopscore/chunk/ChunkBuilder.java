package io.hopscore.chunk;

import com.google.common.collect.Lists;
import io.hopscore.encoding.ColumnInput;
import io.hopscore.memory.Job;
import io.hopscore.memory.Sink;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Partitions, reorders and encodes columns of ids as {@link Chunks}.
 *
 * <p>It holds one column at a time, so it needs the same memory however wide the table. Rows that
 * do not fit even so are taken in shards, each of which is partitioned by itself.
 */
public final class ChunkBuilder {
  // The order, a column's ids, and either the keys of a split or a column's encoded chunks.
  private static final int BYTES_PER_ROW = 16;
  private static final int ROWS_PER_READ = 1 << 20;

  private final List<ColumnInput> columns;
  private final List<Integer> cluster;
  private final List<Integer> sortOrder;
  private final boolean reorders;
  private final int chunkRows;
  private final Job job;
  private final List<ColumnOutput> outputs = new ArrayList<>();
  private final IntArrayList ends = new IntArrayList();

  private ChunkBuilder(
      List<ColumnInput> columns, int rows, List<Integer> declared, int chunkRows, Job job) {
    List<Integer> domains = Lists.transform(columns, ColumnInput::domain);
    this.columns = columns;
    this.cluster = declared.isEmpty() ? Partitioning.choose(domains, rows, chunkRows) : declared;
    this.sortOrder =
        Stream.concat(cluster.stream(), Partitioning.byDomain(domains).stream())
            .distinct()
            .toList();
    // People look at a small table, and expect the rows that they loaded first.
    this.reorders = rows > chunkRows || !declared.isEmpty();
    this.chunkRows = chunkRows;
    this.job = job;
    columns.forEach(column -> outputs.add(new ColumnOutput(column, job)));
  }

  /**
   * The chunks live as long as the job.
   *
   * @param cluster the columns to split on; none to have them chosen
   */
  public static Chunks build(
      List<ColumnInput> columns, int rows, List<Integer> cluster, int chunkRows, Job job) {
    ChunkBuilder builder = new ChunkBuilder(columns, rows, cluster, chunkRows, job);
    long shardRows = Math.max(chunkRows, job.freeBytes() / 2 / BYTES_PER_ROW);
    long shards = (rows + shardRows - 1) / shardRows;
    for (long shard = 0; shard < shards; shard++) {
      builder.addShard((int) (rows * shard / shards), (int) (rows * (shard + 1) / shards));
    }
    return builder.finish();
  }

  private void addShard(int from, int to) {
    try (Job step = job.step()) {
      int[] ids = step.newInts(to - from);
      Partitioning partitioning = new Partitioning(ids.length, chunkRows, step);
      for (int column : cluster) {
        if (partitioning.isOpen()) {
          partitioning.splitOn(read(column, from, ids));
        }
      }
      int[] starts = partitioning.finish();
      int[] order = partitioning.order();
      Reordering[] chunks = new Reordering[starts.length - 1];
      Arrays.setAll(chunks, chunk -> new Reordering(order, starts[chunk], starts[chunk + 1]));
      Arrays.stream(starts).skip(1).forEach(end -> ends.add(from + end));
      step.reserve(8L * ids.length);
      for (int column : sortOrder) {
        read(column, from, ids);
        ColumnOutput.Chunk[] encoded = new ColumnOutput.Chunk[chunks.length];
        job.run(
            chunks.length,
            chunk -> {
              int[] own = Arrays.copyOfRange(order, starts[chunk], starts[chunk + 1]);
              for (int at = 0; at < own.length; at++) {
                own[at] = ids[own[at]];
              }
              Coded coded = Coded.of(own, own.length);
              if (reorders) {
                chunks[chunk].sortBy(coded);
              }
              encoded[chunk] = ColumnOutput.Chunk.of(coded);
            });
        Stream.of(encoded).forEach(chunk -> outputs.get(column).add(chunk));
      }
    }
  }

  private int[] read(int column, int from, int[] ids) {
    job.run(
        (ids.length - 1) / ROWS_PER_READ + 1,
        part -> {
          int at = part * ROWS_PER_READ;
          int count = Math.min(ROWS_PER_READ, ids.length - at);
          columns.get(column).ids().get().read(from + at, count, ids, at);
        });
    return ids;
  }

  private Chunks finish() {
    Sink directory = job.newSink();
    for (int chunk = 0; chunk < ends.size(); chunk++) {
      directory.put(ends.getInt(chunk), Integer.BYTES);
      for (ColumnOutput output : outputs) {
        output.describe(chunk, directory);
      }
    }
    return new Chunks(
        outputs.stream().map(ColumnOutput::finish).toList(), directory.finish(), cluster);
  }
}
