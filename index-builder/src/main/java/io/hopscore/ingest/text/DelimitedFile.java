package io.hopscore.ingest.text;

import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.text.TextOptions.Uneven;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;

/** A CSV or TSV file. */
public final class DelimitedFile implements TextFile {
  /** What can be done to a record that the user should hear of. */
  private enum Mending {
    EMPTY("Left out %,d row%s of empty fields, from line %d."),
    REPEATED("Left out %,d repeat%s of the header, from line %d."),
    SKIPPED("Left out %,d uneven row%s, from line %d."),
    PADDED("Added nulls to %,d short row%s, from line %d.");

    private final String note;

    Mending(String note) {
      this.note = note;
    }
  }

  private record Tally(long rows, long firstLine) {}

  private static final String CODE_FENCE = "```";
  private static final String DOS_END = "\u001A";

  private final TextSource source;
  private final TextOptions options;
  private final Dialect dialect;
  private final HeaderLine header;
  private final long lastRecord;
  private final List<String> written = new ArrayList<>();
  private final List<String> names = new ArrayList<>();
  private final List<String> renamings = new ArrayList<>();
  private final Map<Mending, Tally> mendings = new EnumMap<>(Mending.class);
  private long doubtfulRepeatLine;

  public DelimitedFile(
      TextSource source, List<String> sample, TextOptions options, boolean backslashEscapes)
      throws IOException {
    TextOptions.Form form = options.form();
    this.source = source;
    this.options = options;
    FirstLines lines = FirstLines.of(sample, form);
    this.dialect = Dialect.of(lines, form, backslashEscapes);
    this.header = HeaderLine.of(lines, dialect, form);
    if (form.hasHeader()) {
      readHeader();
    }
    names.addAll(form.columns().isEmpty() ? namesOfHeader() : form.columns());
    int footer = Objects.requireNonNullElse(form.footer(), 0);
    lastRecord = footer == 0 ? Long.MAX_VALUE : filledRecords() - footer;
  }

  public char delimiter() {
    return dialect.delimiter();
  }

  public long headerLine() {
    return header.skip() + 1L;
  }

  public boolean hasCommentedHeader() {
    return header.commentMark() > 0;
  }

  public HeaderLine header() {
    return header;
  }

  /** The first row that the last reading left out unasked, only for equalling the header; or 0. */
  public long doubtfulRepeatLine() {
    return doubtfulRepeatLine;
  }

  /** A field of the header, which may be empty. */
  public String written(int column) {
    return column < written.size() ? written.get(column) : "";
  }

  /** The fields of the first records after the header, but for those of another width. */
  public List<List<String>> firstRows(int most) throws IOException {
    List<List<String>> rows = new ArrayList<>();
    try (Records records = records(TextSource.UNWATCHED)) {
      Fields row = new Fields();
      for (int read = 0; read <= most && records.read(row); read++, row.clear()) {
        if (read > 0 && row.size() >= names.size()) {
          rows.add(IntStream.range(0, names.size()).mapToObj(row::text).toList());
        }
      }
    }
    return rows;
  }

  @Override
  public Path path() {
    return source.path();
  }

  @Override
  public List<String> names() {
    return names;
  }

  @Override
  public List<String> notes() {
    List<String> notes = new ArrayList<>();
    if (hasCommentedHeader()) {
      notes.add(
          "Took the comment at line %d for the header. If it is none, give --skip."
              .formatted(headerLine()));
    } else if (header.skip() > 0) {
      notes.add("Started at line " + headerLine() + ".");
    }
    if (header.lacksFirstName() && options.form().columns().isEmpty()) {
      notes.add(
          "The header is one name short, as R writes it, so the first column is called %s."
              .formatted(names.get(0)));
    }
    notes.addAll(renamings);
    mendings.forEach(
        (mending, tally) ->
            notes.add(
                String.format(
                    Locale.ROOT,
                    mending.note,
                    tally.rows,
                    tally.rows == 1 ? "" : "s",
                    tally.firstLine)));
    return notes;
  }

  @Override
  public Cursor open(LongConsumer position) throws IOException {
    mendings.clear();
    return new Rows(records(position));
  }

  private Records records(LongConsumer position) throws IOException {
    return new Records(source, dialect, header, options.values(), names, position);
  }

  private long filledRecords() throws IOException {
    long filled = 0;
    try (Records records = records(TextSource.UNWATCHED)) {
      for (Fields row = new Fields(); records.read(row); row.clear()) {
        filled += row.isBlankFrom(0) ? 0 : 1;
      }
    }
    return filled;
  }

  private void readHeader() throws IOException {
    try (Records records = records(TextSource.UNWATCHED)) {
      Fields row = new Fields();
      do {
        row.clear();
        if (!records.read(row)) {
          throw HopscoreException.invalid(
              options.form().skip() == null ? "the file is empty" : "--skip leaves nothing of it");
        }
      } while (row.size() == 1 && row.isBlankFrom(0));
      if (header.lacksFirstName()) {
        written.add("");
      }
      IntStream.range(0, row.size()).forEach(field -> written.add(row.text(field).strip()));
    }
  }

  private List<String> namesOfHeader() throws IOException {
    Set<String> all = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    Set<String> taken = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    all.addAll(written);
    List<String> found = new ArrayList<>();
    for (String text : written.subList(0, width())) {
      String stem = text.isEmpty() ? "column" + found.size() : text;
      String name = stem;
      for (int n = 1; taken.contains(name) || (!name.equals(text) && all.contains(name)); n++) {
        name = stem + "_" + n;
      }
      if (!text.isEmpty() && !name.equals(text)) {
        renamings.add(
            "Named column %d %s, as %s is taken.".formatted(found.size() + 1, name, text));
      }
      taken.add(name);
      found.add(name);
    }
    return found;
  }

  /** A delimiter at the end of the header starts no column, unless some row has a value there. */
  private int width() throws IOException {
    int width = written.size();
    while (width > 1 && written.get(width - 1).isEmpty()) {
      width--;
    }
    try (Records records = records(TextSource.UNWATCHED)) {
      for (Fields row = new Fields(); width < written.size() && records.read(row); row.clear()) {
        while (width < written.size() && !row.isBlankFrom(width)) {
          width++;
        }
      }
    }
    return width;
  }

  /** The records that are data. */
  private final class Rows implements Cursor {
    private final Records records;
    private final int width = names.size();
    private final boolean doubtsQuotes = delimiter() == '\t' && options.form().quote() == null;
    private final boolean skipsRepeats =
        options.form().keepsHeaderRepeats() == null
            ? width > 1
            : !options.form().keepsHeaderRepeats();
    private boolean aboveHeader = !written.isEmpty();
    private long filled;

    Rows(Records records) {
      this.records = records;
    }

    @Override
    public boolean read(Fields rows) {
      while (records.read(rows)) {
        boolean blank = rows.isBlankFrom(0);
        filled += blank ? 0 : 1;
        if (aboveHeader) {
          aboveHeader = blank && rows.size() == 1;
        } else if (filled <= lastRecord && isData(rows, blank)) {
          return true;
        }
        rows.drop();
      }
      return false;
    }

    @Override
    public void close() throws IOException {
      records.close();
    }

    /** A blank row is skipped, unless there is one column, where it is a null. */
    private boolean isData(Fields row, boolean blank) {
      if (row.size() == 1 && (row.is(0, DOS_END) || (width > 1 && row.is(0, CODE_FENCE)))) {
        return false;
      } else if (width > 1 && blank) {
        return row.size() > 1 && leftOut(Mending.EMPTY, row);
      } else if (skipsRepeats && repeatsHeader(row)) {
        boolean marked = row.text(0).startsWith("\uFEFF");
        if (doubtfulRepeatLine == 0 && !marked && options.form().keepsHeaderRepeats() == null) {
          doubtfulRepeatLine = row.line();
        }
        return leftOut(Mending.REPEATED, row);
      } else if (doubtsQuotes && width > 1) {
        checkQuotesHideNoRow(row);
      }
      if (row.size() >= width && row.isBlankFrom(width)) {
        return true;
      } else if (options.form().uneven() == Uneven.SKIP) {
        return leftOut(Mending.SKIPPED, row);
      } else if (options.form().uneven() == Uneven.PAD && row.size() < width) {
        count(Mending.PADDED, row);
        return true;
      }
      throw uneven(row);
    }

    /** Files that were joined end to end each bring their header, and perhaps their mark. */
    private boolean repeatsHeader(Fields row) {
      boolean same = row.size() == written.size();
      for (int field = written.size() - 1; same && field > 0; field--) {
        same = row.is(field, written.get(field));
      }
      return same && row.text(0).replaceAll("^\uFEFF\"?|\"$", "").equals(written.get(0));
    }

    /** A TSV often has no quoting, and then two stray quotes would swallow the rows between. */
    private void checkQuotesHideNoRow(Fields row) {
      for (int field = 0; field < Math.min(row.size(), width); field++) {
        int tabs = 0;
        boolean lines = false;
        int end = row.kind(field) == Fields.Kind.QUOTED ? row.end(field) : 0;
        for (int at = row.start(field); at < end; at++) {
          tabs += row.chars()[at] == '\t' ? 1 : 0;
          lines |= row.chars()[at] == '\n' || row.chars()[at] == '\r';
        }
        if (lines && tabs >= width - 1) {
          throw HopscoreException.invalid(
              "at line %d, in the column %s, quotes enclose what looks like further rows. Give --quote none if they are ordinary letters, or else --quote '%c'"
                  .formatted(row.line(), names.get(field), dialect.quote()));
        }
      }
    }

    private HopscoreException uneven(Fields row) {
      String detail =
          row.size() < width
              ? "lacks the column %s. Add nulls with --uneven pad, leave"
                  .formatted(names.get(row.size()))
              : "goes on after the column %s. Check its quotes, leave"
                  .formatted(names.get(width - 1));
      return BrokenRow.error(
          path(),
          row.line(),
          "line %d has %d field%s, where %d were expected, and %s it out with --uneven skip or --footer, or give --delimiter, --quote or --skip. If the header is wrong, give --header and all the --columns"
              .formatted(row.line(), row.size(), row.size() == 1 ? "" : "s", width, detail));
    }

    private boolean leftOut(Mending mending, Fields row) {
      count(mending, row);
      return false;
    }

    private void count(Mending mending, Fields row) {
      mendings.merge(
          mending,
          new Tally(1, row.line()),
          (before, one) -> new Tally(before.rows + 1, before.firstLine));
    }
  }
}
