package io.hopscore.store;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.HopscoreException.Code;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.ingest.Declarations;
import io.hopscore.ingest.TableBuilder;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Jobs;
import io.hopscore.proto.Stored;
import io.hopscore.store.change.Edit;
import io.hopscore.store.change.Layering;
import io.hopscore.store.file.StoreDirectory;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.BigIntVector;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StoreTest {
  @TempDir Path directory;

  @Test
  void anIndexBuiltAtFirstUseIsKept() {
    try (Job job = Jobs.in(directory)) {
      try (Store store = open()) {
        create(store, "t", job);
        try (Snapshot snapshot = store.snapshot()) {
          assertThat(snapshot.table("T").orElseThrow().find(List.of(1))).isNull();
          snapshot.table("t").orElseThrow().index(List.of(1, 0), job);
        }
      }
      try (Store store = open();
          Snapshot snapshot = store.snapshot()) {
        Table table = snapshot.table("t").orElseThrow();
        assertThat(requireNonNull(table.find(List.of(1))).segments()).hasSize(4);
        assertThat(table.columns().get(0).dictionary())
            .isSameAs(table.columns().get(1).dictionary());
      }
    }
  }

  @Test
  void aDroppedTableStaysReadableUntilItsLastReaderHasGone() throws IOException {
    try (Job job = Jobs.in(directory);
        Store store = open()) {
      create(store, "t", job);
      try (Snapshot before = store.snapshot()) {
        try (Edit edit = store.edit(List.of("t"), job)) {
          edit.drop("t");
        }
        Table table = before.table("t").orElseThrow();
        assertThat(table.index(List.of(0), job).fragmentRows(1)).isEqualTo(1);
        assertThat(dataFiles()).isNotEmpty();
      }
      assertThat(dataFiles()).isEmpty();
    }
  }

  @Test
  void aRefusedTableLeavesNoFiles() throws IOException {
    try (Job job = Jobs.in(directory);
        Store store = open()) {
      create(store, "t", job);
      List<Path> before = dataFiles();
      assertThatThrownBy(() -> create(store, "T", job)).hasMessage("The table t already exists.");
      assertThat(dataFiles()).isEqualTo(before);
    }
  }

  @Test
  void openingClearsLeftoversAndNothingElse() throws IOException {
    open().close();
    Path leftover = Files.writeString(directory.resolve(UUID.randomUUID() + ".hop"), "half");
    Path foreign = Files.writeString(directory.resolve("notes.tmp"), "mine");
    open().close();
    assertThat(leftover).doesNotExist();
    assertThat(foreign).exists();
  }

  @Test
  void aLostManifestIsAnErrorAndCostsNoDataFile() throws IOException {
    try (Job job = Jobs.in(directory)) {
      try (Store store = open()) {
        create(store, "t", job);
      }
      Files.delete(directory.resolve("manifest"));
      assertThatThrownBy(() -> open()).hasMessageContaining("manifest is corrupt: it is missing");
      assertThat(dataFiles()).hasSize(1);
    }
  }

  @Test
  void aManifestWithFieldsOfALaterReleaseIsTooNewAndCostsNoFile() throws IOException {
    try (Job job = Jobs.in(directory)) {
      try (Store store = open()) {
        create(store, "t", job);
      }
      try (StoreDirectory files = StoreDirectory.lock(directory)) {
        Stored.Manifest.Builder later = files.readManifest().orElseThrow().toBuilder();
        String file = files.write(List.of(Bytes.EMPTY)).getName();
        later
            .getTablesBuilder(0)
            .getLayersBuilder(0)
            .setUnknownFields(
                UnknownFieldSet.newBuilder()
                    .mergeLengthDelimitedField(99, ByteString.copyFromUtf8(file))
                    .build());
        files.replaceManifest(later.build(), false, () -> {}, job);
      }
      assertThatThrownBy(() -> open()).hasMessageContaining("manifest is too new");
      assertThat(dataFiles()).hasSize(2);
    }
  }

  @Test
  void compactingMendsADamagedFurtherIndex() throws IOException {
    try (Job job = Jobs.in(directory);
        Store store = open()) {
      create(store, "t", job);
      List<Path> first = dataFiles();
      try (Snapshot snapshot = store.snapshot()) {
        snapshot.table("t").orElseThrow().index(List.of(1), job);
      }
      Map<String, List<Long>> content = Tags.content(store);
      Files.delete(dataFiles().stream().filter(it -> !first.contains(it)).findAny().orElseThrow());
      assertThat(Tags.problems(store, job)).hasSize(1);
      try (Edit edit = store.edit(List.of("t"), job)) {
        edit.compact("t");
      }
      assertThat(Tags.problems(store, job)).isEmpty();
      assertThat(Tags.content(store)).isEqualTo(content);
    }
  }

  @Test
  void aStoreIsForItsOwnerOnly() throws IOException {
    Path path = directory.resolve("store");
    for (int run = 0; run < 2; run++) {
      try (Job job = Jobs.in(directory);
          Store store = Store.open(path, Layering.DEFAULT, cancellation -> Jobs.in(directory))) {
        create(store, "t" + run, job);
      }
      assertThat(rights(path)).isEqualTo("rwx------");
      for (Path file : Tags.files(path)) {
        assertThat(rights(file)).isEqualTo("rw-------");
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r--r--"));
      }
      Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwxr-xr-x"));
    }
  }

  @Test
  void aDirectoryWithOtherFilesKeepsItsRights() throws IOException {
    Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwxr-xr-x"));
    Files.writeString(directory.resolve("notes.txt"), "mine");
    open().close();
    assertThat(rights(directory)).isEqualTo("rwxr-xr-x");
    assertThat(rights(directory.resolve("manifest"))).isEqualTo("rw-------");
  }

  @Test
  void oneOwnerAtATime() {
    try (Store unused = open()) {
      assertThatThrownBy(() -> open()).hasMessageContaining("is in use");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "0, 1, CORRUPT",
    "8, 1, TOO_NEW",
    "8, -1, TOO_OLD",
    "12, 9, CORRUPT",
    "30, 1, CORRUPT"
  })
  void aChangedByteIsAnErrorThatNamesItsFile(int offset, int change, Code code) throws IOException {
    try (Job job = Jobs.in(directory)) {
      try (Store store = open()) {
        create(store, "t", job);
      }
      for (Path file : dataFiles()) {
        byte[] bytes = Files.readAllBytes(file);
        byte[] changed = bytes.clone();
        changed[offset] = (byte) (changed[offset] + change);
        Files.write(file, changed);
        try (Store store = open();
            Snapshot snapshot = store.snapshot()) {
          Table table = snapshot.table("t").orElseThrow();
          assertThatThrownBy(() -> table.index(List.of(0), job))
              .hasMessageContaining(file.getFileName().toString())
              .isInstanceOfSatisfying(
                  HopscoreException.class, e -> assertThat(e.code()).isEqualTo(code));
        }
        Files.write(file, bytes);
      }
    }
  }

  private Store open() {
    return Store.open(directory, Layering.DEFAULT, cancellation -> Jobs.in(directory));
  }

  private static void create(Store store, String name, Job job) {
    try (Edit edit = store.edit(List.of(name), job)) {
      edit.create(name, table(job), false);
    }
  }

  private List<Path> dataFiles() throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.filter(file -> file.toString().endsWith(".hop")).sorted().toList();
    }
  }

  /** 1,000 edges in four segments, whose two ends share a dictionary. */
  private static TableData table(Job job) {
    Schema schema =
        new Schema(
            Stream.of("src", "dst")
                .map(
                    name ->
                        ArrowTypes.withEntry(
                            Field.nullable(name, ArrowTypes.of(Type.INTEGER)),
                            Declarations.DICTIONARY,
                            "node"))
                .toList());
    DictionaryProvider none = new DictionaryProvider.MapDictionaryProvider();
    try (BufferAllocator allocator = new RootAllocator();
        VectorSchemaRoot root = VectorSchemaRoot.create(schema, allocator)) {
      for (int row = 0; row < 1000; row++) {
        ((BigIntVector) root.getVector(0)).setSafe(row, 100L * row);
        ((BigIntVector) root.getVector(1)).setSafe(row, 100L * (row % 7));
      }
      root.setRowCount(1000);
      TableBuilder builder = new TableBuilder(schema, none, 300, job);
      builder.add(root, none);
      return builder.finish();
    }
  }

  private static String rights(Path path) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
  }
}
