package io.hopscore.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.hopscore.api.Hopscore;
import io.hopscore.api.HopscoreException;
import io.hopscore.auth.ListenerConfig;
import io.hopscore.client.HopscoreClient;
import io.hopscore.engine.Engine;
import io.hopscore.engine.Options;
import io.hopscore.flight.Server;
import io.hopscore.output.CsvPrinter;
import io.hopscore.web.WebServer;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.Callable;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

@Command(
    name = "demo",
    description = "Generates a small bibliography, uploads it over Flight, and queries it.")
final class DemoCommand implements Callable<Integer> {
  private static final int WARM_UP_RUNS = 30;
  private static final String SIMILAR_DOCUMENTS =
      """
      SELECT d.title, d.year, COUNT(*) AS shared_terms
      FROM doc_term a JOIN doc_term b ON a.term = b.term JOIN doc d ON d.id = b.doc
      WHERE a.doc = %1$d AND b.doc <> %1$d
      GROUP BY d.id, d.title, d.year ORDER BY shared_terms DESC, d.id LIMIT 5
      """;
  private static final String RELATED_AUTHORS =
      """
      SELECT p.name, ROUND(SUM(a.weight * b.weight / (2026 - d.year)), 1) AS score
      FROM doc_author me JOIN doc_term a ON a.doc = me.doc JOIN doc_term b ON b.term = a.term
      JOIN doc d ON d.id = b.doc JOIN doc_author them ON them.doc = b.doc
      JOIN author p ON p.id = them.author
      WHERE me.author = %1$d AND them.author <> %1$d
      GROUP BY p.id, p.name ORDER BY score DESC, p.id LIMIT 5
      """;

  @ParentCommand @Nullable Main main;

  @Option(
      names = "--serve",
      description =
          "Add a log, time series and a graph, and keep serving it all, with the web page.")
  boolean serve;

  @Option(
      names = "--port",
      description =
          "The port for --serve. Default: 8815. With 0, free ones are picked for both ports.")
  int port = 8815;

  @Option(names = "--web-port", paramLabel = "PORT", description = "The page's. Default: 8816.")
  int webPort = ServeCommand.WEB_PORT;

  @Override
  public Integer call() throws IOException, InterruptedException {
    PrintStream out = requireNonNull(main).out();
    Path store = Files.createTempDirectory("hopscore-demo");
    BufferAllocator allocator = new RootAllocator();
    try (Engine engine = new Engine(store, Options.defaults());
        Server server = new Server(engine, ListenerConfig.LOCAL, serve ? port : 0).warmUp()) {
      try (Hopscore backend = HopscoreClient.to(server.uri().toString()).connect(allocator)) {
        show(new Bibliography(allocator), backend, out);
        if (serve) {
          DemoExtras.add(backend, store, allocator);
        }
      }
      if (serve) {
        try (WebServer web =
            new WebServer(
                engine,
                server,
                ListenerConfig.LOCAL,
                port == 0 && webPort == ServeCommand.WEB_PORT ? 0 : webPort)) {
          out.println("page at " + web.uri() + "/");
          new StopSignal().await(server, out);
        }
      }
    } finally {
      delete(store);
    }
    return 0;
  }

  private static void show(Bibliography bibliography, Hopscore backend, PrintStream out)
      throws IOException {
    long start = System.nanoTime();
    long rows = bibliography.upload(backend);
    out.printf(
        Locale.ROOT,
        "Generated and uploaded %,d rows in %.1f s.%n%n",
        rows,
        (System.nanoTime() - start) / 1e9);
    ask("Documents similar to \"" + bibliography.title(0) + '"', SIMILAR_DOCUMENTS, backend, out);
    ask("Authors related to " + Bibliography.authorName(0), RELATED_AUTHORS, backend, out);
  }

  /** Times a query for source 0, after others have warmed its kernels. */
  private static void ask(String question, String sql, Hopscore backend, PrintStream out)
      throws IOException {
    for (int source = 1; source <= WARM_UP_RUNS; source++) {
      new CsvPrinter(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8), false)
          .printAll(backend.sql(sql.formatted(source)));
    }
    out.printf("%s:%n%n%s%n", question, sql.formatted(0).indent(2));
    long start = System.nanoTime();
    new TablePrinter(out, Long.MAX_VALUE).printAll(backend.sql(sql.formatted(0)));
    out.printf(Locale.ROOT, "Answered in %.1f ms.%n%n", (System.nanoTime() - start) / 1e6);
  }

  static void delete(Path store) {
    try {
      if (Files.exists(store)) {
        MoreFiles.deleteRecursively(store, RecursiveDeleteOption.ALLOW_INSECURE);
      }
    } catch (IOException e) {
      throw HopscoreException.io("delete " + store, e);
    }
  }
}
