package io.hopscore.fragment;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.encoding.ArrayReader;
import io.hopscore.encoding.ColumnInput;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Jobs;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LayoutBuilderTest {
  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource({"0, 1, 100", "1, 2, 100", "5000, 3, 100", "5000, 100000, 100", "400000, 900, 3"})
  void sortsStablyByACompositeKeyInAsManyPassesAsMemoryNeeds(int rows, int keys, int megabytes) {
    Random random = new Random(rows);
    int[][] columns = {
      random.ints(rows, 0, 300).toArray(),
      random.ints(rows, 0, keys).toArray(),
      random.ints(rows, 0, 4).toArray(),
      IntStream.range(0, rows).toArray()
    };
    List<ColumnInput> inputs =
        Stream.of(columns)
            .map(
                ids ->
                    new ColumnInput(
                        () -> new ArrayReader(ids), IntStream.of(ids).max().orElse(0) + 1, null))
            .toList();
    List<Integer> expected =
        IntStream.range(0, rows)
            .boxed()
            .sorted(
                Comparator.<Integer>comparingInt(row -> columns[1][row])
                    .thenComparingInt(row -> columns[2][row])
                    .thenComparingInt(row -> columns[0][row]))
            .toList();
    try (Job job = Jobs.in(scratch, new Budget((long) megabytes << 20))) {
      Layout layout = LayoutBuilder.build(inputs, rows, List.of(1, 2, 0), job);
      for (int column = 0; column < columns.length; column++) {
        int[] source = columns[column];
        int[] read = new int[rows];
        layout.reader(column).read(0, rows, read, 0);
        assertThat(read).isEqualTo(expected.stream().mapToInt(row -> source[row]).toArray());
      }
    }
  }

  @Test
  void offsetTablesTakeTheFewestBytes() {
    try (Job job = Jobs.in(scratch)) {
      assertThat(Offsets.write(new int[] {0, 0, 1, 2, 3}, job.newSink()).length()).isEqualTo(8);
      assertThat(Offsets.write(new int[] {0, 0, 2, 255}, job.newSink()).length()).isEqualTo(12 + 4);
      Bytes wider = Offsets.write(new int[] {0, 0, 2, 256}, job.newSink());
      assertThat(wider.length()).isEqualTo(12 + 8);
      assertThat(IntStream.range(0, 4).map(new Offsets(wider)::start))
          .containsExactly(0, 0, 2, 256);
    }
  }
}
