package io.hopscore.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Which rows a split query moves. {@link SplitDifferentialTest} checks the answers. */
class SplitStepsTest {
  private static final TestTable PAIRS =
      TestTable.of(
          "dt",
          "doc:INTEGER term:INTEGER",
          LongStream.range(0, 900).mapToObj(i -> List.<Object>of(i / 3, i % 50)).toList());

  @TempDir Path directory;

  @Test
  void onlyTheFrontierLeavesItsShard() {
    assertThat(
            steps(
                3,
                1,
                "SELECT b.doc, COUNT(*) FROM dt a JOIN dt b USING (term) WHERE a.doc = 7 GROUP BY 1"))
        .containsExactly(
            "Step 1: 3 tasks over dt; collected",
            "Step 2: 1 task over step 1; collected",
            "Step 3: 3 tasks over dt, step 2; the result");
  }

  @Test
  void aJoinOnTheShardKeyMovesNothing() {
    assertThat(steps(3, 1, "SELECT a.term, b.term FROM dt a JOIN dt b USING (doc)"))
        .containsExactly("Step 1: 3 tasks over dt; the result");
  }

  @Test
  void fewGroupsAreMergedInATree() {
    assertThat(steps(9, 1, "SELECT term, approx_count_distinct(doc) FROM dt GROUP BY 1"))
        .containsExactly(
            "Step 1: 9 tasks over dt; sent to 3 tasks",
            "Step 2: 3 tasks over step 1; collected",
            "Step 3: 1 task over step 2; the result");
  }

  @Test
  void manyGroupsAreMergedByKey() {
    assertThat(steps(3, 1e5, "SELECT term, COUNT(*) FROM dt GROUP BY 1"))
        .containsExactly(
            "Step 1: 3 tasks over dt; sent by key", "Step 2: 3 tasks over step 1; the result");
  }

  @Test
  void aHugeTableIsNotSentToEveryShard() {
    assertThatThrownBy(() -> steps(3, 1e7, "SELECT a.doc, b.doc FROM dt a JOIN dt b USING (term)"))
        .hasMessageContainingAll("cannot be split", "about 9,000,000,000 rows to every shard");
  }

  private List<String> steps(int shards, double scale, String sql) {
    try (TestCluster cluster = new TestCluster(directory, shards, Options.defaults())) {
      cluster.load(PAIRS, 0, scale);
      return cluster.split(sql, null).describe();
    }
  }
}
