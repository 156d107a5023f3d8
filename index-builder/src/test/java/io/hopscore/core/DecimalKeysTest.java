package io.hopscore.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class DecimalKeysTest {
  @Test
  void unitsHaveTheKeyOfTheirDecimal() {
    Random random = new Random(1);
    LongStream edges =
        LongStream.of(0, 1, -1, 10, -1000, Long.MAX_VALUE, Long.MIN_VALUE, Long.MIN_VALUE + 1);
    LongStream.concat(
            edges,
            random
                .longs(5000)
                .map(
                    units ->
                        (units >> random.nextInt(64)) / 100 * (random.nextBoolean() ? 100 : 1)))
        .forEach(
            units -> {
              int scale = random.nextInt(80) - 20;
              assertThat(DecimalKeys.key(units, scale))
                  .isEqualTo(DecimalKeys.key(BigDecimal.valueOf(units, scale)));
            });
  }
}
