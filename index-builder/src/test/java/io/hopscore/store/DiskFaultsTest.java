package io.hopscore.store;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import io.hopscore.api.HopscoreException;
import io.hopscore.api.Load;
import io.hopscore.chunk.Chunks;
import io.hopscore.disk.FaultyDisk;
import io.hopscore.disk.FaultyDisk.Fault;
import io.hopscore.fragment.Layout;
import io.hopscore.memory.Job;
import io.hopscore.memory.Jobs;
import io.hopscore.store.change.Edit;
import io.hopscore.store.change.Layering;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Fails the Nth write, sync or rename of a change, for every N, and then cuts the power. The store
 * must open as exactly the old state or the new, and as the new if the change was acknowledged.
 */
class DiskFaultsTest {
  private static final int ROWS = 4000;
  // So many that scratch space spills to the disk too.
  private static final int LARGE_ROWS = 34_000;
  private static final Layering LAYERING =
      new Layering(Layout.MOST_ROWS, Chunks.MOST_ROWS, 8, 0, 16, false);

  @TempDir Path directory;

  enum Change {
    LOAD,
    APPEND,
    REPLACE,
    DELETE,
    RENAME,
    MERGE,
    COMPACT;

    /** Doing any of these twice is the same as doing it once. */
    void apply(Store store, Job job) {
      switch (this) {
        case LOAD ->
            Tags.upload(
                store, "u", Load.Mode.CREATE, Tags.rows(0, LARGE_ROWS, 1, null, job), "id", job);
        case APPEND ->
            Tags.upload(store, "t", Load.Mode.APPEND, Tags.rows(-5, 5, 7, null, job), "id", job);
        case REPLACE ->
            Tags.upload(store, "t", Load.Mode.REPLACE, Tags.rows(0, 9, 1, null, job), "id", job);
        case DELETE -> Tags.delete(store, "t", 90_000, 90_300, job);
        case MERGE -> {
          Tags.delete(store, "t", 90_000, 90_900, job);
          store.settle();
        }
        case RENAME, COMPACT -> {
          try (Edit edit = store.edit(List.of("t", "r"), job)) {
            if (this == COMPACT) {
              edit.compact("t");
            } else if (edit.snapshot().table("t").isPresent()) {
              edit.rename(List.of(new Edit.Renaming("t", "r")));
            }
          }
        }
      }
    }
  }

  static Stream<Arguments> cases() {
    return Stream.of(Change.values())
        .flatMap(change -> Stream.of(Fault.values()).map(fault -> Arguments.of(change, fault)));
  }

  @ParameterizedTest
  @MethodSource("cases")
  void aFaultLeavesTheOldStateOrTheNew(Change change, Fault fault) throws IOException {
    Path template = directory.resolve("template");
    try (Job job = Jobs.in(directory);
        Store store = open(template)) {
      Tags.upload(store, "t", Load.Mode.CREATE, Tags.rows(0, ROWS, 100, null, job), null, job);
      Tags.upload(
          store, "t", Load.Mode.APPEND, Tags.rows(ROWS, ROWS + 20, 3, null, job), null, job);
      Tags.delete(store, "t", 500, 800, job);
    }
    Path changed = Tags.copy(template, directory.resolve("changed"));
    try (Job job = Jobs.in(directory);
        Store store = open(changed)) {
      change.apply(store, job);
    }
    Trial trial = new Trial(change, fault, template, reopened(template), reopened(changed));
    assertThat(trial.before.equals(trial.after)).isEqualTo(change == Change.COMPACT);
    int calls = 0;
    while (trial.run(calls, directory.resolve("trial"))) {
      calls++;
    }
    assertThat(calls).as("the calls that were failed").isGreaterThan(4);
  }

  private record Trial(
      Change change,
      Fault fault,
      Path template,
      Map<String, List<Long>> before,
      Map<String, List<Long>> after) {
    /** Returns whether the change made so many calls. */
    boolean run(int calls, Path work) throws IOException {
      Path real = Tags.copy(template, work.resolve("store"));
      FaultyDisk disk = new FaultyDisk(real);
      boolean struck;
      try (Store store = open(disk.watched(real))) {
        disk.failAfter(calls, fault);
        List<?> allowed =
            acknowledges(store, disk.watched(real)) ? List.of(after) : List.of(before, after);
        struck = disk.mend();
        assertThat(Tags.content(store)).as("after call %d", calls).isIn(allowed);
        for (int percent : Set.of(0, 50, 100)) {
          disk.image(work.resolve("image" + percent), percent, new Random(calls));
          assertThat(reopened(work.resolve("image" + percent)))
              .as("after call %d", calls)
              .isIn(allowed);
        }
        assertThat(acknowledges(store, disk.watched(real))).as("a second try").isTrue();
        assertThat(Tags.content(store)).isEqualTo(after);
      }
      assertThat(reopened(real)).isEqualTo(after);
      MoreFiles.deleteRecursively(work, RecursiveDeleteOption.ALLOW_INSECURE);
      return struck;
    }

    private boolean acknowledges(Store store, Path scratch) {
      try (Job job = Jobs.in(scratch)) {
        change.apply(store, job);
        return true;
      } catch (HopscoreException e) {
        assertThat(e.code()).isEqualTo(HopscoreException.Code.UNAVAILABLE);
        assertThat(e)
            .hasMessageContaining(scratch.toString())
            .hasMessageFindingMatch("No space|Input/output");
        return false;
      }
    }
  }

  /** The content of a store that must be sound, and must have no file that it does not use. */
  private static Map<String, List<Long>> reopened(Path path) throws IOException {
    try (Job job = Jobs.in(path);
        Store store = open(path);
        Snapshot snapshot = store.snapshot()) {
      assertThat(Tags.problems(store, job)).isEmpty();
      assertThat(Tags.files(path)).hasSize(Store.files(snapshot.manifest()).size() + 3);
      return Tags.content(store);
    }
  }

  private static Store open(Path path) {
    return Store.open(path, LAYERING, cancellation -> Jobs.in(path));
  }
}
