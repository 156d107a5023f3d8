package io.hopscore.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.api.Load;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.encoding.Encoding;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.IdSpool;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.ingest.Declarations;
import io.hopscore.ingest.TableBuilder;
import io.hopscore.memory.Job;
import io.hopscore.store.change.Edit;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.VarCharVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Tables of an id and a tag, both keys, changed and read with no SQL. */
final class Tags {
  private Tags() {}

  /** The ids {@code step * n}, for n in {@code [from, to)}. */
  static TableData rows(int from, int to, int step, @Nullable Encoding encoding, Job job) {
    List<Field> fields =
        Stream.of(
                Field.nullable("id", ArrowTypes.of(Type.INTEGER)),
                Field.nullable("tag", ArrowTypes.of(Type.TEXT)))
            .map(
                it ->
                    ArrowTypes.withEntry(
                        it, Declarations.ENCODING, encoding == null ? null : encoding.label()))
            .toList();
    Schema schema = Declarations.withKeys(new Schema(fields), List.of("id", "tag"));
    DictionaryProvider none = new DictionaryProvider.MapDictionaryProvider();
    try (BufferAllocator allocator = new RootAllocator();
        VectorSchemaRoot root = VectorSchemaRoot.create(schema, allocator)) {
      for (int n = from; n < to; n++) {
        ((BigIntVector) root.getVector(0)).setSafe(n - from, (long) n * step);
        ((VarCharVector) root.getVector(1)).setSafe(n - from, ("é" + n / 150).getBytes(UTF_8));
      }
      root.setRowCount(to - from);
      TableBuilder builder = new TableBuilder(schema, none, Layout.MOST_ROWS, job);
      builder.add(root, none);
      return builder.finish();
    }
  }

  static void upload(
      Store store, String table, Load.Mode mode, TableData rows, @Nullable String id, Job job) {
    try (Edit edit = store.edit(List.of(table), job)) {
      edit.upload(table, mode, rows, id);
    }
  }

  /** Deletes the rows whose id is in {@code [from, to)}. */
  static void delete(Store store, String name, long from, long to, Job job) {
    try (Edit edit = store.edit(List.of(name), job)) {
      Table table = edit.snapshot().table(name).orElseThrow();
      NumberDictionary numbers = (NumberDictionary) table.columns().get(0).dictionary();
      IdSpool removed = new IdSpool(2, job);
      for (int[] row : ids(table.scan())) {
        if (numbers.value(row[0]) >= from && numbers.value(row[0]) < to) {
          removed.add(0, row[0]);
          removed.add(1, row[1]);
        }
      }
      edit.change(name, removed.finish(Layout.MOST_ROWS), rows(0, 0, 1, null, job));
    }
  }

  /** For each table and index, the number of its rows and a hash of their values. */
  static Map<String, List<Long>> content(Store store) {
    Map<String, List<Long>> content = new TreeMap<>();
    try (Snapshot snapshot = store.snapshot()) {
      for (Table table : snapshot.tables()) {
        for (Index index : table.indexes()) {
          List<int[]> rows = ids(index);
          long hash = 0;
          for (int[] row : rows) {
            hash +=
                table.columns().get(0).dictionary().fingerprint(row[0])
                    * table
                        .columns()
                        .get(row.length - 1)
                        .dictionary()
                        .fingerprint(row[row.length - 1]);
          }
          content.put(table.name() + index.order(), List.of((long) rows.size(), hash));
        }
      }
    }
    return content;
  }

  static List<String> problems(Store store, Job job) {
    try (Snapshot snapshot = store.snapshot()) {
      return StoreCheck.of(snapshot, job).stream()
          .flatMap(finding -> Stream.ofNullable(finding.problem()))
          .toList();
    }
  }

  static List<Path> files(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.sorted().toList();
    }
  }

  static Path copy(Path store, Path target) throws IOException {
    Files.createDirectories(target);
    for (Path file : files(store)) {
      Files.copy(file, target.resolve(file.getFileName()));
    }
    return target;
  }

  private static List<int[]> ids(Index index) {
    List<int[]> rows = new ArrayList<>();
    for (Layout segment : index.segments()) {
      IdReader first = segment.reader(0);
      IdReader last = segment.reader(segment.sections().size() - 1);
      for (int row = 0; row < segment.rows(); row++) {
        if (!segment.deleted().has(row)) {
          rows.add(new int[] {first.get(row), last.get(row)});
        }
      }
    }
    return rows;
  }
}
