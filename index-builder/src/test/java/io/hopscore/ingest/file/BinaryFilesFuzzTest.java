package io.hopscore.ingest.file;

import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import com.google.common.io.MoreFiles;
import io.hopscore.api.HopscoreException;
import io.hopscore.fragment.Layout;
import io.hopscore.ingest.ColumnSelection;
import io.hopscore.ingest.Failures;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.Source;
import io.hopscore.ingest.TableBatches;
import io.hopscore.ingest.TableBuilder;
import io.hopscore.ingest.text.TextOptions;
import io.hopscore.memory.Job;
import io.hopscore.memory.Jobs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;

/** Whatever its bytes, a Parquet or Arrow file loads, or is refused by name. */
class BinaryFilesFuzzTest {
  // A few bytes can stand for any number of rows.
  private static final long MOST_ROWS = 1 << 17;

  @FuzzTest
  void load(byte[] input) throws IOException {
    Path directory = Files.createTempDirectory("fuzz");
    Path file = Files.write(directory.resolve("input"), input);
    try {
      load(file, new RootAllocator(256 << 20));
    } catch (HopscoreException e) {
      assertThat(e).hasMessageStartingWith("Cannot load " + file + ": ");
    } finally {
      MoreFiles.deleteRecursively(directory);
    }
  }

  /** A list called "list" is unnested, if there is one. */
  private static void load(Path file, BufferAllocator allocator) throws IOException {
    Source source = new FileSource(List.of(file), TextOptions.DETECT, Progress.NONE, allocator);
    if (Failures.in(source, () -> FileReaders.isText(file))) {
      return;
    }
    ColumnSelection selection =
        new ColumnSelection(List.of("id"), List.of(), List.of(), List.of("list"));
    for (ColumnSelection.Part part : selection.parts(source)) {
      try (TableBatches batches = new TableBatches(source, part, allocator)) {
        build(batches, file.resolveSibling(""));
      }
    }
  }

  private static void build(TableBatches batches, Path scratch) {
    try (Job job = Jobs.in(scratch)) {
      VectorSchemaRoot root = batches.getVectorSchemaRoot();
      TableBuilder builder = new TableBuilder(root.getSchema(), batches, Layout.MOST_ROWS, job);
      while (batches.loadNextBatch() && batches.rows() < MOST_ROWS) {
        builder.add(root, batches);
      }
      assertThat(builder.finish().rows().types()).hasSameSizeAs(root.getFieldVectors());
    } catch (HopscoreException e) {
      throw batches.locate(e);
    }
  }
}
