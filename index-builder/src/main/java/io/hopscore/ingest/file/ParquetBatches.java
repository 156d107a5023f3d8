package io.hopscore.ingest.file;

import com.google.common.collect.Maps;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.CategoryLabels;
import io.hopscore.ingest.Categories;
import io.hopscore.ingest.Failures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.DictionaryPageReadStore;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.io.LocalInputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** Reads a Parquet file column by column, a row group at a time. */
final class ParquetBatches extends ArrowReader {
  private static final int BATCH_ROWS = 1 << 15;
  private static final double BATCH_BYTES = 8 << 20;

  private final ParquetFileReader file;
  private final long fileBytes;
  private final MessageType schema;
  private final Set<String> inMicros;
  private final List<ParquetColumn> leaves = new ArrayList<>();
  private final List<String> withoutOrder = new ArrayList<>();
  private int groups;
  private long batchRows;
  private long rowsLeftInGroup;
  private long rowsRead;

  /**
   * Reads the columns that are {@code wanted}.
   *
   * @param inMicros the INT96 columns that are {@link #beyondNanos} in some file of the table
   */
  ParquetBatches(Path path, Predicate<Type> wanted, Set<String> inMicros, BufferAllocator allocator)
      throws IOException {
    super(allocator);
    this.inMicros = inMicros;
    ParquetReadOptions options =
        ParquetReadOptions.builder(new PlainParquetConfiguration())
            .withCodecFactory(new ParquetCodecs())
            .usePageChecksumVerification()
            .build();
    fileBytes = Files.size(path);
    file =
        ParquetFileReader.open(
            new LocalInputFile(path) {
              @Override
              public String toString() {
                return "it";
              }
            },
            options);
    MessageType whole = file.getFileMetaData().getSchema();
    schema = new MessageType(whole.getName(), whole.getFields().stream().filter(wanted).toList());
  }

  /** The columns with an INT96 timestamp, such as 9999-12-31, that nanoseconds do not hold. */
  static Set<String> beyondNanos(Path path, BufferAllocator allocator) throws IOException {
    Set<String> found = new HashSet<>();
    try (ParquetBatches times =
        new ParquetBatches(path, ParquetTypes::isInt96, Set.of(), allocator)) {
      while (!times.isFromSpark() && times.groups < times.file.getRowGroups().size()) {
        times.nextGroup();
        for (ParquetColumn leaf : times.leaves) {
          if (!leaf.fitsNanos()) {
            found.add(leaf.columnName());
          }
        }
      }
    }
    return found;
  }

  @Override
  public boolean loadNextBatch() throws IOException {
    VectorSchemaRoot root = getVectorSchemaRoot();
    while (rowsLeftInGroup == 0) {
      if (groups == file.getRowGroups().size()) {
        return false;
      }
      nextGroup();
    }
    int rows = (int) Math.min(batchRows, rowsLeftInGroup);
    root.clear();
    ParquetAssembly assembly = new ParquetAssembly(leaves);
    for (int i = 0; i < schema.getFieldCount(); i++) {
      ParquetShape shape = ParquetShape.of(schema.getType(i));
      FieldVector vector = root.getVector(i);
      vector.setInitialCapacity(rows);
      vector.allocateNew();
      Failures.inColumn(vector.getName(), () -> assembly.read(shape, vector, rows));
    }
    root.setRowCount(rows);
    rowsLeftInGroup -= rows;
    rowsRead += rows;
    return true;
  }

  /** The file's bytes, in proportion to the rows that have been read. */
  @Override
  public long bytesRead() {
    return (long) ((double) fileBytes * rowsRead / Math.max(1, file.getRecordCount()));
  }

  @Override
  protected void closeReadSource() throws IOException {
    file.close();
  }

  @Override
  protected Schema readSchema() throws IOException {
    Map<String, String> metadata = file.getFileMetaData().getKeyValueMetaData();
    List<Field> written = ParquetTypes.written(metadata);
    List<Field> fields = new ArrayList<>();
    for (Type column : schema.getFields()) {
      Field origin =
          written.stream()
              .filter(each -> column.getName().equals(each.getName()))
              .findFirst()
              .orElse(null);
      Field field =
          ParquetTypes.field(column.getName(), ParquetShape.of(column), origin, hasMicros(column));
      boolean hasOrder =
          origin != null
              && Categories.isOrdered(origin)
              && field.getType() instanceof ArrowType.Utf8;
      Set<String> labels = hasOrder ? labels(column) : Set.of();
      if (hasOrder && labels.isEmpty() && file.getRecordCount() > 0) {
        withoutOrder.add(column.getName());
      }
      fields.add(labels.isEmpty() ? field : CategoryLabels.declared(field, labels));
    }
    return new Schema(fields, Maps.filterValues(metadata, Objects::nonNull));
  }

  /**
   * The ordered categories that were written without a dictionary. Known once the schema is read.
   */
  List<String> withoutOrder() {
    return withoutOrder;
  }

  /**
   * Arrow writes the labels of an ordered category, used or not, as each row group's dictionary.
   */
  private Set<String> labels(Type column) throws IOException {
    ColumnDescriptor leaf = schema.getColumnDescription(new String[] {column.getName()});
    Set<String> labels = new LinkedHashSet<>();
    for (BlockMetaData block : file.getRowGroups()) {
      check(block);
      DictionaryPageReadStore pages = file.getDictionaryReader(block);
      DictionaryPage page = pages.readDictionaryPage(leaf);
      if (page != null) {
        var dictionary = page.getEncoding().initDictionary(leaf, page);
        for (int id = 0; id <= dictionary.getMaxId(); id++) {
          labels.add(dictionary.decodeToBinary(id).toStringUsingUTF8());
        }
      }
    }
    return labels;
  }

  /** Spark has only microseconds, so its INT96 columns need no look at their values. */
  private boolean hasMicros(Type column) {
    return isFromSpark() || inMicros.contains(column.getName());
  }

  private boolean isFromSpark() {
    return ParquetTypes.isFromSpark(file.getFileMetaData().getKeyValueMetaData());
  }

  private void nextGroup() throws IOException {
    BlockMetaData block = file.getRowGroups().get(groups++);
    check(block);
    leaves.clear();
    rowsLeftInGroup = block.getRowCount();

    batchRows = BATCH_ROWS;
    if (rowsLeftInGroup == 0 || schema.getFieldCount() == 0) {
      return;
    }
    file.setRequestedSchema(schema);
    PageReadStore group = file.readRowGroup(groups - 1);
    ColumnReadStoreImpl store =
        new ColumnReadStoreImpl(
            group,
            new GroupRecordConverter(schema).getRootConverter(),
            schema,
            file.getFileMetaData().getCreatedBy());
    double rowBytes = Math.max(1, (double) block.getTotalByteSize() / block.getRowCount());
    for (ColumnDescriptor leaf : schema.getColumns()) {
      long values = group.getPageReader(leaf).getTotalValueCount();
      rowBytes +=
          entryBytes(group.getPageReader(leaf).readDictionaryPage()) * values / block.getRowCount();
      leaves.add(new ParquetColumn(store.getColumnReader(leaf), values, file.getFileMetaData()));
    }
    batchRows = (long) Math.max(1, Math.min(BATCH_ROWS, BATCH_BYTES / rowBytes));
  }

  /** A row group's size counts a dictionary's entry once, however many rows have it. */
  private static double entryBytes(@Nullable DictionaryPage page) {
    return page == null
        ? 0
        : (double) page.getUncompressedSize() / Math.max(1, page.getDictionarySize());
  }

  /** The library allocates a chunk's size before it finds that the file is shorter. */
  private void check(BlockMetaData block) {
    boolean sound = block.getRowCount() >= 0;
    for (ColumnChunkMetaData chunk : block.getColumns()) {
      sound &= chunk.getTotalSize() >= 0 && chunk.getTotalSize() <= fileBytes;
    }
    if (!sound) {
      throw HopscoreException.invalid(
          "its row group " + (file.getRowGroups().indexOf(block) + 1) + " is damaged");
    }
  }
}
