package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Throwables;
import io.hopscore.core.Type;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random queries over tables that are sharded by random columns, or copied, against one engine that
 * has them whole. One table may be given as the input instead. For a longer run, see {@link
 * DifferentialTest}.
 */
class SplitDifferentialTest {
  private static final int QUERIES = Integer.getInteger("queries", 40);

  @TempDir Path directory;

  @ParameterizedTest
  @MethodSource("io.hopscore.engine.DifferentialTest#seeds")
  void answersAsOneEngineDoes(int seed) {
    Random random = new Random(seed);
    RandomSchema schema = new RandomSchema(random);
    RandomQueries queries = new RandomQueries(schema, random);
    TestTable source = schema.tables().get(random.nextInt(schema.tables().size()));
    TestTable input = seed % 3 == 0 ? source : null;
    List<String> faults = new ArrayList<>();
    int refused = 0;
    try (Engine whole = new Engine(directory.resolve("whole"), Options.defaults());
        TestCluster cluster =
            new TestCluster(
                directory,
                List.of(2, 3, 5).get(random.nextInt(3)),
                DifferentialTest.options(seed, random))) {
      for (TestTable table : schema.tables()) {
        table.loadInto(whole, null);
        int key = random.nextInt(random.nextBoolean() ? 1 : table.types().size());
        boolean sharded =
            Set.of(Type.INTEGER, Type.TEXT).contains(table.types().get(key))
                && random.nextInt(5) > 0;
        cluster.load(table, sharded ? key : -1, random.nextBoolean() ? 1 : 2e4);
      }
      for (int i = 0; i < QUERIES; i++) {
        String sql = queries.next();
        Answer expected = Answer.of(whole, sql);
        String split = input == null ? sql : sql.replaceAll("\\b" + input.name() + "\\b", "input");
        try {
          cluster
              .answer(split, input)
              .difference(expected, sql.contains("\nORDER BY"))
              .ifPresent(fault -> faults.add(split + "\n" + fault));
        } catch (RuntimeException e) {
          if (String.valueOf(e.getMessage()).startsWith("The query cannot be split")) {
            refused++;
          } else {
            faults.add(split + "\n" + Throwables.getStackTraceAsString(e));
          }
        }
      }
    }
    assertThat(faults.stream().sorted(Comparator.comparingInt(String::length)).limit(2))
        .as("seed %d", seed)
        .isEmpty();
    assertThat(refused).as("refusals").isLessThan(QUERIES / 2);
  }
}
