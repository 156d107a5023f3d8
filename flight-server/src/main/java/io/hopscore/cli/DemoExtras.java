package io.hopscore.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.api.Hopscore;
import io.hopscore.api.Load;
import io.hopscore.ingest.ColumnSelection;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.Source;
import io.hopscore.ingest.TableBatches;
import io.hopscore.ingest.rdf.RdfSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.arrow.memory.BufferAllocator;

/**
 * What the demo adds to its bibliography for the web page: a log of downloads, sensors and a graph.
 */
final class DemoExtras {
  // Rows n from 0, each with four numbers that look random and lie between 0 and 1.
  private static final String DRAWS =
      """
      WITH RECURSIVE r(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM r WHERE i < 499),
      counted AS (SELECT x.i * 500 + y.i + 1 AS n FROM r x, r y),
      draws AS (SELECT n - 1 AS n, abs(sin(n * 12.9898)) * 43758.5 % 1 AS a, abs(sin(n * 78.233)) * 24634.6 % 1 AS b,
        abs(sin(n * 37.719)) * 51337.1 % 1 AS c, abs(sin(n * 4.1414)) * 31415.9 % 1 AS d FROM counted)
      """;
  private static final String DOWNLOADS =
      "CREATE TABLE downloads (CLUSTER (country, device)) AS "
          + DRAWS
          + """
      SELECT epoch_ms(1735689600000 + floor(sqrt(n / 250000) * 31536000)::BIGINT * 1000) AS time,
        split_part('Brazil,India,Germany,Japan,Kenya,Canada,France,Mexico,Norway,Egypt,Chile,Korea', ',', 1 + floor(a * a * 12)::INT) AS country,
        split_part('laptop,phone,tablet,crawler', ',', 1 + floor(pow(b, 2.5 - 2 * a) * 4)::INT) AS device,
        split_part('PDF,HTML,EPUB,BibTeX', ',', 1 + floor((c * c + b * b) * 2)::INT) AS format,
        split_part('search,citation,newsletter,direct,social', ',', 1 + floor(d * c * 5)::INT) AS referrer,
        floor(40 + 90 * b * b - 120 * (0.5 + a) * ln(1 - d * c))::INT AS latency_ms
      FROM draws
      """;
  private static final String SENSORS =
      "CREATE SERIES TABLE sensors AS "
          + DRAWS
          + """
      SELECT sensor, epoch_ms(1735689600000 + n * 60000) AS time,
        level + daily * sin(n * 2 * pi() / 14400) + slow * sin(n / 31000) + drift * sin(n / 5200 + level) + 0.8 * (a - 0.5) * noise + 0.8 * (b - 0.5) * (1 - noise) AS reading
      FROM draws, (VALUES ('greenhouse', 24, 3, 4, 1, 1), ('roof', 12, 4, 7, 2, 0), ('cellar', 9, 0.3, -2, 1, 0.5), ('library', 20, 1, 1, 1.5, 0.8))
        s(sensor, level, daily, slow, drift, noise)
      """;

  private DemoExtras() {}

  static void add(Hopscore backend, Path scratch, BufferAllocator allocator) throws IOException {
    backend.sql(DOWNLOADS).close();
    backend.sql(SENSORS).close();
    Path file =
        Files.writeString(scratch.resolve("groups.ttl"), Bibliography.groupsAsTurtle(), UTF_8);
    Source graph = new RdfSource(List.of(file), "", Progress.NONE, allocator);
    try (TableBatches triples =
        new TableBatches(
            graph,
            new ColumnSelection(List.of(), List.of(), List.of(), List.of()).parts(graph).get(0),
            allocator)) {
      backend.load(Load.create("research"), triples);
    }
    Files.delete(file);
  }
}
