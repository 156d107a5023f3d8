package io.hopscore.ingest.file;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.ImmutableMap;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.text.Workbook;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;

/**
 * Opens a file as Arrow batches. Its format is told from its first bytes, and not from its name.
 */
final class FileReaders {
  private static final byte[] PARQUET = "PAR1".getBytes(UTF_8);
  private static final byte[] ENCRYPTED_PARQUET = "PARE".getBytes(UTF_8);
  private static final byte[] ARROW_FILE = "ARROW1\0\0".getBytes(UTF_8);

  private static final byte[] ARROW_STREAM = {-1, -1, -1, -1};
  private static final byte[] END_OF_STREAM = {-1, -1, -1, -1, 0, 0, 0, 0};
  private static final int MARK_BYTES = 16;
  // By a pattern of their first bytes.
  private static final ImmutableMap<String, String> OTHER_FORMATS =
      ImmutableMap.of(
          "FEA1\0", "in version 1 of Feather. Write it as version 2",
          "PK\3\4",
              "a zip archive, or a spreadsheet other than .xlsx. Unpack it, or save it as .xlsx or CSV",
          "\u00D0\u00CF\u0011\u00E0",
              "an old or encrypted Excel file, or another Office file. Save it as .xlsx or CSV",
          "BZh\\d1AY&SY|\u00FD7zXZ|\4\"M\u0018",
              "compressed, and not with gzip or zstd. Unpack it first",
          "SQLite format 3\0",
              "a SQLite database. Load it by itself, or with --jdbc jdbc:sqlite:FILE",
          "(?s)Obj\1|ORC[\0\21]|.{8}DUCK.\0", "an Avro, ORC or DuckDB file. Export it as Parquet");

  private FileReaders() {}

  /**
   * A sheet of a workbook counts as text, since it is read as the CSV that it would be saved as.
   */
  static boolean isText(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      throw HopscoreException.invalid(
          Files.exists(file) ? "it is not a regular file" : "there is no such file");
    }
    if (Workbook.isOne(file)) {
      return true;
    }
    byte[] head = bytes(file, 0);
    String marks = new String(head, ISO_8859_1);
    OTHER_FORMATS.forEach(
        (start, advice) -> {
          if (Pattern.compile(start).matcher(marks).lookingAt()) {
            throw HopscoreException.invalid("it is " + advice);
          }
        });
    if (startsWith(head, ENCRYPTED_PARQUET) && endsWith(file, ENCRYPTED_PARQUET)) {
      throw HopscoreException.invalid("it is encrypted Parquet, which hopscore cannot read");
    }
    // A header can start with PAR1 too, but then it goes on in letters.
    return startsWith(head, PARQUET)
        ? marks.matches("PAR1[\\t\\n\\r -~]+") && !endsWith(file, PARQUET)
        : !startsWith(head, ARROW_FILE) && !startsWith(head, ARROW_STREAM);
  }

  /** The columns of a file that is not text whose INT96 timestamps nanoseconds do not hold. */
  static Set<String> beyondNanos(Path file, BufferAllocator allocator) throws IOException {
    if (!startsWith(bytes(file, 0), PARQUET)) {
      return Set.of();
    }
    checkEnd(file, PARQUET, "Parquet");
    return ParquetBatches.beyondNanos(file, allocator);
  }

  /**
   * The reader of a file that is not text. It may leave out the columns that are not wanted.
   *
   * @param inMicros the columns that are {@link #beyondNanos} in some file of the table
   */
  static ArrowReader open(
      Path file, Predicate<String> wanted, Set<String> inMicros, BufferAllocator allocator)
      throws IOException {
    byte[] head = bytes(file, 0);
    if (startsWith(head, PARQUET)) {
      checkEnd(file, PARQUET, "Parquet");
      return new ParquetBatches(file, column -> wanted.test(column.getName()), inMicros, allocator);
    } else if (startsWith(head, ARROW_FILE)) {
      checkEnd(file, "ARROW1".getBytes(UTF_8), "an Arrow file");
      return IpcReaders.file(file, allocator);
    }
    checkEnd(file, END_OF_STREAM, "an Arrow stream");
    return IpcReaders.stream(file, allocator);
  }

  private static boolean startsWith(byte[] bytes, byte[] prefix) {
    return bytes.length >= prefix.length
        && Arrays.equals(bytes, 0, prefix.length, prefix, 0, prefix.length);
  }

  private static void checkEnd(Path file, byte[] mark, String format) throws IOException {
    if (!endsWith(file, mark)) {
      throw HopscoreException.invalid("it starts as " + format + " does, but its end is missing");
    }
  }

  private static boolean endsWith(Path file, byte[] mark) throws IOException {
    return Arrays.equals(bytes(file, Math.max(0, Files.size(file) - mark.length)), mark);
  }

  private static byte[] bytes(Path file, long position) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      in.skipNBytes(position);
      return in.readNBytes(MARK_BYTES);
    }
  }
}
