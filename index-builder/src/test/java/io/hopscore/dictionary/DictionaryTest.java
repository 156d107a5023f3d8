package io.hopscore.dictionary;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import io.hopscore.memory.Job;
import io.hopscore.memory.Jobs;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DictionaryTest {
  @TempDir Path scratch;

  @Test
  void integersThatFillAnEighthOfTheirRangeNeedNoStorage() {
    try (Job job = Jobs.in(scratch)) {
      assertThat(numbers(job, -3, 4, 12)).isInstanceOf(RangeDictionary.class);
      assertThat(numbers(job, -3, 4, 40)).isInstanceOf(SortedDictionary.class);
    }
  }

  @Test
  void translationsFindExactlyTheSharedValues() {
    long[][] sets = {
      {},
      {Long.MIN_VALUE, Long.MIN_VALUE + 1},
      {Long.MAX_VALUE - 1, Long.MAX_VALUE},
      {Long.MIN_VALUE, -1, 7, Long.MAX_VALUE},
      LongStream.range(-5, 9).toArray(),
      LongStream.range(0, 900).toArray(),
      LongStream.range(-400, 400).map(value -> value * 21 + 7).toArray()
    };
    try (Job job = Jobs.in(scratch)) {
      for (long[] from : sets) {
        for (long[] to : sets) {
          NumberDictionary source = numbers(job, from);
          NumberDictionary target = numbers(job, to);
          Translation translation = source.translationTo(target);
          assertThat(translation.apply(Dictionary.NULL)).isEqualTo(Dictionary.NULL);
          for (long value : from) {
            assertThat(translation.apply(source.idOf(value)))
                .isEqualTo(Math.max(0, Arrays.binarySearch(to, value) + 1));
          }
        }
      }
    }
  }

  @Test
  void textsAreNumberedByCodePoint() {
    List<String> sorted =
        List.of("", "a", "a\0", "abcdefgh1", "abcdefgh2", "x".repeat(200_000), "é", "\uFFFD", "😀");
    try (Job job = Jobs.in(scratch)) {
      TextDictionaryBuilder builder = new TextDictionaryBuilder(job);
      TextDictionaryBuilder.Column column = builder.newColumn();
      column.addNull();
      for (String text : Lists.reverse(sorted)) {
        column.add(text.getBytes(UTF_8), text.getBytes(UTF_8).length);
      }
      TextDictionary dictionary = builder.finish();
      assertThat(IntStream.range(1, dictionary.size()).mapToObj(dictionary::text))
          .isEqualTo(sorted);
      assertThat(sorted.stream().map(dictionary::idOf)).containsExactly(1, 2, 3, 4, 5, 6, 7, 8, 9);
      assertThat(dictionary.idOf("b")).isEqualTo(Dictionary.NULL);
      assertThat(column.ids(0).block(0)).startsWith(0, 9, 8, 7);
    }
  }

  private static NumberDictionary numbers(Job job, long... values) {
    NumberDictionaryBuilder builder = new NumberDictionaryBuilder(job);
    LongStream.of(values).forEach(builder.newColumn(false)::add);
    return builder.finish();
  }
}
