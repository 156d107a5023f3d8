package io.hopscore.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Lists;
import io.hopscore.api.Load;
import io.hopscore.disk.WatchedChannel;
import io.hopscore.disk.WatchedFileSystem;
import io.hopscore.fragment.Layout;
import io.hopscore.ingest.TableBuilder;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Jobs;
import io.hopscore.memory.Sink;
import io.hopscore.store.change.Edit;
import io.hopscore.store.change.Layering;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.CopyOption;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
import org.apache.arrow.vector.dictionary.DictionaryProvider;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FullDiskTest {
  private static final int ROWS = 200_000;

  @TempDir Path directory;
  private final Disk disk = new Disk();

  /** A disk on which files can grow by so many bytes. Deleting one gives nothing back. */
  private static final class Disk extends WatchedFileSystem {
    private volatile long freeBytes = Long.MAX_VALUE;

    @Override
    protected FileChannel open(Path path, Set<? extends OpenOption> options) throws IOException {
      return new WatchedChannel(FileChannel.open(path, options)) {
        @Override
        public int write(ByteBuffer from) throws IOException {
          take(Math.max(0, real.position() + from.remaining() - real.size()));
          return real.write(from);
        }

        @Override
        public void force(boolean metadata) {}

        @Override
        public FileChannel truncate(long size) throws IOException {
          return real.truncate(size);
        }
      };
    }

    @Override
    protected void rename(Path path, Path target, CopyOption... options) throws IOException {
      Files.move(path, target, options);
    }

    @Override
    protected void remove(Path path) throws IOException {
      Files.delete(path);
    }

    private synchronized void take(long bytes) throws IOException {
      if (bytes > freeBytes) {
        throw new IOException("No space left on device");
      }
      freeBytes -= bytes;
    }
  }

  @Test
  void aTableCanBeDroppedEachTimeThatTheDiskFills() throws IOException {
    try (Job job = Jobs.in(directory);
        Store store = open()) {
      for (String name : List.of("a", "b", "c")) {
        Tags.upload(store, name, Load.Mode.CREATE, Tags.rows(0, 10, 1, null, job), null, job);
      }
      for (String name : List.of("a", "b")) {
        disk.freeBytes = 0;
        assertThatThrownBy(() -> Tags.delete(store, name, 0, 5, job))
            .hasMessageContaining("No space");
        try (Edit edit = store.edit(List.of(name), job)) {
          assertThat(edit.drop(name)).isPresent();
        }
        disk.freeBytes = Long.MAX_VALUE;
        Tags.delete(store, "c", 0, name.equals("a") ? 1 : 2, job);
      }
    }
    try (Job job = Jobs.in(directory);
        Store store = open();
        Snapshot snapshot = store.snapshot()) {
      assertThat(snapshot.tables()).extracting(Table::name).containsExactly("c");
      assertThat(Tags.problems(store, job)).isEmpty();
      assertThat(Tags.files(directory)).hasSize(Store.files(snapshot.manifest()).size() + 3);
    }
  }

  @Test
  void anIndexThatCannotBeWrittenServesFromMemory() {
    Budget budget = new Budget(1 << 28);
    try (Store store = open()) {
      try (Job job = Jobs.in(directory)) {
        TableData keyed = Tags.rows(0, ROWS, 1, null, job);
        Tags.upload(store, "t", Load.Mode.CREATE, withoutKeys(keyed, job), null, job);
      }
      disk.freeBytes = 0;
      assertThat(rowsOfFirstTag(store, budget)).isEqualTo(150);
      assertThat(budget.freeBytes()).isLessThan(budget.limitBytes());
      disk.freeBytes = Long.MAX_VALUE;
      try (Job job = Jobs.in(directory)) {
        Tags.upload(store, "t", Load.Mode.APPEND, Tags.rows(0, 7, 1, null, job), null, job);
        assertThat(rowsOfFirstTag(store, budget)).isEqualTo(157);
        assertThat(Tags.problems(store, job)).isEmpty();
      }
    }
    assertThat(budget.freeBytes()).isEqualTo(budget.limitBytes());
    try (Store store = open()) {
      assertThat(rowsOfFirstTag(store, budget)).isEqualTo(157);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1 << 20})
  void scratchSpaceMovesToMemory(int freeBytes) {
    disk.freeBytes = freeBytes;
    Budget budget = new Budget(1 << 24);
    try (Job job = Jobs.in(disk.watched(directory), budget)) {
      Sink sink = job.newSink();
      LongStream.range(0, 300_000).forEach(value -> sink.put(value, 8));
      Bytes bytes = sink.finish();
      assertThat(LongStream.range(0, 300_000)).allMatch(at -> bytes.getLong(8 * at) == at);
      Sink large = job.newSink();
      assertThatThrownBy(() -> LongStream.range(0, 1 << 22).forEach(value -> large.put(value, 8)))
          .hasMessageContaining("No space");
    }
    assertThat(budget.freeBytes()).isEqualTo(budget.limitBytes());
  }

  private long rowsOfFirstTag(Store store, Budget budget) {
    try (Job job = Jobs.in(disk.watched(directory), budget);
        Snapshot snapshot = store.snapshot()) {
      return snapshot.table("t").orElseThrow().index(List.of(1, 0), job).fragmentRows(1);
    }
  }

  private static TableData withoutKeys(TableData keyed, Job job) {
    Schema plain =
        new Schema(
            Lists.transform(
                keyed.definition().schema().getFields(),
                field -> Field.nullable(field.getName(), field.getType())));
    TableBuilder empty =
        new TableBuilder(
            plain, new DictionaryProvider.MapDictionaryProvider(), Layout.MOST_ROWS, job);
    return new TableData(empty.finish().definition(), keyed.rows());
  }

  private Store open() {
    Path path = disk.watched(directory);
    return Store.open(path, Layering.DEFAULT.withoutBackground(), cancellation -> Jobs.in(path));
  }
}
