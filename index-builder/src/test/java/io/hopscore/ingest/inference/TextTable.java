package io.hopscore.ingest.inference;

import io.hopscore.ingest.Progress;
import io.hopscore.ingest.text.Pass;
import io.hopscore.ingest.text.TextOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.FieldVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.util.Text;

/** All that {@link TextBatches} reads from a file. */
record TextTable(List<Field> fields, List<List<Object>> rows, List<String> notes) {
  static TextTable read(byte[] content, TextOptions options) throws IOException {
    Path file = Files.createTempFile("table", ".txt");
    try {
      return read(List.of(Files.write(file, content)), options, Progress.NONE);
    } finally {
      Files.delete(file);
    }
  }

  static TextTable read(List<Path> files, TextOptions options, Progress progress)
      throws IOException {
    TextFiles text = new TextFiles(files, options, file -> {}, progress);
    long bytes = files.stream().mapToLong(file -> file.toFile().length()).sum();
    Pass pass = new Pass("Reading", bytes, file -> {}, progress);
    try (BufferAllocator allocator = new RootAllocator();
        ArrowReader batches = text.read(text.paths(), pass, allocator)) {
      VectorSchemaRoot root = batches.getVectorSchemaRoot();
      List<List<Object>> rows = new ArrayList<>();
      while (batches.loadNextBatch()) {
        for (int row = 0; row < root.getRowCount(); row++) {
          List<Object> values = new ArrayList<>();
          for (FieldVector vector : root.getFieldVectors()) {
            Object value = vector.getObject(row);
            values.add(value instanceof Text ? value.toString() : value);
          }
          rows.add(values);
        }
      }
      pass.end();
      return new TextTable(root.getSchema().getFields(), rows, text.notes());
    }
  }

  List<String> names() {
    return fields.stream().map(Field::getName).toList();
  }

  List<String> types() {
    return fields.stream().map(field -> field.getType().getTypeID().name()).toList();
  }
}
