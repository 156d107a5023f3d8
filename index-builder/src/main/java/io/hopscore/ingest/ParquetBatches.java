package io.hopscore.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.core.HopscoreException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.io.LocalInputFile;
import org.apache.parquet.schema.MessageType;

/** Reads a Parquet file column by column, a row group at a time. */
final class ParquetBatches extends ArrowReader {
  private static final int BATCH_ROWS = 1 << 15;

  private final ParquetFileReader file;
  private final MessageType schema;
  private List<ColumnReader> columns = List.of();
  private long rowsLeftInGroup;

  ParquetBatches(Path path, BufferAllocator allocator) throws IOException {
    super(allocator);
    ParquetReadOptions options =
        ParquetReadOptions.builder(new PlainParquetConfiguration())
            .withCodecFactory(new ParquetCodecs())
            .usePageChecksumVerification()
            .build();
    if (!endsWithMagic(path)) {
      throw HopscoreException.invalid("it starts as Parquet does, but its end is missing");
    }
    file =
        ParquetFileReader.open(
            new LocalInputFile(path) {
              @Override
              public String toString() {
                return "it";
              }
            },
            options);
    schema = file.getFileMetaData().getSchema();
  }

  @Override
  public boolean loadNextBatch() throws IOException {
    VectorSchemaRoot root = getVectorSchemaRoot();
    while (rowsLeftInGroup == 0) {
      if (!nextGroup()) {
        return false;
      }
    }
    int rows = (int) Math.min(BATCH_ROWS, rowsLeftInGroup);
    root.allocateNew();
    for (int column = 0; column < columns.size(); column++) {
      ColumnReader reader = columns.get(column);
      int present = reader.getDescriptor().getMaxDefinitionLevel();
      for (int row = 0; row < rows; row++, reader.consume()) {
        if (reader.getCurrentDefinitionLevel() == present) {
          ParquetColumns.copy(reader, root.getVector(column), row);
        }
      }
    }
    root.setRowCount(rows);
    rowsLeftInGroup -= rows;
    return true;
  }

  @Override
  public long bytesRead() {
    return -1;
  }

  @Override
  protected void closeReadSource() throws IOException {
    file.close();
  }

  @Override
  protected Schema readSchema() {
    return new Schema(schema.getFields().stream().map(ParquetColumns::field).toList());
  }

  private static boolean endsWithMagic(Path path) throws IOException {
    try (InputStream in = Files.newInputStream(path)) {
      in.skipNBytes(Files.size(path) - 4);
      return new String(in.readAllBytes(), UTF_8).matches("PAR[1E]");
    }
  }

  private boolean nextGroup() throws IOException {
    PageReadStore group = file.readNextRowGroup();
    if (group == null) {
      return false;
    }
    ColumnReadStoreImpl store =
        new ColumnReadStoreImpl(
            group,
            new GroupRecordConverter(schema).getRootConverter(),
            schema,
            file.getFileMetaData().getCreatedBy());
    columns = schema.getColumns().stream().map(store::getColumnReader).toList();
    rowsLeftInGroup = group.getRowCount();
    return true;
  }
}
