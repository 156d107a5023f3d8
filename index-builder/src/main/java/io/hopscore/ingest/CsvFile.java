package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Throwables;
import de.siegmar.fastcsv.reader.AbstractBaseCsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import io.hopscore.core.HopscoreException;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.jspecify.annotations.Nullable;

/** A delimited text file, plain or gzipped, that can be read as rows any number of times. */
final class CsvFile {
  private static final byte[] GZIP = {0x1F, (byte) 0x8B};
  private static final List<Character> DELIMITERS = List.of(',', '\t', ';', '|');
  private static final int SAMPLE_ROWS = 100;

  /** The fields of a record. An unquoted field that spells null is null. */
  record Row(long line, List<@Nullable String> fields, BitSet quoted) {}

  private final Path path;
  private final Set<String> nulls;
  private final char delimiter;

  CsvFile(Path path, TextOptions options) throws IOException {
    this.path = path;
    this.nulls = Set.copyOf(options.nulls());
    Character given = options.delimiter();
    this.delimiter = given != null ? given : detectDelimiter();
  }

  Cursor open() throws IOException {
    return new Cursor(delimiter);
  }

  /** The delimiter that cuts most of the first rows into the same number of fields as the first. */
  private char detectDelimiter() throws IOException {
    char best = ',';
    long bestScore = 0;
    for (char candidate : DELIMITERS) {
      IntArrayList widths = new IntArrayList();
      try (Cursor cursor = new Cursor(candidate)) {
        for (Row row = cursor.next();
            row != null && widths.size() < SAMPLE_ROWS;
            row = cursor.next()) {
          widths.add(row.fields.size());
        }
      } catch (HopscoreException e) {
        // The rows before the fault still count, and reading in earnest will report it.
      }
      int width = widths.isEmpty() ? 0 : widths.getInt(0);
      long score =
          width < 2 ? 0 : widths.intStream().filter(each -> each == width).count() << 20 | width;
      if (score > bestScore) {
        best = candidate;
        bestScore = score;
      }
    }
    return best;
  }

  private Reader text() throws IOException {
    InputStream bytes = new BufferedInputStream(Files.newInputStream(path));
    bytes.mark(GZIP.length);
    boolean zipped = FileReaders.startsWith(bytes.readNBytes(GZIP.length), GZIP);
    bytes.reset();
    BOMInputStream marked =
        BOMInputStream.builder()
            .setInputStream(zipped ? new GZIPInputStream(bytes, 1 << 16) : bytes)
            .setByteOrderMarks(ByteOrderMark.UTF_8, ByteOrderMark.UTF_16LE, ByteOrderMark.UTF_16BE)
            .get();
    java.nio.charset.Charset charset =
        marked.hasBOM() ? java.nio.charset.Charset.forName(marked.getBOMCharsetName()) : UTF_8;
    return new InputStreamReader(marked, charset.newDecoder());
  }

  /** One reading of the file. */
  final class Cursor implements AutoCloseable {
    private final CsvReader<Row> reader;
    private final Iterator<Row> rows;
    private long line;

    private Cursor(char separator) throws IOException {
      reader =
          CsvReader.builder()
              .fieldSeparator(separator)
              .skipEmptyLines(false)
              .allowUnclosedQuote(false)
              .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
              .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
              .build(new RowBuilder(), text());
      rows = reader.iterator();
    }

    @Nullable Row next() {
      try {
        Row row = rows.hasNext() ? rows.next() : null;
        line = row == null ? line : row.line;
        return row;
      } catch (UncheckedIOException | CsvParseException e) {
        Throwable cause = Throwables.getRootCause(e);
        throw HopscoreException.invalid(
            "after line "
                + line
                + ", "
                + (cause instanceof CharacterCodingException
                    ? "the text is not UTF-8. Save it as UTF-8"
                    : cause.getMessage()));
      }
    }

    @Override
    public void close() throws IOException {
      reader.close();
    }
  }

  private final class RowBuilder extends AbstractBaseCsvCallbackHandler<Row> {
    private Row row = new Row(0, List.of(), new BitSet());

    @Override
    protected void handleBegin(long line) {
      row = new Row(line, new ArrayList<>(), new BitSet());
    }

    @Override
    protected void handleField(int index, char[] buffer, int offset, int length, boolean quoted) {
      String field = new String(buffer, offset, length);
      if (field.indexOf(0) >= 0) {
        throw HopscoreException.invalid(
            "a zero byte shows that this is not UTF-8 text, Parquet or Arrow");
      }
      row.fields.add(!quoted && (length == 0 || nulls.contains(field)) ? null : field);
      row.quoted.set(index, quoted);
    }

    @Override
    protected Row buildRecord() {
      if (row.fields.isEmpty()) {
        row.fields.add(null);
      }
      return row;
    }
  }
}
