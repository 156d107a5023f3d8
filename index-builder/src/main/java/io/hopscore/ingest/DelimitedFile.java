package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import de.siegmar.fastcsv.reader.AbstractBaseCsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import io.hopscore.core.HopscoreException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A CSV or TSV file. */
final class DelimitedFile implements TextFile {
  private static final int LONGEST_HEADER = 1 << 20;

  private final TextSource source;
  private final Dialect dialect;
  private final List<String> nulls;
  private final boolean hasHeader;
  private final long lastRow;
  private final List<String> names = new ArrayList<>();

  DelimitedFile(TextSource source, List<String> firstLines, TextOptions options)
      throws IOException {
    this.source = source;
    this.dialect = Dialect.of(firstLines, options.form());
    this.nulls = options.values().nulls();
    this.hasHeader = options.form().columns().isEmpty() || options.form().header();
    names.addAll(options.form().columns().isEmpty() ? header() : options.form().columns());
    int footer = Objects.requireNonNullElse(options.form().footer(), 0);
    lastRow = footer == 0 ? Long.MAX_VALUE : filledRows() - footer;
  }

  char delimiter() {
    return dialect.delimiter();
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
    if (!source.charset().equals(UTF_8)) {
      notes.add("Read it as " + source.charset() + ".");
    }
    if (dialect.skip() > 0) {
      notes.add("Started at line " + (dialect.skip() + 1) + ".");
    }
    return notes;
  }

  @Override
  public Cursor open() throws IOException {
    Rows rows = new Rows();
    if (hasHeader) {
      rows.any();
    }
    return rows;
  }

  private long filledRows() throws IOException {
    try (Rows rows = new Rows()) {
      long last;
      do {
        last = rows.filled;
      } while (rows.any() != null);
      return last;
    }
  }

  /** A delimiter at the end of the header starts no column, unless some row has a value there. */
  private List<String> header() throws IOException {
    try (Rows rows = new Rows()) {
      Fields header = rows.any();
      if (header == null) {
        throw HopscoreException.invalid("the file is empty");
      }
      List<String> written =
          IntStream.range(0, header.size()).mapToObj(field -> header.text(field).strip()).toList();
      int width = written.size();
      while (width > 1 && written.get(width - 1).isEmpty()) {
        width--;
      }
      for (Fields row = rows.any(); row != null && width < written.size(); row = rows.any()) {
        width = row.isBlankFrom(width) ? width : written.size();
      }
      return IntStream.range(0, width)
          .mapToObj(field -> written.get(field).isEmpty() ? "column" + field : written.get(field))
          .toList();
    }
  }

  private final class Rows extends AbstractBaseCsvCallbackHandler<Fields> implements Cursor {
    private final Fields fields = new Fields();
    private final CsvReader<Fields> reader;
    private final Iterator<Fields> rows;
    private long filled;

    Rows() throws IOException {
      BufferedReader text = source.open();
      for (int line = 0; line < dialect.skip(); line++) {
        text.readLine();
      }
      if (dialect.commented()) {
        text.mark(LONGEST_HEADER);
        String comment = requireNonNull(text.readLine());
        text.reset();
        text.skip((long) comment.length() - Dialect.uncommented(comment).length());
      }
      reader = dialect.parser().allowUnclosedQuote(false).build(this, text);
      rows = reader.iterator();
    }

    /** A blank row is skipped, unless there is one column, where it is a null. */
    @Override
    public @Nullable Fields next() {
      Fields row = any();
      while (row != null
          && names.size() > 1
          && (row.isBlankFrom(0) || (row.size() == 1 && row.text(0).equals("```")))) {
        row = any();
      }
      if (filled > lastRow) {
        return null;
      } else if (row != null && (row.size() < names.size() || !row.isBlankFrom(names.size()))) {
        throw HopscoreException.invalid(
            "line %d has %d fields, where %d were expected. Check its quotes, or give --delimiter, --quote, --skip, --footer or --columns"
                .formatted(row.line(), row.size(), names.size()));
      }
      return row;
    }

    @Nullable Fields any() {
      try {
        Fields row = rows.hasNext() ? rows.next() : null;
        filled += row == null || row.isBlankFrom(0) ? 0 : 1;
        return row;
      } catch (UncheckedIOException | CsvParseException e) {
        Throwable cause = Throwables.getRootCause(e);
        throw HopscoreException.invalid(
            "at line "
                + fields.line()
                + ", "
                + (cause instanceof CharacterCodingException
                    ? "or soon after, the text is not " + source.charset() + ". Change --encoding"
                    : cause instanceof IOException
                        ? "it is damaged or cut short"
                        : cause.getMessage()
                            + ". If quotes are ordinary letters here, give --quote none"));
      }
    }

    @Override
    public void close() throws IOException {
      reader.close();
    }

    @Override
    protected void handleBegin(long line) {
      fields.clear(line + dialect.skip());
    }

    @Override
    protected void handleField(int index, char[] buffer, int offset, int length, boolean quoted) {
      int space =
          dialect.spaced() && !quoted && index > 0 && length > 0 && buffer[offset] == ' ' ? 1 : 0;
      boolean isNull =
          !quoted
              && (length == space
                  || (!nulls.isEmpty()
                      && nulls.contains(new String(buffer, offset + space, length - space))));
      fields.set(
          index,
          buffer,
          offset + space,
          length - space,
          isNull ? Fields.Kind.NULL : quoted ? Fields.Kind.QUOTED : Fields.Kind.PLAIN);
    }

    @Override
    protected Fields buildRecord() {
      fields.pad(1);
      return fields;
    }
  }
}
