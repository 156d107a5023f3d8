package io.hopscore.output;

import com.github.luben.zstd.Zstd;
import com.google.common.io.CountingOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.Base64;
import java.util.Map;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.ColumnWriteStore;
import org.apache.parquet.column.ParquetProperties;
import org.apache.parquet.compression.CompressionCodecFactory.BytesInputCompressor;
import org.apache.parquet.hadoop.ColumnChunkPageWriteStore;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.DelegatingPositionOutputStream;
import org.apache.parquet.io.OutputFile;
import org.apache.parquet.io.PositionOutputStream;
import org.apache.parquet.schema.MessageType;
import org.jspecify.annotations.Nullable;

/**
 * A Parquet file under zstd, which also holds the Arrow schema. It is written a row group at a
 * time.
 */
public final class ParquetPrinter implements ResultPrinter {
  private static final long GROUP_BYTES = 32 << 20;
  private static final ParquetProperties PROPERTIES = ParquetProperties.builder().build();

  private final PrintStream out;
  private @Nullable Group group;
  private @Nullable ParquetFileWriter file;

  public ParquetPrinter(PrintStream out) {
    this.out = out;
  }

  @Override
  public void print(VectorSchemaRoot batch) throws IOException {
    MessageType schema = ParquetColumns.schema(batch.getSchema());
    group = group == null ? new Group(schema) : group;
    ParquetRows rows =
        new ParquetRows(
            batch, schema.getColumns().stream().map(group.columns::getColumnWriter).toList());
    for (int row = 0; row < batch.getRowCount(); row++, group.rows++) {
      rows.write(row);
      group.columns.endRecord();
    }
    if (group.columns.getBufferedSize() > GROUP_BYTES) {
      flush(batch.getSchema());
    }
  }

  @Override
  public void finish(VectorSchemaRoot root) throws IOException {
    flush(root.getSchema())
        .end(
            Map.of(
                "ARROW:schema",
                Base64.getEncoder()
                    .encodeToString(ParquetColumns.named(root.getSchema()).serializeAsMessage())));
    ResultPrinter.check(out);
  }

  private ParquetFileWriter flush(Schema schema) throws IOException {
    if (file == null) {
      file =
          new ParquetFileWriter(
              new Output(out),
              ParquetColumns.schema(schema),
              ParquetFileWriter.Mode.CREATE,
              GROUP_BYTES,
              0,
              null,
              PROPERTIES);
      file.start();
    }
    if (group != null && group.rows > 0) {
      file.startBlock(group.rows);
      group.columns.flush();
      group.pages.flushToFileWriter(file);
      file.endBlock();
      group = null;
    }
    ResultPrinter.check(out);
    return file;
  }

  private static final class Group {
    final ColumnChunkPageWriteStore pages;
    final ColumnWriteStore columns;
    long rows;

    Group(MessageType schema) {
      pages =
          new ColumnChunkPageWriteStore(
              new Compressor(),
              schema,
              PROPERTIES.getAllocator(),
              PROPERTIES.getColumnIndexTruncateLength());
      columns = PROPERTIES.newColumnWriteStore(schema, pages);
    }
  }

  private static final class Compressor implements BytesInputCompressor {
    @Override
    public BytesInput compress(BytesInput page) throws IOException {
      return BytesInput.from(Zstd.compress(page.toInputStream().readAllBytes()));
    }

    @Override
    public CompressionCodecName getCodecName() {
      return CompressionCodecName.ZSTD;
    }

    @Override
    public void release() {}
  }

  private record Output(OutputStream out) implements OutputFile {
    @Override
    public PositionOutputStream create(long blockBytes) {
      CountingOutputStream counted =
          new CountingOutputStream(new java.io.BufferedOutputStream(out));
      return new DelegatingPositionOutputStream(counted) {
        @Override
        public long getPos() {
          return counted.getCount();
        }

        @Override
        public void close() throws IOException {
          flush();
        }
      };
    }

    @Override
    public PositionOutputStream createOrOverwrite(long blockBytes) {
      return create(blockBytes);
    }

    @Override
    public boolean supportsBlockSize() {
      return false;
    }

    @Override
    public long defaultBlockSize() {
      return 0;
    }
  }
}
