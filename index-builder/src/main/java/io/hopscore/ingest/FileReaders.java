package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.core.HopscoreException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowFileReader;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.ipc.ArrowStreamReader;

/**
 * Opens a file as Arrow batches. Its format is told from its first bytes, and not from its name.
 */
final class FileReaders {
  private static final byte[] PARQUET = "PAR1".getBytes(UTF_8);
  private static final byte[] ARROW_FILE = "ARROW1".getBytes(UTF_8);
  private static final byte[] ARROW_STREAM = {-1, -1, -1, -1};

  private FileReaders() {}

  /** The reader of a Parquet or Arrow file; or nothing, if it is taken for text. */
  static Optional<ArrowReader> open(Path file, BufferAllocator allocator) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw HopscoreException.invalid(
          Files.exists(file) ? "it is not a regular file" : "there is no such file");
    }
    byte[] head;
    try (InputStream in = Files.newInputStream(file)) {
      head = in.readNBytes(ARROW_FILE.length);
    }
    if (startsWith(head, PARQUET)) {
      return Optional.of(new ParquetBatches(file, allocator));
    } else if (startsWith(head, ARROW_FILE)) {
      return Optional.of(new ArrowFileReader(Files.newByteChannel(file), allocator));
    } else if (startsWith(head, ARROW_STREAM)) {
      return Optional.of(
          new ArrowStreamReader(new BufferedInputStream(Files.newInputStream(file)), allocator));
    }
    return Optional.empty();
  }

  static boolean startsWith(byte[] bytes, byte[] prefix) {
    return bytes.length >= prefix.length
        && Arrays.equals(bytes, 0, prefix.length, prefix, 0, prefix.length);
  }
}
