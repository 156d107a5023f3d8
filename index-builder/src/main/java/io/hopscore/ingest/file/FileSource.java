package io.hopscore.ingest.file;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.ingest.Declarations;
import io.hopscore.ingest.Failures;
import io.hopscore.ingest.MatchedColumns;
import io.hopscore.ingest.Progress;
import io.hopscore.ingest.Source;
import io.hopscore.ingest.inference.TextFiles;
import io.hopscore.ingest.text.Pass;
import io.hopscore.ingest.text.TextOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The files of one table: all text, or any mix of Parquet and Arrow. They are read in groups, a
 * reader each. A batch of text may span files, so those with the same folder columns are a group.
 */
public final class FileSource extends Source {
  private final List<Path> files;
  private final Path base;
  private final TextOptions options;
  private final List<Field> table;
  private final Progress progress;
  private final BufferAllocator allocator;
  private final MatchedColumns matched = new MatchedColumns();
  private final List<String> notes = new ArrayList<>();
  private final List<FieldVector> folderVectors = new ArrayList<>();
  private List<Field> folderFields = List.of();
  private List<List<Path>> groups = List.of();
  private Set<String> wanted = Set.of();
  private @Nullable Schema schema;
  private @Nullable ArrowReader reader;
  private volatile Path file;
  private @Nullable TextFiles text;
  private @Nullable BinaryFiles binary;
  private @Nullable BigIntVector indexVector;
  private @Nullable Pass pass;
  private long rowsOfFile;
  private int opened;
  private long doneBytes;
  private long totalBytes;

  public FileSource(
      List<Path> files, TextOptions options, Progress progress, BufferAllocator allocator) {
    this(files, Path.of(""), options, List.of(), progress, allocator);
  }

  /**
   * The rows will be added to a table that has the columns {@code table}, if there are any.
   *
   * @param base the start of a path that the user did not write, whose folders give no columns
   */
  public FileSource(
      List<Path> files,
      Path base,
      TextOptions options,
      List<Field> table,
      Progress progress,
      BufferAllocator allocator) {
    this.files = files;
    this.base = base;
    this.table = table;
    this.options = options.forTable(table);
    this.progress = progress;
    this.allocator = allocator;
    file = files.get(0);
  }

  public boolean isText() {
    return Failures.in(this, () -> FileReaders.isText(files.get(0)));
  }

  @Override
  protected String place() {
    return file.toString();
  }

  @Override
  protected Schema schema() throws IOException {
    if (schema == null) {
      if (files.size() > 1) {
        notes.add(
            "Its rows are from %d files, %s to %s."
                .formatted(files.size(), files.get(0), files.get(files.size() - 1)));
      }
      matchColumns();
      matched.fitTo(table);
      List<Field> fields = new ArrayList<>(matched.fields());
      folderFields =
          FolderColumns.of(Lists.transform(files, this::written), options).stream()
              .filter(
                  folder ->
                      fields.stream()
                          .noneMatch(f -> f.getName().equalsIgnoreCase(folder.getName())))
              .toList();
      folderFields.forEach(
          field -> notes.add("The column " + field.getName() + " is from the folders' names."));
      notes.addAll(matched.notes());
      fields.addAll(folderFields);
      file = files.get(0);
      schema = new Schema(fields);
    }
    return schema;
  }

  @Override
  protected List<String> identity() throws IOException {
    List<Field> fields = schema().getFields();
    return Lists.transform(Declarations.keys(fields), key -> fields.get(key).getName());
  }

  @Override
  protected List<String> notes() {
    return notes;
  }

  @Override
  protected void start(Set<String> columns) throws IOException {
    columns.forEach(matched::check);
    PandasIndex.checkAppend(columns, options.hints().keySet());
    wanted = columns;
    opened = 0;
    pass = new Pass("Reading", totalBytes, next -> file = next, progress);
    doneBytes = 0;
    for (Field field : folderFields) {
      folderVectors.add(field.createVector(allocator));
    }
  }

  @Override
  protected @Nullable Batch next() throws IOException {
    while (reader == null || !reader.loadNextBatch()) {
      closeReader();
      if (opened == groups.size()) {
        requireNonNull(pass).end();
        progress.report("Building the table", 0, 0);
        return null;
      }
      reader = open(groups.get(opened++));
    }
    if (text == null) {
      progress.report("Reading", doneBytes - Files.size(file) + reader.bytesRead(), totalBytes);
    }
    VectorSchemaRoot root = reader.getVectorSchemaRoot();
    List<FieldVector> vectors = new ArrayList<>(root.getFieldVectors());
    for (FieldVector vector : folderVectors) {
      FolderColumns.fill(vector, written(file), root.getRowCount());
      vectors.add(vector);
    }
    if (indexVector != null) {
      requireNonNull(requireNonNull(binary).index(file))
          .fill(indexVector, rowsOfFile, root.getRowCount());
      rowsOfFile += root.getRowCount();
      vectors.add(indexVector);
    }
    return new Batch(vectors, root.getRowCount(), reader);
  }

  @Override
  protected void stop() throws IOException {
    folderVectors.forEach(FieldVector::close);
    folderVectors.clear();
    closeReader();
  }

  private void matchColumns() throws IOException {
    boolean isText = FileReaders.isText(file);
    for (Path each : files) {
      file = each;
      if (FileReaders.isText(each) != isText) {
        throw HopscoreException.invalid(
            "it is not %s, and %s is. Choose among them with a glob, such as 'FOLDER/*.parquet'"
                .formatted(isText ? "text" : "Parquet or Arrow", files.get(0)));
      }
      totalBytes += Files.size(each);
    }
    if (!isText) {
      binary = new BinaryFiles(files, options.hints().keySet(), next -> file = next, allocator);
      binary.addColumns(matched);
      notes.addAll(binary.notes());
      groups = Lists.transform(files, List::of);
      return;
    }
    text = new TextFiles(files, options, next -> file = next, progress);
    notes.addAll(text.notes());
    for (Path each : text.paths()) {
      matched.add(each, text.fields(each), new DictionaryProvider.MapDictionaryProvider());
    }
    groups =
        List.copyOf(
            text.paths().stream()
                .collect(
                    groupingBy(
                        each -> FolderColumns.values(written(each)), LinkedHashMap::new, toList()))
                .values());
  }

  private Path written(Path path) {
    return path.startsWith(base) ? base.relativize(path) : path;
  }

  private ArrowReader open(List<Path> group) throws IOException {
    file = group.get(0);
    if (text != null) {
      return text.read(group, requireNonNull(pass), allocator);
    }
    doneBytes += Files.size(file);
    PandasIndex index = requireNonNull(binary).index(file);
    indexVector = index == null ? null : new BigIntVector(index.field(), allocator);
    rowsOfFile = 0;
    return binary.open(file, name -> wanted.stream().anyMatch(name::equalsIgnoreCase));
  }

  private void closeReader() throws IOException {
    if (indexVector != null) {
      indexVector.close();
      indexVector = null;
    }
    if (reader != null) {
      ArrowReader open = reader;
      reader = null;
      open.close();
    }
  }
}
