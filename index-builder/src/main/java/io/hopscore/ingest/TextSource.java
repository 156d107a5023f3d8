package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.luben.zstd.ZstdInputStream;
import com.google.common.base.Utf8;
import io.hopscore.core.HopscoreException;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/** The characters of a file that is plain, gzip or zstd. It can be read any number of times. */
record TextSource(Path path, Charset charset) {
  static final Charset WINDOWS = Charset.forName("windows-1252");

  private static final byte[] GZIP = {0x1F, (byte) 0x8B};
  private static final byte[] ZSTD = {0x28, (byte) 0xB5, 0x2F, (byte) 0xFD};
  private static final int BUFFER_BYTES = 1 << 16;
  // Western words have a few accented letters among plain ones, and other scripts have long runs.
  private static final int LONGEST_WESTERN_RUN = 3;

  /** Without a given encoding, it reads the whole file, since one late byte can decide. */
  static TextSource of(Path path, @Nullable Charset given) throws IOException {
    try (InputStream in = bytes(path)) {
      return new TextSource(path, given != null ? given : detect(in));
    }
  }

  BufferedReader open() throws IOException {
    BufferedReader text =
        new BufferedReader(new InputStreamReader(bytes(path), charset.newDecoder()), BUFFER_BYTES);
    text.mark(1);
    if (text.read() != '\uFEFF') {
      text.reset();
    }
    return text;
  }

  List<String> firstLines(int count) throws IOException {
    List<String> lines = new ArrayList<>();
    try (BufferedReader text = open()) {
      for (String line = text.readLine();
          line != null && lines.size() < count;
          line = text.readLine()) {
        lines.add(line);
      }
    }
    return lines;
  }

  private static InputStream bytes(Path path) throws IOException {
    InputStream in = new BufferedInputStream(Files.newInputStream(path));
    in.mark(ZSTD.length);
    byte[] head = in.readNBytes(ZSTD.length);
    in.reset();
    return FileReaders.startsWith(head, GZIP)
        ? new GZIPInputStream(in, BUFFER_BYTES)
        : FileReaders.startsWith(head, ZSTD) ? new ZstdInputStream(in) : in;
  }

  private static Charset detect(InputStream in) throws IOException {
    byte[] block = new byte[BUFFER_BYTES];
    int size = in.readNBytes(block, 0, block.length);
    Charset wide = utf16(block, size);
    if (wide != null) {
      return wide;
    }
    HighBytes high = new HighBytes();
    for (; size > 0; size = in.readNBytes(block, 0, block.length)) {
      high.scan(block, size);
    }
    high.scan(new byte[] {'\n'}, 1);
    if (high.brokenLine > 0
        && (high.wellFormedRuns > high.brokenRuns || high.longestBroken > LONGEST_WESTERN_RUN)) {
      throw HopscoreException.invalid(
          "line "
              + high.brokenLine
              + " is not UTF-8, and the file does not look like Windows-1252. Name its encoding with --encoding");
    }
    return high.brokenLine > 0 ? WINDOWS : UTF_8;
  }

  /**
   * By its mark or, since separators and digits are ASCII, by a zero in every other byte of those.
   */
  private static @Nullable Charset utf16(byte[] head, int size) {
    int[] zeros = new int[2];
    for (int i = 0; i < size; i++) {
      zeros[i & 1] += head[i] == 0 ? 1 : 0;
    }
    int mark = size < 2 ? 0 : (head[0] & 0xFF) << 8 | (head[1] & 0xFF);
    if (mark == 0xFEFF || (zeros[0] > size / 16 && zeros[0] > 8 * zeros[1])) {
      return StandardCharsets.UTF_16BE;
    }
    return mark == 0xFFFE || (zeros[1] > size / 16 && zeros[1] > 8 * zeros[0])
        ? StandardCharsets.UTF_16LE
        : null;
  }

  /** Counts the runs of bytes beyond ASCII that are UTF-8, and those that are not. */
  private static final class HighBytes {
    private final ByteArrayOutputStream run = new ByteArrayOutputStream();
    private boolean inRun;
    private long line = 1;
    private long brokenLine;
    private long wellFormedRuns;
    private long brokenRuns;
    private int longestBroken;

    void scan(byte[] block, int size) {
      for (int i = 0; i < size; i++) {
        byte next = block[i];
        if (next <= '\n' || inRun) {
          add(next);
        }
      }
    }

    private void add(byte next) {
      if (next == 0) {
        throw HopscoreException.invalid(
            "line "
                + line
                + " has a zero byte, so this is not text, Parquet or Arrow. If it is text, name its --encoding");
      } else if (next < 0) {
        run.write(next);
      } else if (inRun) {
        endRun();
      }
      inRun = next < 0;
      line += next == '\n' ? 1 : 0;
    }

    private void endRun() {
      if (Utf8.isWellFormed(run.toByteArray())) {
        wellFormedRuns++;
      } else {
        brokenLine = brokenRuns++ == 0 ? line : brokenLine;
        longestBroken = Math.max(longestBroken, run.size());
      }
      run.reset();
    }
  }
}
