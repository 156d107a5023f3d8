package io.hopscore.ingest.file;

import io.hopscore.ingest.ColumnSelection;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.Source;
import io.hopscore.ingest.TableBatches;
import io.hopscore.ingest.text.TextOptions;
import java.nio.file.Path;
import java.util.List;
import org.apache.arrow.memory.BufferAllocator;

/** The batches of all the columns of some files, as one table's. */
public final class FileBatches extends TableBatches {
  /** If {@code keys} is empty, those that an Arrow file declares stand. */
  public FileBatches(
      List<Path> files, TextOptions options, List<String> keys, BufferAllocator allocator) {
    this(new FileSource(files, options, Progress.NONE, allocator), keys, allocator);
  }

  private FileBatches(Source source, List<String> keys, BufferAllocator allocator) {
    super(
        source,
        new ColumnSelection(keys, List.of(), List.of(), List.of()).parts(source).get(0),
        allocator);
  }
}
