package io.hopscore.ingest.file;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.ingest.text.TextOptions;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.stream.IntStream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.FieldVector;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.ColumnWriteStore;
import org.apache.parquet.column.ParquetProperties;
import org.apache.parquet.compression.CompressionCodecFactory.BytesInputCompressor;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.GroupWriter;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ColumnChunkPageWriteStore;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.io.api.RecordConsumer;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.parquet.schema.Type.Repetition;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The spellings of lists that older writers use. */
class ParquetShapeTest {
  @TempDir Path directory;

  /** The first row has two of each repeated field, the second has none, and the third is empty. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      repeated int32 v;                                                                                 | [1,2] [] []
      repeated group v { required int32 a; }                                                            | [{a:1},{a:2}] [] []
      optional group v (LIST) { repeated int32 array; }                                                 | [1,2] [] null
      required group v (LIST) { repeated int32 element; }                                               | [1,2] [] []
      optional group v (LIST) { repeated group bag { optional int32 array; } }                          | [1,2] [] null
      optional group v (LIST) { repeated group array { required int32 a; } }                            | [{a:1},{a:2}] [] null
      optional group v (LIST) { repeated group v_tuple { required int32 a; } }                          | [{a:1},{a:2}] [] null
      optional group v (LIST) { repeated group element { required int32 a; optional int32 b; } }        | [{a:1,b:2},{a:3,b:4}] [] null
      optional group v (LIST) { repeated group array (LIST) { repeated int32 array; } }                 | [[1,2],[3,4]] [] null
      optional group v (LIST) { repeated group list { repeated int32 a; } }                             | [{a:[1,2]},{a:[3,4]}] [] null
      optional group v { repeated int32 a; }                                                            | {a:[1,2]} {a:[]} null
      optional group v (MAP) { repeated group map (MAP_KEY_VALUE) { required int32 k; optional int32 x; } } | [{k:1,x:2},{k:3,x:4}] [] null
      """)
  void readsEachSpelling(String column, String expected) throws IOException {
    MessageType schema = MessageTypeParser.parseMessageType("message m { " + column + " }");
    List<Group> rows =
        List.of(new SimpleGroup(schema), new SimpleGroup(schema), new SimpleGroup(schema));
    PrimitiveIterator.OfInt numbers = IntStream.iterate(1, n -> n + 1).iterator();
    fill(rows.get(0), 2, numbers);
    fill(rows.get(1), 0, numbers);
    if (schema.getType(0).isRepetition(Repetition.REQUIRED)) {
      fill(rows.get(2), 0, numbers);
    }
    List<String> found = new ArrayList<>();
    try (BufferAllocator allocator = new RootAllocator();
        FileBatches batches =
            new FileBatches(
                List.of(write(schema, rows)), TextOptions.DETECT, List.of(), allocator)) {
      while (batches.loadNextBatch()) {
        FieldVector vector = batches.getVectorSchemaRoot().getVector(0);
        for (int row = 0; row < vector.getValueCount(); row++) {
          found.add(String.valueOf(vector.getObject(row)).replace("\"", ""));
        }
      }
    }
    assertThat(String.join(" ", found)).isEqualTo(expected);
  }

  private static void fill(Group group, int repeats, PrimitiveIterator.OfInt numbers) {
    for (var field : group.getType().getFields()) {
      for (int i = 0; i < (field.isRepetition(Repetition.REPEATED) ? repeats : 1); i++) {
        if (field.isPrimitive()) {
          group.add(field.getName(), numbers.nextInt());
        } else {
          fill(group.addGroup(field.getName()), repeats, numbers);
        }
      }
    }
  }

  private Path write(MessageType schema, List<Group> rows) throws IOException {
    Path path = directory.resolve("lists.parquet");
    ParquetProperties properties = ParquetProperties.builder().build();
    ColumnChunkPageWriteStore pages =
        new ColumnChunkPageWriteStore(
            new Uncompressed(),
            schema,
            properties.getAllocator(),
            properties.getColumnIndexTruncateLength());
    ColumnWriteStore columns = properties.newColumnWriteStore(schema, pages);
    RecordConsumer records = new ColumnIOFactory().getColumnIO(schema).getRecordWriter(columns);
    rows.forEach(new GroupWriter(records, schema)::write);
    records.flush();
    columns.flush();
    ParquetFileWriter file =
        new ParquetFileWriter(
            new LocalOutputFile(path),
            schema,
            ParquetFileWriter.Mode.CREATE,
            1 << 20,
            0,
            null,
            properties);
    file.start();
    file.startBlock(rows.size());
    pages.flushToFileWriter(file);
    file.endBlock();
    file.end(Map.of());
    return path;
  }

  private static final class Uncompressed implements BytesInputCompressor {
    @Override
    public BytesInput compress(BytesInput page) {
      return page;
    }

    @Override
    public CompressionCodecName getCodecName() {
      return CompressionCodecName.UNCOMPRESSED;
    }

    @Override
    public void release() {}
  }
}
