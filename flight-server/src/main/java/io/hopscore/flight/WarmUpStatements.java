package io.hopscore.flight;

import java.util.ArrayList;
import java.util.List;

/**
 * Statements that reach the code which all queries share. They read a table {@code edges(a, b, w,
 * label)}.
 */
final class WarmUpStatements {
  private static final int ROUNDS = 40;
  private static final int INTERPRETED_ROUNDS = 10;
  private static final int ROUNDS_PER_BATCH = 5;
  private static final String NODES =
      "CREATE TABLE nodes AS SELECT a AS id, 'node ' || a AS name FROM edges GROUP BY a";
  private static final String TOP = " ORDER BY score DESC, id LIMIT 20";
  private static final String PAIRS = " FROM edges x JOIN edges y ON x.b = y.b";
  private static final String DEGREES =
      "WITH d AS (SELECT a, COUNT(*) AS n FROM edges GROUP BY a) ";

  // From one source, which is another in each round.
  private static final List<String> QUERIES =
      List.of(
          "SELECT y.a AS id, COUNT(*) AS score"
              + PAIRS
              + " WHERE x.a = %1$d AND y.a <> x.a GROUP BY y.a"
              + TOP,
          "SELECT n.name AS id, SUM(x.w * y.w) AS score"
              + PAIRS
              + " JOIN nodes n ON n.id = y.a JOIN nodes s ON s.id = x.a WHERE s.name = 'node %1$d' GROUP BY n.name"
              + TOP,
          DEGREES
              + "SELECT y.a AS id, COUNT(*) / SQRT(s.n * t.n) AS score"
              + PAIRS
              + " JOIN d s ON s.a = x.a JOIN d t ON t.a = y.a WHERE x.a = %1$d GROUP BY y.a, s.n, t.n"
              + TOP,
          DEGREES
              + "SELECT y.label AS id, SUM(1 / LN(1 + n)) AS score FROM edges x JOIN d USING (a) JOIN edges y USING (a) WHERE x.b IN (%1$d, 200, 300) AND y.label NOT IN (SELECT label FROM edges WHERE a = %1$d) GROUP BY y.label"
              + TOP,
          "SELECT b AS id, SUM(w) AS score FROM edges WHERE a IN ((SELECT a FROM edges WHERE b = 1) INTERSECT (SELECT a FROM edges WHERE b = %1$d)) GROUP BY b"
              + TOP,
          "SELECT id, COALESCE(p.n, 0) / MAX(q.n) OVER () AS score FROM (SELECT a AS id, COUNT(DISTINCT label) AS n FROM edges WHERE b = %1$d GROUP BY a) p FULL JOIN (SELECT a AS id, SUM(w) AS n FROM edges WHERE b = %1$d + 1 GROUP BY a) q USING (id)"
              + TOP,
          "WITH RECURSIVE r(id, hops) AS (SELECT b, 0 FROM edges WHERE a = %1$d UNION SELECT b, hops + 1 FROM r JOIN edges ON a = id WHERE w = 1 AND hops < 3) SELECT id, MIN(hops) AS score FROM r GROUP BY id"
              + TOP,
          "SELECT label AS id, SUM(b) AS score FROM edges WHERE w <> 2 AND a < 9 * %1$d GROUP BY 1");

  // A job over all pairs is too short to wait for the compilation of its loops. A branch that none
  // of these took would make the JIT compile a loop again.
  private static final String MANY = PAIRS + " WHERE x.a < 400 AND ";
  private static final String BEST =
      " GROUP BY 1, 2 QUALIFY ROW_NUMBER() OVER (PARTITION BY x.a ORDER BY score DESC, y.a) <= 50";
  private static final List<String> BATCHES =
      List.of(
          "SELECT x.a, y.a AS id, SUM(SQRT(x.w + x.a) * SQRT(y.w + y.a)) / (y.a + 1) AS score"
              + MANY
              + "x.a <> y.a"
              + BEST,
          "SELECT x.a, y.a AS id, SUM(1 / SQRT(x.b) / SQRT(y.a + 1)) AS score"
              + MANY
              + "x.b > 40"
              + BEST,
          "SELECT x.a, y.a AS id, COUNT(*) AS score" + MANY + "x.b > 2" + BEST,
          "SELECT x.a, y.a AS id, SUM(x.w * y.w) AS score"
              + MANY
              + "x.a < y.a GROUP BY 1, 2 HAVING score >= 90",
          "SELECT c.a, c.b, s.score FROM edges c LEFT JOIN (SELECT x.a, y.a AS id, SUM(1 / SQRT(x.b)) AS score"
              + MANY
              + "(x.a, y.a) IN (SELECT a, b FROM edges) GROUP BY 1, 2) s ON s.a = c.a AND s.id = c.b");

  // Each click on a dashboard has new filters, and so has new shapes to plan.
  private static final int SHAPES_PER_ROUND = 8;
  private static final String DRILL =
      "SELECT w, COUNT(*) AS n%1$d FROM edges WHERE a <> %1$d AND label = 'label 7' AND w > 0 GROUP BY 1 ORDER BY n%1$d DESC, 1 LIMIT 10";

  // Each is a new shape over few rows, and so is interpreted.
  private static final String FEW = "CREATE TABLE few AS SELECT * FROM edges WHERE a < 4";
  private static final String INTERPRETED =
      "SELECT upper(x.label) AS c%1$d, COUNT(*), SUM(x.w * 1.5e0 + y.b), MAX(COALESCE(y.a, x.a %% 7)) FROM few x LEFT JOIN few y ON y.b = x.b AND (y.w < x.w OR y.a IN (1, 2)) WHERE x.b > 0 GROUP BY 1, x.a%2$s HAVING COUNT(*) > 0";

  private WarmUpStatements() {}

  /** The most useful come first, since clients may cut the rest short. */
  static List<String> all() {
    List<String> all = new ArrayList<>(List.of(NODES, FEW));
    for (int round = 1; round <= ROUNDS; round++) {
      for (String query : QUERIES) {
        all.add(query.formatted(round));
      }
      if (round <= INTERPRETED_ROUNDS) {
        all.add(INTERPRETED.formatted(round, " + x.w".repeat(round)));
      }
    }
    for (int round = 1; round <= ROUNDS; round++) {
      all.addAll(round % ROUNDS_PER_BATCH == 1 ? BATCHES : List.of());
      for (int shape = 0; shape < SHAPES_PER_ROUND; shape++) {
        all.add(DRILL.formatted(all.size()));
      }
    }
    return all;
  }
}
