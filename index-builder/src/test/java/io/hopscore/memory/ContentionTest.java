package io.hopscore.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.core.Cancellation;
import io.hopscore.core.Limits;
import io.hopscore.core.Workers;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Who gets working memory that two statements want. */
class ContentionTest {
  private final Budget budget = new Budget(1000);
  private final Workers workers = new Workers(1);

  @TempDir Path directory;

  @Test
  void aStatementWaitsForAnotherToEnd() {
    Job first = statement(new Cancellation());
    first.reserve(800);
    try (Job second = statement(new Cancellation())) {
      CompletableFuture<Void> waiting = CompletableFuture.runAsync(() -> second.reserve(700));
      first.close();
      waiting.join();
      assertThat(budget.usedBytes()).isEqualTo(700);
    }
  }

  @Test
  void oneWhoseClientHasStalledGivesWay() {
    Cancellation ofStalled = new Cancellation();
    Job stalled = statement(ofStalled);
    stalled.reserve(800);
    ofStalled.clientWait().begin();
    ofStalled.onCancel(stalled::close);
    try (Job second = statement(new Cancellation())) {
      second.reserve(700);
    }
    assertThatThrownBy(ofStalled::check).hasMessageContaining("had stopped reading");
  }

  @Test
  void nobodyIsCancelledForAStatementThatCannotFit() {
    Cancellation ofStalled = new Cancellation();
    try (Job stalled = statement(ofStalled);
        Job second = statement(new Cancellation())) {
      stalled.reserve(300);
      ofStalled.clientWait().begin();
      second.reserve(600);
      assertThatThrownBy(() -> second.reserve(500)).hasMessageContaining("--memory");
      assertThat(ofStalled.isCancelled()).isFalse();
    }
  }

  @Test
  void intsThatDoNotFitGoToAScratchFile() {
    try (Job job = statement(new Cancellation())) {
      LargeInts ints = new LargeInts(1 << 20, job);
      ints.set((1 << 20) - 1, 7);
      assertThat(List.of(ints.get(0), ints.get((1 << 20) - 1))).containsExactly(0, 7);
    }
  }

  private Job statement(Cancellation cancellation) {
    return new Job(budget, workers, new Scratch(directory, Limits.OWNER), cancellation).forClient();
  }
}
