package io.hopscore.dictionary;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import io.hopscore.encoding.IdReader;
import io.hopscore.memory.Budget;
import io.hopscore.memory.Job;
import io.hopscore.memory.Jobs;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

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
  void integersAtACommonStepNeedNoStorage() {
    try (Job job = Jobs.in(scratch)) {
      NumberDictionary seconds = numbers(job, -2_000_000, 0, 1_000_000, 5_000_000);
      assertThat(seconds).isInstanceOf(RangeDictionary.class);
      assertThat(seconds.held(seconds.idOf(5_000_000))).isEqualTo(5_000_000L);
      assertThat(seconds.idOf(1_000_001)).isEqualTo(Dictionary.NULL);
    }
  }

  @Test
  void storedTextsSharePrefixesAndTurnAwayMostThatAreAbsent() {
    IntFunction<String> name = number -> "/warehouse/events/" + (100_000 + number);
    try (Job job = Jobs.in(scratch)) {
      TextDictionaryBuilder builder = new TextDictionaryBuilder(job);
      TextDictionaryBuilder.Column column = builder.newColumn();
      IntStream.range(0, 10_000).mapToObj(name).forEach(text -> column.add(text.getBytes(UTF_8)));
      TextDictionary stored = StoredTexts.of(builder.finish(), job);
      assertThat(stored).isInstanceOf(PrefixedTexts.class);
      for (int number = 0; number < 10_000; number++) {
        assertThat(stored.idOf(name.apply(number))).isEqualTo(number + 1);
        assertThat(stored.text(number + 1)).isEqualTo(name.apply(number));
      }
      TextFilter filter = new TextFilter(stored.sections().get(2));
      assertThat(
              IntStream.range(10_000, 20_000)
                  .mapToObj(name)
                  .filter(text -> filter.mayHave(text.getBytes(UTF_8))))
          .hasSizeLessThan(250);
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

  /** The spreads give a range, a bitmap's ranks and a hash table's. */
  @ParameterizedTest
  @CsvSource({"2, 1", "2, 1000", "60, 1", "60, 7", "100000, 1", "100000, 3"})
  void numbersKeepTheirValuesAndNullsHoweverFarApartTheyLie(int spread, long step) {
    Random random = new Random(3);
    int rows = 5_000;
    Long[] values = new Long[rows];
    Arrays.setAll(
        values,
        row -> random.nextInt(9) == 0 ? null : step * random.nextInt(rows * spread) - 12_345);
    try (Job job = Jobs.in(scratch)) {
      NumberDictionaryBuilder builder = new NumberDictionaryBuilder(job);
      NumberDictionaryBuilder.Column column = builder.newColumn(false);
      for (Long value : values) {
        if (value == null) {
          column.addNull();
        } else {
          column.add(value);
        }
      }
      NumberDictionary dictionary = builder.finish();
      int[] ids = new int[rows];
      column.ids(0).read(0, rows, ids, 0);
      assertThat(
              IntStream.of(ids).mapToObj(id -> id == Dictionary.NULL ? null : dictionary.value(id)))
          .containsExactly(values);
      assertThat(
              IntStream.range(1, dictionary.size()).mapToLong(dictionary::value).boxed().toList())
          .isSorted()
          .doesNotHaveDuplicates();
      assertThat(dictionary instanceof RangeDictionary).isEqualTo(spread == 2);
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
        column.add(text.getBytes(UTF_8));
      }
      TextDictionary dictionary = builder.finish();
      assertThat(IntStream.range(1, dictionary.size()).mapToObj(dictionary::text))
          .isEqualTo(sorted);
      assertThat(sorted.stream().map(dictionary::idOf)).containsExactly(1, 2, 3, 4, 5, 6, 7, 8, 9);
      assertThat(dictionary.idOf("b")).isEqualTo(Dictionary.NULL);
      assertThat(column.ids(0).block(0)).startsWith(0, 9, 8, 7);
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {4 << 20, 1 << 30})
  void sparseNumbersNeedNotFitInMemory(long budgetBytes) {
    Random random = new Random(1);
    long[] values =
        LongStream.generate(
                () ->
                    switch (random.nextInt(4)) {
                      case 0 -> random.nextInt(1000);
                      case 1 -> random.nextLong() >> random.nextInt(Long.SIZE);
                      default -> random.nextLong();
                    })
            .limit(1_000_000)
            .toArray();
    long[] sorted = new LongOpenHashSet(values).longStream().sorted().toArray();
    try (Job job = Jobs.in(scratch, new Budget(budgetBytes))) {
      NumberDictionaryBuilder builder = new NumberDictionaryBuilder(job);
      List<NumberDictionaryBuilder.Column> columns =
          List.of(builder.newColumn(false), builder.newColumn(false));
      columns.forEach(StagedColumn::addNull);
      for (int i = 0; i < values.length; i++) {
        columns.get(i % 2).add(values[i]);
      }
      NumberDictionary dictionary = builder.finish();
      assertThat(IntStream.range(1, dictionary.size()).mapToLong(dictionary::value).toArray())
          .isEqualTo(sorted);
      assertThat(idsInTurn(columns, values.length).mapToLong(dictionary::value).toArray())
          .isEqualTo(values);
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {4 << 20, 1 << 30})
  void textsNeedNotFitInMemory(long budgetBytes) {
    Random random = new Random(2);
    List<String> prefixes = List.of("", "\0", "abcdefg", "https://example.com/a/long/path/é");
    List<String> values =
        Stream.generate(
                () ->
                    prefixes.get(random.nextInt(prefixes.size()))
                        + Long.toString(random.nextLong() >>> random.nextInt(Long.SIZE), 3)
                            .substring(1)
                            .replace('0', '\0'))
            .limit(300_000)
            .toList();
    try (Job job = Jobs.in(scratch, new Budget(budgetBytes))) {
      TextDictionaryBuilder builder = new TextDictionaryBuilder(job);
      List<TextDictionaryBuilder.Column> columns =
          List.of(builder.newColumn(), builder.newColumn());
      columns.forEach(StagedColumn::addNull);
      for (int i = 0; i < values.size(); i++) {
        byte[] utf8 = values.get(i).getBytes(UTF_8);
        columns.get(i % 2).add(utf8);
      }
      TextDictionary dictionary = builder.finish();
      assertThat(IntStream.range(1, dictionary.size()).mapToObj(dictionary::text).toList())
          .isEqualTo(values.stream().distinct().sorted().toList());
      assertThat(idsInTurn(columns, values.size()).mapToObj(dictionary::text).toList())
          .isEqualTo(values);
    }
  }

  /** The ids of two columns that start with a null, and then took values in turn. */
  private static IntStream idsInTurn(List<? extends StagedColumn> columns, int count) {
    columns.forEach(column -> assertThat(column.ids(0).get(0)).isEqualTo(Dictionary.NULL));
    List<IdReader> readers = columns.stream().map(column -> column.ids(1)).toList();
    return IntStream.range(0, count).map(i -> readers.get(i % 2).get(i / 2));
  }

  private static NumberDictionary numbers(Job job, long... values) {
    NumberDictionaryBuilder builder = new NumberDictionaryBuilder(job);
    LongStream.of(values).forEach(builder.newColumn(false)::add);
    return builder.finish();
  }
}
