package io.hopscore.chunk;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.encoding.ArrayReader;
import io.hopscore.encoding.ColumnInput;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Job;
import io.hopscore.memory.Jobs;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ChunkBuilderTest {
  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource({"0, 10, 100", "1, 10, 100", "5000, 7, 100", "200000, 65472, 100", "400000, 3000, 4"})
  void keepsEveryRowWholeInChunksOfBoundedSize(int rows, int chunkRows, int megabytes) {
    Random random = new Random(rows);
    int[][] columns = {
      IntStream.range(0, rows).toArray(),
      random.ints(rows, 0, 5).toArray(),
      random.ints(rows, 0, 300).toArray(),
      random.ints(rows, 0, Integer.MAX_VALUE - 1).toArray(),
      new int[rows]
    };
    try (Job job = Jobs.in(scratch, new Budget((long) megabytes << 20))) {
      Chunks chunks = build(columns, List.of(1, 2), chunkRows, job);
      int[] arrival = read(chunks, 0, rows);
      assertThat(IntStream.of(arrival).sorted().toArray()).isEqualTo(columns[0]);
      for (int column = 1; column < columns.length; column++) {
        int[] source = columns[column];
        assertThat(read(chunks, column, rows))
            .isEqualTo(IntStream.of(arrival).map(row -> source[row]).toArray());
      }
      for (int chunk = 0; chunk < chunks.count(); chunk++) {
        assertThat(chunks.rows(chunk)).isBetween(1, chunkRows);
        int[] ids = chunks.dictionary(chunk, 2);
        assertThat(ids)
            .isSorted()
            .startsWith(chunks.leastId(chunk, 2))
            .endsWith(chunks.greatestId(chunk, 2));
      }
      assertThat(chunks.columns().get(4).elements().length()).isZero();
    }
  }

  @Test
  void aLaterColumnSplitsOnlyRowsThatAgreeInTheEarlier() {
    int[][] columns = {{2, 1, 2, 3, 2, 2}, {9, 9, 4, 1, 8, 5}};
    try (Job job = Jobs.in(scratch)) {
      Chunks chunks = build(columns, List.of(0, 1), 2, job);
      assertThat(read(chunks, 0, 6)).containsExactly(1, 2, 2, 2, 2, 3);
      assertThat(read(chunks, 1, 6)).containsExactly(9, 4, 5, 8, 9, 1);
      assertThat(IntStream.range(0, chunks.count()).map(chunks::rows)).containsExactly(1, 2, 2, 1);
    }
  }

  @Test
  void elementsTakeTheFewestBits() {
    assertThat(ElementCodec.encode(new char[] {1, 0, 1}, 2)).containsExactly(0, 5);
    assertThat(ElementCodec.encode(new char[] {4, 0, 7}, 8)).containsExactly(0, 0xC4, 1);
  }

  private static Chunks build(int[][] columns, List<Integer> cluster, int chunkRows, Job job) {
    List<ColumnInput> inputs =
        Stream.of(columns)
            .map(
                ids ->
                    new ColumnInput(
                        () -> new ArrayReader(ids), IntStream.of(ids).max().orElse(0) + 1, null))
            .toList();
    return ChunkBuilder.build(inputs, columns[0].length, cluster, chunkRows, job);
  }

  private static int[] read(Chunks chunks, int column, int rows) {
    int[] ids = new int[rows];
    chunks.reader(column).read(0, rows, ids, 0);
    return ids;
  }
}
