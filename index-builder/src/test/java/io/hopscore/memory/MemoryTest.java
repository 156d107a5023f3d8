package io.hopscore.memory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.hopscore.api.HopscoreException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MemoryTest {
  @TempDir Path directory;

  @Test
  void readsAcrossTheSlabsOfAFile() throws IOException {
    byte[] content = new byte[300_000];
    new Random(1).nextBytes(content);
    Path file = Files.write(directory.resolve("file"), content);
    try (FileChannel channel = FileChannel.open(file);
        MappedFile mapped = new MappedFile(channel, FileChannel.MapMode.READ_ONLY, 12)) {
      Bytes bytes = mapped.bytes().slice(5, content.length - 5);
      ByteBuffer expected = ByteBuffer.wrap(content).order(ByteOrder.LITTLE_ENDIAN);
      for (int offset = 0; offset < bytes.length() - 8; offset += 7) {
        assertThat(bytes.getLong(offset)).isEqualTo(expected.getLong(offset + 5));
      }
      byte[] copy = new byte[200_000];
      bytes.copyTo(4090, copy, 0, copy.length);
      assertThat(copy).isEqualTo(Arrays.copyOfRange(content, 4095, 204_095));
    }
  }

  @Test
  void aSinkSpillsWithinTheBudgetAndLeavesNothingBehind() {
    Budget budget = new Budget(1 << 20);
    try (Job job = Jobs.in(directory, budget)) {
      Sink sink = job.newSink();
      LongStream.range(0, 1_000_000).forEach(value -> sink.put(value, 8));
      Bytes bytes = sink.finish();
      assertThat(bytes.length()).isEqualTo(8_000_000);
      assertThat(bytes.getLong(8 * 999_999)).isEqualTo(999_999);
    }
    assertThat(budget.freeBytes()).isEqualTo(1 << 20);
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void passingTheBudgetNamesTheLimitAndItsFlag() {
    try (Job job = Jobs.in(directory, new Budget(4 << 20))) {
      assertThatThrownBy(() -> job.newLongs(1 << 20)).hasMessageContainingAll("4 MB", "--memory");
    }
  }

  @Test
  void aFailedTaskStopsTheRoundOnlyAfterTheOthersHaveEnded() {
    AtomicInteger running = new AtomicInteger();
    IntConsumer task =
        number -> {
          if (number == 5) {
            throw HopscoreException.invalid("five");
          }
          running.incrementAndGet();
          java.util.concurrent.locks.LockSupport.parkNanos(2_000_000);
          running.decrementAndGet();
        };
    try (Job job = Jobs.in(directory)) {
      assertThatThrownBy(() -> job.run(1000, task)).hasMessage("five");
      assertThat(running).hasValue(0);
    }
  }

  @Test
  void aRefusedReservationNeverTakesItsBytes() throws InterruptedException {
    Budget budget = new Budget(100);
    AtomicInteger refusals = new AtomicInteger();
    Thread doomed =
        new Thread(
            () -> {
              while (refusals.get() < 20_000) {
                try {
                  budget.reserve(101);
                } catch (HopscoreException e) {
                  refusals.incrementAndGet();
                }
              }
            });
    doomed.start();
    while (doomed.isAlive()) {
      budget.reserve(100);
      budget.release(100);
    }
    doomed.join();
    assertThat(budget.freeBytes()).isEqualTo(100);
  }
}
