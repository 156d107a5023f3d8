package io.hopscore.ingest.inference;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.text.BrokenRow;
import io.hopscore.ingest.text.DelimitedFile;
import io.hopscore.ingest.text.JsonLinesFile;
import io.hopscore.ingest.text.Pass;
import io.hopscore.ingest.text.TextFile;
import io.hopscore.ingest.text.TextOptions;
import io.hopscore.ingest.text.TextSource;
import io.hopscore.ingest.text.Workbook;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Field;

/**
 * A table's text files, which have been read twice: for their encodings, and to learn how each
 * column is spelled in all of them. Any of them can then be read for its values.
 */
public final class TextFiles {
  private final Map<Path, TextFile> files = new LinkedHashMap<>();
  private final List<String> notes = new ArrayList<>();
  private final List<TextSource> sources = new ArrayList<>();
  private final long totalBytes;
  private final TextOptions options;
  private final Consumer<Path> reading;
  private final Progress progress;
  private final List<TextColumn> columns;

  /** {@code reading} is told of each file as its turn comes, so that a failure can name it. */
  public TextFiles(List<Path> paths, TextOptions options, Consumer<Path> reading, Progress progress)
      throws IOException {
    long bytes = 0;
    for (Path path : paths) {
      bytes += Files.size(path);
    }
    this.totalBytes = bytes;
    this.options = options;
    this.reading = reading;
    this.progress = progress;
    Pass pass = new Pass("Checking the encoding", totalBytes, reading, progress);
    for (Path path : paths) {
      LongConsumer position = pass.enter(path);
      boolean isWorkbook = Workbook.isOne(path);
      if (!isWorkbook && options.form().sheet() != null) {
        throw HopscoreException.invalid("it is no Excel file, so it has no --sheet");
      }
      sources.add(
          isWorkbook
              ? new TextSource(path, UTF_8, Workbook.read(path, options, progress))
              : TextSource.of(path, options.form().encoding(), position));
    }
    pass.end();
    Boolean backslashEscapes = options.form().backslashEscapes();
    columns = backslashEscapes == null ? inferWithEitherEscape() : infer(backslashEscapes);
  }

  /** The files, but for any that are empty. */
  public List<Path> paths() {
    return List.copyOf(files.keySet());
  }

  /** The columns that one of the files has, in the types that they have in all. */
  public List<Field> fields(Path path) {
    Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    names.addAll(file(path).names());
    return columns.stream()
        .map(TextColumn::field)
        .filter(field -> names.contains(field.getName()))
        .toList();
  }

  public List<String> notes() {
    return notes;
  }

  public ArrowReader read(List<Path> paths, Pass pass, BufferAllocator allocator) {
    return new TextBatches(Lists.transform(paths, this::file), columns, pass, allocator);
  }

  private TextFile file(Path path) {
    return Objects.requireNonNull(files.get(path));
  }

  /**
   * The first escaped quote can be anywhere, so only reading the files shows how they escape. If
   * both ways meet a broken row, the one that came further has found the true fault.
   */
  private List<TextColumn> inferWithEitherEscape() throws IOException {
    try {
      return infer(false);
    } catch (HopscoreException doubling) {
      if (!(doubling.getCause() instanceof BrokenRow first)) {
        throw doubling;
      }
      try {
        List<TextColumn> inferred = infer(true);
        notes.add("Read a backslash inside quotes as an escape.");
        return inferred;
      } catch (HopscoreException backslash) {
        if (!(backslash.getCause() instanceof BrokenRow second) || isLater(second, first)) {
          throw backslash;
        }
        reading.accept(first.file);
        throw doubling;
      }
    }
  }

  private boolean isLater(BrokenRow row, BrokenRow other) {
    List<Path> paths = Lists.transform(sources, TextSource::path);
    return row.file.equals(other.file)
        ? row.line > other.line
        : paths.indexOf(row.file) > paths.indexOf(other.file);
  }

  private List<TextColumn> infer(boolean backslashEscapes) throws IOException {
    files.clear();
    notes.clear();
    detectForms(backslashEscapes);
    noteEncodings();
    Inference inference = new Inference(List.copyOf(files.values()), options, reading);
    List<TextColumn> inferred =
        inference.infer(new Pass("Inferring types", totalBytes, reading, progress));
    for (TextFile file : files.values()) {
      String prefix = sources.size() > 1 ? file.path() + ": " : "";
      file.notes().forEach(note -> notes.add(prefix + note));
    }
    notes.addAll(inference.notes());
    return inferred;
  }

  private void detectForms(boolean backslashEscapes) throws IOException {
    // The thread that reads JSON adds keys while the rows before are being looked at.
    List<String> keys = new CopyOnWriteArrayList<>();
    TextOptions.Form form = options.form();
    int skip = Objects.requireNonNullElse(form.skip(), 0);
    List<Path> empty = new ArrayList<>();
    for (TextSource source : sources) {
      Path path = source.path();
      reading.accept(path);
      List<String> lines = source.sample(skip);
      if (form.encoding() == null && lines.stream().anyMatch(line -> line.contains("\0"))) {
        throw HopscoreException.invalid(
            "it has zero bytes, so this is not text, Parquet or Arrow. If it is text, name its --encoding, such as UTF-16LE");
      }
      // Spark writes a file for a partition without rows. If all are so, the last stands for them.
      if (lines.isEmpty() && skip == 0 && empty.size() + 1 < sources.size()) {
        empty.add(path);
      } else if (source.sheet() != null) {
        files.put(path, new DelimitedFile(source, lines, options.forSheet(), false));
      } else if (form.delimiter() == null && JsonLinesFile.startsAsOne(lines)) {
        files.put(path, new JsonLinesFile(source, keys, skip, options.values().nulls()));
      } else {
        files.put(path, new DelimitedFile(source, lines, options, backslashEscapes));
      }
    }
    if (!empty.isEmpty()) {
      String others = empty.size() == 1 ? "" : ", and " + (empty.size() - 1) + " more";
      notes.add("Left out the empty file " + empty.get(0) + others + ".");
    }
  }

  /** Plain ASCII goes without saying, since it leaves nothing to choose. */
  private void noteEncodings() {
    sources.stream()
        .filter(source -> source.sheet() == null)
        .filter(source -> files.containsKey(source.path()) && !source.charset().equals(US_ASCII))
        .collect(groupingBy(TextSource::charset, LinkedHashMap::new, toList()))
        .forEach(
            (charset, alike) -> {
              String others = alike.size() == 1 ? "" : " and " + (alike.size() - 1) + " more";
              String which = sources.size() == 1 ? "it" : alike.get(0).path() + others;
              notes.add("Read " + which + " as " + charset + ".");
            });
  }
}
