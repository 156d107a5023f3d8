package io.hopscore.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Strings;
import com.google.common.io.MoreFiles;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.core.Cancellation;
import io.hopscore.engine.Prepared;
import io.hopscore.engine.Session;
import io.hopscore.engine.Upload;
import io.hopscore.ingest.file.FileBatches;
import io.hopscore.ingest.rdf.RdfSource;
import io.hopscore.ingest.text.TextOptions;
import io.hopscore.output.JsonTablePrinter;
import io.hopscore.output.ResultPrinter;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.arrow.vector.VectorLoader;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.eclipse.jetty.util.Fields;
import org.jspecify.annotations.Nullable;

/** Previews or loads a file that the page posts. It is kept in a temporary directory meanwhile. */
final class DroppedFiles {
  static final String PATH = "/page/load";

  private static final int PREVIEW_ROWS = 20;

  private DroppedFiles() {}

  /** With the parameter {@code table} it loads, and without it shows what it would. */
  static void answer(Exchange exchange) throws IOException {
    Fields parameters = Exchange.parameters(exchange.request());
    String name = Strings.nullToEmpty(parameters.getValue("file")).replaceAll("[^\\w.-]|^\\.", "_");
    Path directory = Files.createTempDirectory("hopscore-upload");
    Path file =
        directory.resolve(
            name.isEmpty() ? "file" : name.substring(Math.max(0, name.length() - 100)));
    try {
      if (RdfSource.isRdf(file)) {
        throw HopscoreException.invalid("The page loads tables. Load RDF with hopscore load.");
      }
      String table = parameters.getValue("table");
      Cancellation cancellation = exchange.cancellation();
      HeldOutput body = exchange.answer("application/json", false);

      exchange
          .session()
          .run(
              table == null ? "Preview of a file" : "Upload to " + table,
              "",
              cancellation,
              task -> {
                read(exchange, file, table, cancellation, new PrintStream(body, false, UTF_8));
                return task;
              });
      body.close();
    } catch (HopscoreException e) {
      throw new HopscoreException(
          e.code(), String.valueOf(e.getMessage()).replace(directory + File.separator, ""), e);
    } finally {
      Files.deleteIfExists(file);
      Files.delete(directory);
    }
  }

  private static void read(
      Exchange exchange,
      Path file,
      @Nullable String table,
      Cancellation cancellation,
      PrintStream out) {
    try {
      exchange.content().copyTo(MoreFiles.asByteSink(file));
      try (FileBatches batches =
          new FileBatches(List.of(file), TextOptions.DETECT, List.of(), exchange.allocator())) {
        VectorSchemaRoot root = batches.getVectorSchemaRoot();
        Session session = exchange.session();
        try (Upload upload =
            table == null
                ? session.input("input", root.getSchema(), batches, cancellation)
                : session.upload(
                    new Upload.Target(table, Load.Mode.CREATE),
                    root.getSchema(),
                    batches,
                    cancellation)) {
          while ((table != null || batches.rows() <= PREVIEW_ROWS) && batches.loadNextBatch()) {
            cancellation.check();
            upload.add(root, batches);
          }
          if (table == null) {
            preview(exchange, upload, batches.notes(), cancellation, out);
          } else {
            out.print("{\"rows\":" + upload.commit() + "}");
          }
        }
      }
    } catch (IOException e) {
      throw HopscoreException.io("receive the file", e);
    }
  }

  private static void preview(
      Exchange exchange,
      Upload rows,
      List<String> notes,
      Cancellation cancellation,
      PrintStream out)
      throws IOException {
    out.print("{\"notes\":" + Exchange.JSON.writeValueAsString(notes) + ",\"sample\":");
    ResultPrinter printer = new JsonTablePrinter(out, PREVIEW_ROWS);
    try (Prepared statement =
            exchange
                .session()
                .prepare(io.hopscore.engine.Request.allOf("input"), rows, cancellation);
        VectorSchemaRoot root = VectorSchemaRoot.create(statement.schema(), exchange.allocator())) {
      statement.run(
          exchange.allocator(),
          batch -> {
            new VectorLoader(root).load(batch);
            try {
              printer.print(root);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          });
      printer.finish(root);
    }
    out.print("}");
  }
}
