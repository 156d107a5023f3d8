package io.hopscore.ingest.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.Progress;
import java.io.BufferedWriter;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/**
 * Reads a sheet of an Excel workbook as CSV, with a line for each row. So its titles, header,
 * totals and types are found just as a text file's are.
 */
public final class Workbook {
  private static final String INDEX = "xl/workbook.xml";
  private static final String ZIP = "PK\3\4";
  private static final int MOST_INDEX_BYTES = 1 << 16;
  private static final int ROWS_PER_REPORT = 1 << 12;
  private static final Pattern FROM_1904 = Pattern.compile("date1904\\s*=\\s*[\"'](1|true)[\"']");
  private static final Pattern RECALCULATES =
      Pattern.compile("fullCalcOnLoad\\s*=\\s*[\"'](1|true)[\"']");
  private static final Pattern NEEDS_QUOTES = Pattern.compile("[,\"\r\n]|^ ");
  // A number is written without trailing zeros, so 1.10 was a text. Quotes keep it apart from 1.1.
  private static final Pattern TRAILING_ZERO = Pattern.compile("\\d+\\.\\d*0");

  /** A sheet as CSV. It is read several times, so it is kept, compressed. */
  public record Text(byte[] deflated) {
    InputStream open() {
      return new InflaterInputStream(new ByteArrayInputStream(deflated));
    }
  }

  /**
   * What is done with each row that has a value: its number from 1, and its cells up to the last.
   */
  private interface RowTaker {
    void take(int number, List<String> cells) throws IOException;
  }

  private final Sheet sheet;
  private final CellTexts texts;
  private final Collection<String> nulls;
  private final Progress progress;
  private int firstColumn = Integer.MAX_VALUE;
  private int endColumn;
  private int writtenRows;
  private boolean isAboveTable = true;

  private Workbook(Sheet sheet, CellTexts texts, Collection<String> nulls, Progress progress) {
    this.nulls = nulls;
    this.sheet = sheet;
    this.texts = texts;
    this.progress = progress;
  }

  /** Whether a file is an .xlsx or .xlsm workbook, whatever its name. */
  public static boolean isOne(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      if (!ZIP.equals(new String(in.readNBytes(ZIP.length()), ISO_8859_1))) {
        return false;
      }
    }
    try (ZipFile zip = new ZipFile(file.toFile())) {
      return zip.getEntry(INDEX) != null;
    } catch (ZipException e) {
      throw HopscoreException.invalid(
          "it starts as a zip archive or a spreadsheet does, but is damaged or cut short");
    }
  }

  public static Text read(Path file, TextOptions options, Progress progress) throws IOException {
    try (ReadableWorkbook book =
        new ReadableWorkbook(file.toFile(), new ReadingOptions(true, false))) {
      String index = index(file);
      // The library misses the spelling "1", which is Excel's own.
      boolean shiftsDates = FROM_1904.matcher(index).find() && !book.isDate1904();
      CellTexts texts =
          new CellTexts(
              shiftsDates,
              RECALCULATES.matcher(index).find(),
              Boolean.TRUE.equals(options.values().decimalComma()));
      return new Workbook(
              choose(book, options.form().sheet()), texts, options.values().nulls(), progress)
          .text();
    }
  }

  /** The start of the XML that lists the sheets and the workbook's settings. */
  private static String index(Path file) throws IOException {
    try (ZipFile zip = new ZipFile(file.toFile());
        InputStream index = zip.getInputStream(zip.getEntry(INDEX))) {
      return new String(index.readNBytes(MOST_INDEX_BYTES), UTF_8);
    }
  }

  private static Sheet choose(ReadableWorkbook book, @Nullable String wanted) throws IOException {
    List<Sheet> all = book.getSheets().toList();
    if (wanted != null) {
      Integer number = Ints.tryParse(wanted);
      return all.stream()
          .filter(sheet -> sheet.getName().equalsIgnoreCase(wanted))
          .findFirst()
          .or(
              () ->
                  all.stream().filter(s -> number != null && s.getIndex() + 1 == number).findAny())
          .orElseThrow(
              () ->
                  HopscoreException.invalid(
                      "it has no sheet %s. Its sheets are %s, and are numbered from 1"
                          .formatted(wanted, names(all))));
    }
    List<Sheet> filled = new ArrayList<>();
    for (Sheet sheet : all) {
      try (Stream<Row> rows = sheet.openStream()) {
        if (sheet.getVisibility() == SheetVisibility.VISIBLE
            && rows.anyMatch(row -> row.stream().anyMatch(CellTexts::isFilled))) {
          filled.add(sheet);
        }
      }
    }
    if (filled.size() != 1) {
      throw HopscoreException.invalid(
          filled.isEmpty()
              ? "none of its visible sheets has a value"
              : "it has the sheets " + names(filled) + ". Choose one with --sheet");
    }
    return filled.get(0);
  }

  private static String names(List<Sheet> sheets) {
    return String.join(", ", Lists.transform(sheets, Sheet::getName));
  }

  /** A row ends at its last value, so a first pass finds the columns that any row uses. */
  private Text text() throws IOException {
    forEachRow(
        (number, cells) -> {
          int first = 0;
          while (cells.get(first).isEmpty()) {
            first++;
          }
          firstColumn = Math.min(firstColumn, first);
          endColumn = Math.max(endColumn, cells.size());
        });
    texts.checkFormulasWereComputed();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (Writer out =
        new BufferedWriter(new OutputStreamWriter(new DeflaterOutputStream(bytes), UTF_8))) {
      forEachRow((number, cells) -> write(number, cells.subList(firstColumn, cells.size()), out));
    }
    return new Text(bytes.toByteArray());
  }

  private void write(int number, List<String> cells, Writer out) throws IOException {
    while (++writtenRows < number) {
      out.write('\n');
    }
    out.write(String.join(",", Lists.transform(cells, this::quoted)));
    // A title that is left as one field cannot be taken for a header with empty names.
    isAboveTable &= cells.size() == 1;
    out.write(",".repeat(isAboveTable ? 0 : endColumn - firstColumn - cells.size()) + "\n");
  }

  private String quoted(String text) {
    boolean keepsZero = TRAILING_ZERO.matcher(text).matches() && !nulls.contains(text);
    return keepsZero || NEEDS_QUOTES.matcher(text).find()
        ? '"' + text.replace("\"", "\"\"") + '"'
        : text;
  }

  private void forEachRow(RowTaker taker) throws IOException {
    try (Stream<Row> stream = sheet.openStream()) {
      int count = 0;
      for (Iterator<Row> rows = stream.iterator(); rows.hasNext(); count++) {
        Row row = rows.next();
        List<String> cells = new ArrayList<>();
        for (Cell cell : row) {
          cells.add(texts.of(cell));
        }
        while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
          cells.remove(cells.size() - 1);
        }
        if (!cells.isEmpty()) {
          taker.take(row.getRowNum(), cells);
        }
        if (count % ROWS_PER_REPORT == 0) {
          progress.report("Reading the sheet " + sheet.getName(), 0, 0);
        }
      }
    }
  }
}
