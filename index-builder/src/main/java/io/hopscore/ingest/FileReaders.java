package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.core.HopscoreException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowFileReader;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.ipc.ArrowStreamReader;

/**
 * Opens a file as Arrow batches. Its format is told from its first bytes, and not from its name.
 */
public final class FileReaders {
  private static final byte[] PARQUET = "PAR1".getBytes(UTF_8);
  private static final byte[] ARROW_FILE = "ARROW1".getBytes(UTF_8);
  private static final byte[] ARROW_STREAM = {-1, -1, -1, -1};

  private FileReaders() {}

  /** The options matter only if the file is text. */
  public static ArrowReader open(Path file, TextOptions options, BufferAllocator allocator)
      throws IOException {
    if (!Files.isRegularFile(file)) {
      throw HopscoreException.invalid(
          Files.exists(file) ? "it is not a regular file" : "there is no such file");
    }
    byte[] head;
    try (InputStream in = Files.newInputStream(file)) {
      head = in.readNBytes(ARROW_FILE.length);
    }
    if (startsWith(head, PARQUET)) {
      return new ParquetBatches(file, allocator);
    } else if (startsWith(head, ARROW_FILE)) {
      return new ArrowFileReader(Files.newByteChannel(file), allocator);
    } else if (startsWith(head, ARROW_STREAM)) {
      return new ArrowStreamReader(new BufferedInputStream(Files.newInputStream(file)), allocator);
    }
    return new CsvBatches(new CsvFile(file, options), options, allocator);
  }

  static boolean startsWith(byte[] bytes, byte[] prefix) {
    return bytes.length >= prefix.length
        && Arrays.equals(bytes, 0, prefix.length, prefix, 0, prefix.length);
  }
}
