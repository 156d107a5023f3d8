package io.hopscore.benchmarks;

import io.hopscore.chunk.Coded;
import io.hopscore.chunk.ElementCodec;
import io.hopscore.chunk.Partitioning;
import io.hopscore.chunk.Reordering;
import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.core.Workers;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Job;
import io.hopscore.memory.Scratch;
import io.hopscore.store.change.Layering;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** Takes the builder's steps one at a time over files of ids, for {@code footprint.py}. */
public final class Footprint {
  private Footprint() {}

  /**
   * The arguments are the number of columns to split on, and then a file per column, in the order
   * that rows are sorted by. It prints for each the entries of its chunk dictionaries, and the
   * bytes of its elements when packed, when compressed too, and when reordered first.
   */
  public static void main(String[] arguments) throws IOException {
    List<String> files = List.of(arguments).subList(1, arguments.length);
    try (Workers workers = new Workers(1);
        Job job =
            new Job(
                new Budget(4L << 30),
                workers,
                new Scratch(Path.of(files.get(0)).resolveSibling(""), Limits.OWNER),
                new Cancellation())) {
      Partitioning partitioning =
          new Partitioning(read(files.get(0)).length, Layering.DEFAULT.chunkRows(), job);
      for (String file : files.subList(0, Integer.parseInt(arguments[0]))) {
        partitioning.splitOn(read(file));
      }
      int[] starts = partitioning.finish();
      int[] arrived = partitioning.order();
      int[] reordered = arrived.clone();
      Reordering[] chunks = new Reordering[starts.length - 1];
      Arrays.setAll(chunks, chunk -> new Reordering(reordered, starts[chunk], starts[chunk + 1]));
      for (String file : files) {
        int[] ids = read(file);
        long[] sizes = new long[4];
        for (int chunk = 0; chunk < chunks.length; chunk++) {
          Coded plain = code(ids, arrived, starts[chunk], starts[chunk + 1]);
          Coded sorted = code(ids, reordered, starts[chunk], starts[chunk + 1]);
          chunks[chunk].sortBy(sorted);
          int entries = plain.dictionary().length;
          sizes[0] += entries;
          sizes[1] += ElementCodec.packedBytes(plain.elements().length, entries);
          sizes[2] += ElementCodec.encode(plain.elements(), entries).length;
          sizes[3] += ElementCodec.encode(sorted.elements(), entries).length;
        }
        System.out.println(Arrays.toString(sizes));
      }
    }
  }

  private static Coded code(int[] ids, int[] order, int from, int to) {
    return Coded.of(Arrays.stream(order, from, to).map(row -> ids[row]).toArray(), to - from);
  }

  private static int[] read(String file) throws IOException {
    IntBuffer stored =
        ByteBuffer.wrap(Files.readAllBytes(Path.of(file)))
            .order(ByteOrder.LITTLE_ENDIAN)
            .asIntBuffer();
    int[] ids = new int[stored.remaining()];
    stored.get(ids);
    return ids;
  }
}
