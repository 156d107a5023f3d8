package io.hopscore.web;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.google.common.base.Throwables;
import com.google.common.io.MoreFiles;
import com.google.common.primitives.Ints;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.engine.ScratchDirectory;
import io.hopscore.engine.Upload;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.TableBatches;
import io.hopscore.ingest.rdf.RdfSource;
import io.hopscore.load.Destination;
import io.hopscore.load.FileRoot;
import io.hopscore.load.LoadFlags;
import io.hopscore.load.Loader;
import io.hopscore.load.Misuse;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * Previews or loads a file that the page posts, through the loader of the command {@code load}.
 * With the parameter {@code table} it loads, and without it shows what it would.
 */
final class DroppedFiles implements Destination, FileRoot, Progress {
  static final String PATH = "/page/load";

  private static final String SAVED_PREFIX = "dropped-";
  private static final int LONGEST_NAME = 100;
  private static final int MOST_COLUMN_BYTES = 1 << 22;

  /** What a person has said of the columns. As flags, their names would be cut at any comma. */
  record Columns(List<String> names, Map<String, String> types, List<String> excluded) {
    Columns {
      names = List.copyOf(names);
      types = Map.copyOf(types);
      excluded = List.copyOf(excluded);
    }
  }

  private final Exchange exchange;
  private final String table;
  private final String givenName;
  private final Path file;
  private final Map<String, Object> answer = new HashMap<>();

  private DroppedFiles(Exchange exchange, Path directory) {
    this.exchange = exchange;
    this.table = exchange.parameter("table");
    String given = exchange.parameter("file");
    this.givenName = given.isEmpty() ? "file" : given;
    // The ending tells the format. The prefix lets a message's mention of the file be found.
    String safe = givenName.replaceAll("[^\\w.-]", "_");
    this.file =
        directory.resolve(SAVED_PREFIX + safe.substring(Math.max(0, safe.length() - LONGEST_NAME)));
  }

  static void answer(Exchange exchange) throws IOException {
    Map<String, Object> answer;
    try (ScratchDirectory scratch = exchange.session().scratchDirectory()) {
      DroppedFiles dropped = new DroppedFiles(exchange, scratch.path());
      String listedAs =
          dropped.table.isEmpty() ? "Preview of a file" : "Upload to " + dropped.table;
      answer =
          exchange.session().run(listedAs, "", exchange.cancellation(), task -> dropped.read());
    }
    exchange.answerJson(answer);
  }

  @Override
  public Optional<Schema> schema(String name) {
    // The upload refuses a name that is taken, in words that name no flag.
    return Optional.empty();
  }

  @Override
  public void store(String name, TableBatches batches) throws IOException {
    VectorSchemaRoot root = batches.getVectorSchemaRoot();
    try (Upload upload =
        table.isEmpty()
            ? exchange
                .session()
                .input(Preview.TABLE, root.getSchema(), batches, exchange.cancellation())
            : exchange
                .session()
                .upload(
                    new Upload.Target(table, Load.Mode.CREATE),
                    root.getSchema(),
                    batches,
                    exchange.cancellation())) {
      while ((!table.isEmpty() || batches.rows() <= Preview.ROWS) && batches.loadNextBatch()) {
        exchange.cancellation().check();
        upload.add(root, batches);
      }
      if (table.isEmpty()) {
        answer.put("sample", Preview.of(upload, root.getSchema(), exchange));
      } else {
        answer.put("rows", upload.commit());
      }
    }
  }

  @Override
  public void report(long rows, List<String> summary, List<String> notes) {
    answer.put("notes", notes.stream().map(this::shown).toList());
  }

  /** The readers know nothing of cancellation, so this is where it stops them. */
  @Override
  public void report(String step, long doneBytes, long totalBytes) {
    exchange.cancellation().check();
  }

  @Override
  public Path base() {
    return file.resolveSibling("");
  }

  /** No flag can name any other file. */
  @Override
  public Path resolve(String name) {
    return file;
  }

  /** Calls the file by the name that it was dropped with, and not by that of its saved copy. */
  @Override
  public String shown(String message) {
    return message
        .replace(base() + File.separator, "")
        .replace(String.valueOf(file.getFileName()), givenName);
  }

  @Override
  public boolean reachesDatabases() {
    return false;
  }

  private Map<String, Object> read() {
    if (RdfSource.isRdf(file)) {
      throw HopscoreException.invalid("The page loads tables. Load RDF with hopscore load.");
    }
    try {
      Columns columns = receive();
      Loader loader = new Loader(flags(columns), this, this, exchange.allocator());
      loader.load(this);
      answer.put("isText", loader.hasReadText());
      return answer;
    } catch (Misuse e) {
      throw HopscoreException.invalid(shown(String.valueOf(e.getMessage())));
    } catch (IOException e) {
      throw HopscoreException.io("receive the file", e);
    } catch (HopscoreException e) {
      // A reader words a cancellation as a fault of its file.
      if (Throwables.getRootCause(e) instanceof HopscoreException cause
          && cause.code() == HopscoreException.Code.CANCELLED) {
        throw cause;
      }
      throw new HopscoreException(e.code(), shown(String.valueOf(e.getMessage())), e);
    }
  }

  /** Saves the file. It follows as many bytes of JSON as the parameter {@code columns} says. */
  private Columns receive() throws IOException {
    Integer length = Ints.tryParse(exchange.parameter("columns"));
    int start = length == null ? 0 : Ints.constrainToRange(length, 0, MOST_COLUMN_BYTES);
    exchange.content().slice(start, Long.MAX_VALUE).copyTo(MoreFiles.asByteSink(file));
    try {
      return start == 0
          ? new Columns(List.of(), Map.of(), List.of())
          : Exchange.JSON.readValue(exchange.content().slice(0, start).read(), Columns.class);
    } catch (JsonProcessingException e) {
      throw HopscoreException.invalid("The names and types before the file cannot be read.");
    }
  }

  private LoadFlags flags(Columns columns) {
    List<String> arguments =
        new ArrayList<>(Exchange.parameters(exchange.request()).getValuesOrEmpty("flag"));
    arguments.add(String.valueOf(file.getFileName()));
    LoadFlags flags =
        LoadFlags.parse(arguments, table.isEmpty() ? Preview.TABLE : table, Load.Mode.CREATE);
    if (flags.unnests()) {
      throw HopscoreException.invalid("The page loads a file as one table, so it has no --unnest.");
    }
    return flags.withColumns(columns.names, columns.types, columns.excluded);
  }
}
