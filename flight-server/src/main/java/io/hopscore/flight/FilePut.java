package io.hopscore.flight;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Streams;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.engine.Upload;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.TableBatches;
import io.hopscore.load.Destination;
import io.hopscore.load.FileRoot;
import io.hopscore.load.LoadFlags;
import io.hopscore.load.Loader;
import io.hopscore.load.Misuse;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.Schema;

/**
 * A {@code DoPut} of files, which the command line's readers then load. Any client that may write
 * can send their bytes. Only the user whose own program started the server can name a directory
 * instead, and have it read there.
 */
final class FilePut implements Destination, Progress {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String FLAGS = "hopscore.flags";
  private static final String DIRECTORY = "hopscore.directory";
  private static final long NANOS_BETWEEN_REPORTS = 200_000_000;

  private final Placement placement;
  private final Map<String, String> metadata;
  private final Caller caller;
  private final Consumer<byte[]> answers;
  private final LoadFlags flags;
  private FileRoot root = FileRoot.HERE;
  private long reportedNanos = System.nanoTime();

  /** {@code answers} gets the progress, and then a report of each table, in JSON. */
  FilePut(
      Placement placement, Map<String, String> metadata, Caller caller, Consumer<byte[]> answers) {
    caller.session().user().checkWrites();
    this.placement = placement;
    this.metadata = metadata;
    this.caller = caller;
    this.answers = answers;
    this.flags = LoadFlags.parse(arguments(metadata), placement.table(), placement.mode());
    if (placement.lifetime() == Placement.Lifetime.STATEMENT && flags.unnests()) {
      throw HopscoreException.invalid(
          "The input of a statement is one table, so it has no --unnest.");
    }
  }

  void run(Incoming batches, BufferAllocator allocator) {
    String directory = metadata.get(DIRECTORY);
    if (directory == null) {
      try (SentFiles files = new SentFiles(caller.session().scratchDirectory())) {
        batches.forEach((batch, dictionaries) -> files.add(batch));
        batches.checkCommitMarker();
        load(files, allocator);
      }
    } else if (caller.session().user().readsFiles()) {
      batches.forEach((batch, dictionaries) -> {});
      batches.checkCommitMarker();
      load(FileRoot.at(Path.of(directory)), allocator);
    } else {
      throw new HopscoreException(
          HopscoreException.Code.UNAUTHORIZED,
          "This server does not read its own files for a client. Send their bytes.");
    }
  }

  @Override
  public Optional<Schema> schema(String table) {
    return caller.session().relations().stream()
        .filter(each -> each.name().equalsIgnoreCase(table))
        .findFirst()
        .map(each -> each.schema().get());
  }

  @Override
  public void store(String table, TableBatches rows) {
    VectorSchemaRoot batch = rows.getVectorSchemaRoot();
    Load load = Load.of(table, placement.mode()).uploadId(flags.uploadId());
    placement.place(
        table,
        metadata.getOrDefault(Calls.INPUTS, ""),
        caller,
        start -> {
          Upload upload = start.apply(load.declare(batch.getSchema()), rows);
          try {
            while (rows.loadNextBatch()) {
              caller.cancellation().check();
              upload.add(batch, rows);
            }
            return upload;
          } catch (RuntimeException | Error e) {
            upload.close();
            throw e;
          }
        });
  }

  @Override
  public void report(long rows, List<String> summary, List<String> notes) {
    ObjectNode report = JSON.createObjectNode().put("rows", rows);
    summary.forEach(report.putArray("summary")::add);
    notes.stream().map(root::shown).forEach(report.putArray("notes")::add);
    answer(report);
  }

  /** The readers know nothing of cancellation, so this is where it stops them. */
  @Override
  public synchronized void report(String step, long doneBytes, long totalBytes) {
    caller.cancellation().check();
    if (System.nanoTime() - reportedNanos > NANOS_BETWEEN_REPORTS) {
      reportedNanos = System.nanoTime();
      answer(
          JSON.createObjectNode()
              .put("step", step)
              .put("done", doneBytes)
              .put("total", totalBytes));
    }
  }

  private void load(FileRoot files, BufferAllocator allocator) {
    root = files;
    try {
      new Loader(flags, files, this, allocator).load(this);
    } catch (Misuse e) {
      throw HopscoreException.invalid(files.shown(String.valueOf(e.getMessage())));
    } catch (IOException e) {
      throw HopscoreException.io("read the files", e);
    } catch (HopscoreException e) {
      caller.cancellation().check();
      throw new HopscoreException(e.code(), files.shown(String.valueOf(e.getMessage())), e);
    }
  }

  private synchronized void answer(ObjectNode message) {
    answers.accept(message.toString().getBytes(java.nio.charset.StandardCharsets.UTF_8));
  }

  private static List<String> arguments(Map<String, String> metadata) {
    String form = "The metadata " + FLAGS + " must be a JSON list of the arguments of load.";
    try {
      JsonNode list = JSON.readTree(metadata.getOrDefault(FLAGS, ""));
      if (!list.isArray() || !Streams.stream(list).allMatch(JsonNode::isTextual)) {
        throw HopscoreException.invalid(form);
      }
      return Streams.stream(list).map(JsonNode::textValue).toList();
    } catch (JsonProcessingException e) {
      throw HopscoreException.invalid(form);
    }
  }
}
