package io.hopscore.encoding;

import static org.assertj.core.api.Assertions.assertThat;

import io.hopscore.memory.Bytes;
import io.hopscore.memory.Job;
import io.hopscore.memory.Jobs;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** One seeded suite, which every encoding must pass. */
class EncodingTest {
  private static final int SEEDS = 150;
  private static final int[] DOMAINS = {
    1, 2, 3, 256, 257, 5_000, 70_000, 1 << 24, Integer.MAX_VALUE
  };
  private static final int[] LENGTHS = {0, 1, 127, 128, 129, 256, 1_000, 5_000};

  @TempDir Path scratch;

  @ParameterizedTest
  @EnumSource
  void givesBackEveryRowInAnyOrder(Encoding encoding) {
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      int domain = DOMAINS[random.nextInt(DOMAINS.length)];
      int[] ids = column(random, domain, LENGTHS[random.nextInt(LENGTHS.length)]);
      try (Job job = Jobs.in(scratch)) {
        IdReader reader = encoding.open(write(encoding, domain, ids, random, job), ids.length);
        int[] read = new int[ids.length];
        reader.read(0, ids.length, read, 0);
        assertThat(read).as("seed %d", seed).isEqualTo(ids);
        for (int i = 0; i < Math.min(200, ids.length); i++) {
          int row = random.nextInt(ids.length);
          assertThat(reader.get(row)).as("seed %d, row %d", seed, row).isEqualTo(ids[row]);
          int from = row % IdReader.BLOCK;
          int count =
              Math.min(1 + random.nextInt(40), Math.min(IdReader.BLOCK - from, ids.length - row));
          assertThat(
                  Arrays.copyOfRange(
                      reader.piece(row / IdReader.BLOCK, from, from + count), from, from + count))
              .isEqualTo(Arrays.copyOfRange(ids, row, row + count));
          assertThat(reader.block(0)[0]).isEqualTo(ids[0]);
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void searchesAndIntersectsAFragmentAmongOthers(Encoding encoding) {
    for (int seed = 0; seed < SEEDS; seed++) {
      Random random = new Random(seed);
      int domain = 2 + random.nextInt(seed % 2 == 0 ? 4_000 : 400_000);
      int[] ids = column(random, domain, 3_000);
      int from = random.nextInt(400);
      int[] drawn = random.ints(random.nextInt(2_500), 0, domain).sorted().toArray();
      int[] fragment = random.nextBoolean() ? IntStream.of(drawn).distinct().toArray() : drawn;
      System.arraycopy(fragment, 0, ids, from, fragment.length);
      int to = from + fragment.length;
      int[] candidates =
          random
              .ints(1 + random.nextInt(seed % 3 == 0 ? 5 : 3_000), 0, domain)
              .sorted()
              .distinct()
              .toArray();
      try (Job job = Jobs.in(scratch)) {
        IdReader reader = encoding.open(write(encoding, domain, ids, random, job), ids.length);
        boolean[] found = new boolean[candidates.length];
        reader.mark(from, to, candidates, candidates.length, found);
        for (int i = 0; i < candidates.length; i++) {
          int id = candidates[i];
          assertThat(found[i])
              .as("seed %d, id %d", seed, id)
              .isEqualTo(Arrays.binarySearch(fragment, id) >= 0);
          if (i % 20 == 0) {
            assertThat(reader.lowerBound(from, to, id))
                .as("seed %d, id %d", seed, id)
                .isEqualTo(from + IntStream.of(fragment).filter(each -> each < id).count());
          }
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"BITMAP", "BLOCK_PACKED"})
  void countsAHubWithoutDecodingIt(Encoding encoding) {
    Random random = new Random(3);
    int[] ids =
        IntStream.range(100, 2000).filter(id -> random.nextInt(3) == 0).limit(128).toArray();
    byte[] expected = new byte[2000];
    IntStream.of(ids).forEach(id -> expected[id - 97] = 120);
    try (Job job = Jobs.in(scratch)) {
      IdReader reader = encoding.open(write(encoding, 2000, ids, random, job), ids.length);
      byte[] counts = new byte[2000];
      assertThat(reader.countBitmap(0, 20, counts, 97)).isEqualTo(1);
      assertThat(reader.countBitmap(0, 100, counts, 97)).isEqualTo(1);
      assertThat(counts).isEqualTo(expected);
      assertThat(reader.countBitmap(0, 8, counts, 97)).isEqualTo(-1);
    }
  }

  @Test
  void theChoiceFollowsTheDataAndHowItIsRead() {
    Random random = new Random(1);
    int[] sorted = random.ints(10_000, 0, 1 << 20).sorted().toArray();
    int[] rareOutliers = random.ints(10_000, 0, 1000).map(i -> i == 0 ? 100_000 : i % 2).toArray();
    try (Job job = Jobs.in(scratch)) {
      assertThat(Encoding.choose(1 << 20, sorted, false, job)).isEqualTo(Encoding.BLOCK_PACKED);
      assertThat(Encoding.choose(1 << 20, rareOutliers, false, job))
          .isEqualTo(Encoding.BLOCK_PACKED);
      assertThat(Encoding.choose(1 << 20, random.ints(10_000, 0, 1 << 20).toArray(), true, job))
          .isEqualTo(Encoding.BIT_PACKED);
      assertThat(Encoding.choose(1 << 16, random.ints(10_000, 0, 1 << 16).toArray(), true, job))
          .isEqualTo(Encoding.PLAIN);
      int[] fewScattered = random.ints(10_000, 0, 4).map(i -> i * 1_000_003).toArray();
      assertThat(Encoding.choose(1 << 22, fewScattered, false, job)).isEqualTo(Encoding.HUFFMAN);
    }
  }

  /** Runs of uniform, skewed, ascending, dense and constant ids. */
  private static int[] column(Random random, int domain, int length) {
    int[] ids = new int[length];
    for (int row = 0; row < length; ) {
      int kind = random.nextInt(5);
      int step = 1 << random.nextInt(20);
      long id = random.nextInt(domain);
      for (int end = Math.min(length, row + 1 + random.nextInt(600)); row < end; row++) {
        id =
            switch (kind) {
              case 0 -> random.nextInt(domain);
              case 1 -> (long) (domain * Math.pow(random.nextDouble(), 40));
              case 2 -> id + random.nextInt(random.nextInt(50) == 0 ? 1000 * step : step);
              case 3 -> id + 1 + (random.nextInt(9) == 0 ? 5 : 0);
              default -> id;
            };
        ids[row] = (int) (id % domain);
      }
    }
    return ids;
  }

  private static Bytes write(Encoding encoding, int domain, int[] ids, Random random, Job job) {
    ColumnWriter writer =
        new ColumnWriter(
            encoding, domain, ColumnWriter.sample(ids, random.nextInt(ids.length + 1)), job);
    int split = random.nextInt(ids.length + 1);
    writer.add(ids, split);
    writer.add(Arrays.copyOfRange(ids, split, ids.length), ids.length - split);
    return writer.finish();
  }
}
