package io.hopscore.engine;

import io.hopscore.core.Limits;
import io.hopscore.exec.Tuning;
import io.hopscore.plan.rule.Rules;
import io.hopscore.plan.rule.Tactic;
import io.hopscore.store.change.Layering;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** A small store of documents, terms and authors, shaped so that each kind of kernel is chosen. */
final class Library {
  static final String SIMILAR =
      "SELECT b.doc, COUNT(*) AS n FROM dt a JOIN dt b ON a.term = b.term WHERE a.doc = %s GROUP BY b.doc";
  static final String RELATED =
      """
      SELECT y.author, SUM(a.weight * b.weight / (2030 - d.year)) AS score
      FROM da x JOIN dt a ON a.doc = x.doc JOIN dt b ON b.term = a.term JOIN doc d ON d.id = b.doc
      JOIN da y ON y.doc = b.doc WHERE x.author = %s GROUP BY y.author""";

  private Library() {}

  static Engine open(Path directory, Options options) {
    Random random = new Random(7);
    List<List<Object>> docs = new ArrayList<>();
    List<List<Object>> terms = new ArrayList<>();
    List<List<Object>> authors = new ArrayList<>();
    for (long doc = 0; doc < 3000; doc++) {
      docs.add(List.of(doc, 2000L + random.nextInt(25), "Title " + doc));
      for (int i = 0; i < 4; i++) {
        terms.add(
            List.of(
                doc,
                10L * i + (long) (10 * Math.pow(random.nextDouble(), 2)),
                1 + random.nextDouble()));
      }
      authors.add(List.of(doc, (long) random.nextInt(500)));
      authors.add(List.of(doc, 500L + random.nextInt(500)));
    }
    Engine engine = new Engine(directory, options);
    TestTable.of("doc", "id:INTEGER year:INTEGER Title:TEXT", docs).loadInto(engine, null);
    TestTable.of("dt", "doc:INTEGER term:INTEGER weight:DOUBLE", terms).loadInto(engine, null);
    TestTable.of("da", "doc:INTEGER author:INTEGER", authors).loadInto(engine, null);
    return engine;
  }

  /** For the generated kernels, which chains would take the place of on tables this small. */
  static Options tuned(int threads, int windowIds, int partEdges, Tactic... forbidden) {
    return new Options(
        threads,
        1 << 30,
        Limits.OWNER,
        Layering.DEFAULT,
        new Tuning(windowIds, partEdges, Long.MAX_VALUE),
        Rules.ALL.without("ScoreChains").without(Tactic.INTERPRETING).without(forbidden));
  }

  /** The tactics to forbid, so that every hop from a frontier is run in one way. */
  static Tactic[] allBut(Tactic way) {
    return Stream.of(Tactic.PUSHING, Tactic.PULLING, Tactic.PIPELINING)
        .filter(other -> other != way)
        .toArray(Tactic[]::new);
  }
}
