package io.hopscore.benchmarks;

import static java.util.Objects.requireNonNull;

import io.hopscore.api.Load;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Cancellation;
import io.hopscore.encoding.Encoding;
import io.hopscore.engine.Engine;
import io.hopscore.engine.Options;
import io.hopscore.engine.Upload;
import io.hopscore.engine.User;
import io.hopscore.ingest.Declarations;
import io.hopscore.ingest.file.FileBatches;
import io.hopscore.ingest.text.TextOptions;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.IntVector;
import org.apache.arrow.vector.types.pojo.Schema;

/** The PubMed-shaped tables that {@code benchmarks/run jmh} has written, and sources in them. */
final class Tables {
  private static final Path DIRECTORY = Path.of(System.getProperty("tables"));
  private static final Map<String, List<String>> KEYS =
      Map.of("doc", List.of("id"), "dt", List.of("doc", "term"), "da", List.of("doc", "author"));
  private static final int SOURCES = 8;

  private Tables() {}

  /** A store with the documents of {@code dt} in one encoding. It is loaded once for all forks. */
  static Engine open(Optional<Encoding> encoding, Options options) throws IOException {
    Engine engine =
        new Engine(DIRECTORY.resolve(encoding.map(Encoding::label).orElse("chosen")), options);
    for (String table :
        engine.session(User.OWNER).relations().isEmpty() ? KEYS.keySet() : Set.<String>of()) {
      try (BufferAllocator allocator = new RootAllocator();
          FileBatches file = read(table, allocator)) {
        Schema schema =
            new Schema(
                file.getVectorSchemaRoot().getSchema().getFields().stream()
                    .map(
                        field ->
                            table.equals("dt") && field.getName().equals("doc")
                                ? ArrowTypes.withEntry(
                                    field,
                                    Declarations.ENCODING,
                                    encoding.map(Encoding::label).orElse(null))
                                : field)
                    .toList());
        try (Upload upload =
            engine
                .session(User.OWNER)
                .upload(
                    new Upload.Target(table, Load.Mode.CREATE), schema, file, new Cancellation())) {
          while (file.loadNextBatch()) {
            upload.add(file.getVectorSchemaRoot(), file);
          }
          upload.commit();
        }
      }
    }
    return engine;
  }

  static int[] column(String table, String name) throws IOException {
    IntArrayList values = new IntArrayList();
    try (BufferAllocator allocator = new RootAllocator();
        FileBatches file = read(table, allocator)) {
      while (file.loadNextBatch()) {
        IntVector vector = (IntVector) file.getVectorSchemaRoot().getVector(name);
        IntStream.range(0, vector.getValueCount()).forEach(row -> values.add(vector.get(row)));
      }
    }
    return values.toIntArray();
  }

  /** Documents for SD, authors of 8 to 30 documents for AS, or the commonest term for HUB. */
  static int[] sources(String query) throws IOException {
    int[] values =
        query.equals("AS")
            ? column("da", "author")
            : column("dt", query.equals("SD") ? "doc" : "term");
    int[] rows = new int[IntStream.of(values).max().orElseThrow() + 1];
    IntStream.of(values).forEach(value -> rows[value]++);
    int most = IntStream.of(rows).max().orElseThrow();
    IntPredicate suits =
        query.equals("HUB") ? count -> count == most : count -> count >= 8 && count <= 30;
    int[] found =
        IntStream.range(0, rows.length)
            .filter(value -> suits.test(rows[value]))
            .limit(SOURCES)
            .toArray();
    return IntStream.range(0, SOURCES).map(i -> found[i % found.length]).toArray();
  }

  private static FileBatches read(String table, BufferAllocator allocator) {
    return new FileBatches(
        List.of(DIRECTORY.resolve(table)),
        TextOptions.DETECT,
        requireNonNull(KEYS.get(table)),
        allocator);
  }
}
