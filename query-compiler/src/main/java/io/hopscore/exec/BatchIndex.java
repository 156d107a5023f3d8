package io.hopscore.exec;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.hopscore.api.HopscoreException;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.DictionaryBuilder;
import io.hopscore.dictionary.NumberDictionaryBuilder;
import io.hopscore.dictionary.StagedColumn;
import io.hopscore.dictionary.TextDictionaryBuilder;
import io.hopscore.encoding.ArrayReader;
import io.hopscore.encoding.ColumnInput;
import io.hopscore.encoding.Encoding;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Index;
import io.hopscore.fragment.Layout;
import io.hopscore.fragment.LayoutBuilder;
import io.hopscore.memory.Job;
import io.hopscore.runtime.Batch;
import io.hopscore.runtime.Vector;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * A fragment index over held rows, which is how a derived table is joined. Its columns are the
 * keys, and then the number of the row in the batch.
 */
public record BatchIndex(Index index, List<Dictionary> dictionaries) {
  // A key keeps its dictionary unless the offset table would dwarf the rows.
  private static final int MOST_IDS_PER_ROW = 16;
  private static final int FEW_IDS = 1 << 14;

  static BatchIndex build(Batch batch, List<Integer> keys, Job job) {
    int rows = batch.size();
    if (rows > Layout.MOST_ROWS) {
      throw new HopscoreException(
          HopscoreException.Code.RESOURCE_EXHAUSTED,
          "A subquery in a join has more than " + Layout.MOST_ROWS + " rows, which is the limit.");
    }
    List<Dictionary> dictionaries = new ArrayList<>();
    List<ColumnInput> columns = new ArrayList<>();
    for (int key : keys) {
      Vector vector = batch.vector(key);
      Dictionary dictionary = vector.form().dictionary();
      Supplier<IdReader> ids = () -> new ArrayReader(vector.ids());
      if (dictionary == null || dictionary.size() > FEW_IDS + (long) rows * MOST_IDS_PER_ROW) {
        DictionaryBuilder builder = builderFor(vector, job);
        StagedColumn staged = stage(vector, rows, builder, job);
        dictionary = builder.finish();
        ids = () -> staged.ids(0);
      }
      dictionaries.add(dictionary);
      columns.add(new ColumnInput(ids, dictionary.size(), Encoding.PLAIN));
    }
    int[] numbers = job.newInts(rows);
    Arrays.setAll(numbers, row -> row);
    columns.add(new ColumnInput(() -> new ArrayReader(numbers), Math.max(1, rows), Encoding.PLAIN));
    List<Integer> order = IntStream.range(0, keys.size()).boxed().toList();
    return new BatchIndex(
        new Index(order, List.of(LayoutBuilder.build(columns, rows, order, job))), dictionaries);
  }

  /** A dictionary of the first values of a vector. */
  public static Dictionary dictionaryOf(Vector vector, int rows, Job job) {
    DictionaryBuilder builder = builderFor(vector, job);
    stage(vector, rows, builder, job);
    return builder.finish();
  }

  private static DictionaryBuilder builderFor(Vector vector, Job job) {
    return vector.form().type().isHeldAsText()
        ? new TextDictionaryBuilder(job)
        : new NumberDictionaryBuilder(job);
  }

  private static StagedColumn stage(Vector vector, int rows, DictionaryBuilder builder, Job job) {
    StagedColumn column =
        builder instanceof TextDictionaryBuilder texts
            ? texts.newColumn()
            : ((NumberDictionaryBuilder) builder).newColumn(false);
    for (int row = 0; row < rows; row++) {
      job.checkCancelled(row);
      if (vector.isNull(row)) {
        column.addNull();
      } else if (column instanceof NumberDictionaryBuilder.Column numbers) {
        boolean real = vector.form().type() == Type.DOUBLE;
        numbers.add(real ? DoubleKeys.key(vector.doubleAt(row)) : vector.longAt(row));
      } else {
        byte[] utf8 = vector.textAt(row).getBytes(UTF_8);
        ((TextDictionaryBuilder.Column) column).add(utf8);
      }
    }
    return column;
  }
}
