package io.hopscore.ingest.text;

import io.hopscore.api.HopscoreException;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.apache.commons.compress.compressors.CompressorException;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;

/**
 * The characters of a file that is plain, gzip or zstd. It can be read any number of times. Each
 * {@code position} is told how many of the file's own bytes have been read.
 *
 * @param sheet if the file is a workbook, the sheet whose text stands for it
 */
public record TextSource(Path path, Charset charset, Workbook.@Nullable Text sheet) {
  static final LongConsumer UNWATCHED = position -> {};

  private static final Set<String> COMPRESSIONS =
      Set.of(CompressorStreamFactory.GZIP, CompressorStreamFactory.ZSTANDARD);
  private static final int BUFFER_BYTES = 1 << 16;
  // No more than the parsers ask for at a time, so that their reads pass the buffer by.
  private static final int BUFFER_CHARS = 1 << 12;
  private static final int SAMPLE_LINES = 300;
  private static final int SAMPLE_CHARS = 1 << 22;

  TextSource(Path path, Charset charset) {
    this(path, charset, null);
  }

  public static TextSource of(Path path, @Nullable Charset given, LongConsumer position)
      throws IOException {
    if (given != null) {
      return new TextSource(path, given);
    }
    try (InputStream in = bytes(path, position)) {
      return new TextSource(path, EncodingSample.charsetOf(in));
    } catch (FileSystemException e) {
      throw e;
    } catch (IOException e) {
      throw damaged("", e);
    }
  }

  /** The bytes of a file, decompressed if it is gzip or zstd. */
  public static InputStream bytes(Path path, LongConsumer position) throws IOException {
    AtomicLong read = new AtomicLong();
    InputStream in =
        new BufferedInputStream(
            BoundedInputStream.builder()
                .setInputStream(Files.newInputStream(path))
                .setAfterRead(count -> position.accept(read.addAndGet(Math.max(0, count))))
                .get(),
            BUFFER_BYTES);
    try {
      return new CompressorStreamFactory(/* decompressUntilEOF= */ true)
          .createCompressorInputStream(in, COMPRESSIONS);
    } catch (CompressorException e) {
      // Without a cause, it says only that the file is not compressed.
      if (e.getCause() == null) {
        return in;
      }
      in.close();
      throw damaged("", e);
    }
  }

  /** Starts after a byte order mark, and after some lines. */
  BufferedReader open(int skip, LongConsumer position) throws IOException {
    // Unlike a charset, a decoder fails at bytes that it cannot decode.
    BufferedReader text =
        new BufferedReader(
            new InputStreamReader(
                sheet == null ? bytes(path, position) : sheet.open(), charset.newDecoder()),
            BUFFER_CHARS);
    int line = 0;
    try {
      text.mark(1);
      if (text.read() != '\uFEFF') {
        text.reset();
      }
      while (line < skip && text.readLine() != null) {
        line++;
      }
      return text;
    } catch (IOException e) {
      text.close();
      throw failure(line + 1L, e);
    }
  }

  /** The first lines after those that are skipped. The last may be cut short. */
  public List<String> sample(int skip) throws IOException {
    StringBuilder sample = new StringBuilder();
    int lines = 0;
    try (BufferedReader text = open(skip, UNWATCHED)) {
      for (int last = 0, next;
          lines < SAMPLE_LINES && sample.length() < SAMPLE_CHARS && (next = text.read()) >= 0;
          last = next) {
        sample.append((char) next);
        lines += next == '\r' || (next == '\n' && last != '\r') ? 1 : 0;
      }
    } catch (IOException e) {
      throw failure(1L + skip + lines, e);
    }
    return sample.toString().lines().toList();
  }

  /** Explains why reading failed. Characters are decoded some lines ahead of their use. */
  HopscoreException failure(long line, IOException cause) {
    String where = "at line " + line + " or soon after, ";
    return cause instanceof CharacterCodingException
        ? HopscoreException.invalid(
            where
                + "the text is not "
                + charset
                + ". Name its encoding with --encoding, such as windows-1252")
        : damaged(where, cause);
  }

  private static HopscoreException damaged(String where, IOException cause) {
    return HopscoreException.invalid(
        where
            + "it is damaged or cut short"
            + (cause instanceof EOFException ? "" : " (" + cause.getMessage() + ")"));
  }
}
