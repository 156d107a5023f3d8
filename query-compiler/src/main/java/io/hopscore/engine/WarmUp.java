package io.hopscore.engine;

import com.google.common.collect.Streams;
import com.google.common.util.concurrent.Uninterruptibles;
import io.hopscore.api.Load;
import io.hopscore.core.Cancellation;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.IntVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * Runs typical queries on a small transient table, so that the parser, Janino and the planner are
 * loaded and compiled before a user's first queries need them. It waits while clients keep the
 * engine busy, and ends once they have run enough to have warmed it themselves.
 */
public final class WarmUp {
  private static final int ROWS = 70_000;
  private static final int KEYS = 5_000;
  private static final int ROUNDS = 500;
  private static final String TOP = " ORDER BY score DESC, id LIMIT 20";
  private static final List<String> QUERIES =
      List.of(
          "SELECT y.a AS id, COUNT(*) AS score FROM input x JOIN input y ON x.b = y.b WHERE x.a = %d GROUP BY y.a"
              + TOP,
          "SELECT z.b AS id, SUM(x.w * y.w / (z.w + 1)) AS score FROM input x JOIN input y ON x.b = y.b"
              + " JOIN input z ON z.a = y.a WHERE x.a = %d AND x.w = 1 GROUP BY z.b",
          "SELECT b AS id, SUM(w) AS score FROM input WHERE a IN ((SELECT a FROM input WHERE b = 1)"
              + " INTERSECT (SELECT a FROM input WHERE b = %d)) GROUP BY b"
              + TOP,
          "SELECT a AS id, COUNT(*) AS score FROM input WHERE w IN (1, 3) AND b > %d GROUP BY a"
              + TOP,
          "SELECT a / 99 AS id, SUM(b) AS score FROM input WHERE w <> 2 AND a < 9 * %d GROUP BY 1");

  // All scores share these loops, and a job over all pairs is too short to wait for their
  // compilation.
  // A branch that none of these took would make the JIT compile its loop again.
  private static final int BATCH_ROUNDS = 12;
  private static final String PAIRS =
      " FROM input x JOIN input y ON x.b = y.b WHERE x.a < 400 AND ";
  private static final String BEST =
      " GROUP BY 1, 2 QUALIFY ROW_NUMBER() OVER (PARTITION BY x.a ORDER BY score DESC, y.a) <= 50";
  private static final List<String> BATCHES =
      List.of(
          "SELECT x.a, y.a AS id, SUM(SQRT(x.w + x.a) * SQRT(y.w + y.a)) / (y.a + 1) AS score"
              + PAIRS
              + "x.a <> y.a"
              + BEST,
          "SELECT x.a, y.a AS id, SUM(1 / SQRT(x.b) / SQRT(y.a + 1)) AS score"
              + PAIRS
              + "x.b > 40"
              + BEST,
          "SELECT x.a, y.a AS id, COUNT(*) AS score" + PAIRS + "x.b > 2" + BEST,
          "SELECT x.a, y.a AS id, SUM(x.w * y.w) AS score"
              + PAIRS
              + "x.a < y.a GROUP BY 1, 2 HAVING score >= 90",
          "SELECT c.a, c.b, s.score FROM input c LEFT JOIN (SELECT x.a, y.a AS id, SUM(1 / SQRT(x.b)) AS score"
              + PAIRS
              + "(x.a, y.a) IN (SELECT a, b FROM input) GROUP BY 1, 2) s ON s.a = c.a AND s.id = c.b");
  // Each click on a dashboard has new filters, and so has new shapes to plan.
  private static final int NEW_SHAPES = 1500;
  private static final String DRILL =
      "SELECT w, COUNT(*) AS n%1$d FROM input WHERE a <> %1$d AND b = 7 AND w > 0 GROUP BY 1 ORDER BY n%1$d DESC, 1 LIMIT 10";

  private static final Duration QUIET = Duration.ofMillis(200);
  private static final int ENOUGH_STATEMENTS = 1000;

  private WarmUp() {}

  /** Ends early, with an exception, if it is cancelled. */
  public static void run(Engine engine, BufferAllocator allocator, Cancellation cancellation) {
    AtomicLong served = new AtomicLong();
    engine.observe(outcome -> served.incrementAndGet());
    Schema schema =
        new Schema(
            Stream.of("a", "b", "w")
                .map(name -> Field.nullable(name, new ArrowType.Int(32, true)))
                .toList());
    Session session = engine.session(User.OWNER);
    DictionaryProvider none = new DictionaryProvider.MapDictionaryProvider();
    try (VectorSchemaRoot root = VectorSchemaRoot.create(schema, allocator);
        Upload input =
            session.input(
                "input", Load.create("input").cluster("b").declare(schema), none, cancellation)) {
      Random random = new Random(1);
      for (int row = 0; row < ROWS; row++) {
        ((IntVector) root.getVector(0)).setSafe(row, random.nextInt(KEYS));
        ((IntVector) root.getVector(1)).setSafe(row, (int) Math.pow(KEYS, random.nextDouble()));
        ((IntVector) root.getVector(2)).setSafe(row, 1 + random.nextInt(4));
      }
      root.setRowCount(ROWS);
      input.add(root, none);
      long seen = 0;
      for (String sql : statements()) {
        while (seen != served.get()) {
          seen = served.get();
          if (seen >= ENOUGH_STATEMENTS) {
            return;
          }
          cancellation.check();
          Uninterruptibles.sleepUninterruptibly(QUIET);
        }
        try (Prepared statement = session.prepare(new Request(sql), input, cancellation)) {
          statement.run(allocator, batch -> {});
        }
      }
    }
  }

  private static List<String> statements() {
    return Streams.concat(
            QUERIES.stream().map(query -> query.formatted(2)),
            Collections.nCopies(BATCH_ROUNDS, BATCHES).stream().flatMap(List::stream),
            IntStream.range(0, ROUNDS)
                .boxed()
                .flatMap(round -> QUERIES.stream().map(query -> query.formatted(2 + round % 100))),
            IntStream.range(0, NEW_SHAPES).mapToObj(DRILL::formatted))
        .toList();
  }
}
