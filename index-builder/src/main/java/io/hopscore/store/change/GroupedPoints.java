package io.hopscore.store.change;

import com.google.common.primitives.Ints;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DecimalKeys;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.NumberDictionary;
import io.hopscore.memory.Job;
import io.hopscore.series.Readings;
import io.hopscore.series.Series;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.SeriesDefinition;
import io.hopscore.store.table.TableData;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.function.Supplier;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/**
 * Rows of points, sorted by their series and time. Their ids must be in the order of their values.
 */
final class GroupedPoints {
  private final List<int[]> keys = new ArrayList<>();
  // The id of a time in the high half, and that of a value in the low.
  private final long[] points;
  private final int[] starts;
  private final long[] times;
  private final IntToDoubleFunction values;
  private final String timeName;

  /** {@code columns} are those of the keys, the time and the value. */
  GroupedPoints(TableData data, int[] columns, SeriesDefinition series, Job job) {
    IdRows rows = data.rows();
    int time = columns[columns.length - 2];
    int value = columns[columns.length - 1];
    timeName = data.definition().name(time);
    times = times(data, time, series, job);
    values = values(data, value);
    int[] groups = SeriesRows.ids(rows, time, job);
    Arrays.fill(groups, 0);
    keys.addAll(groups.length == 0 ? List.of() : List.of(new int[0]));
    Arrays.stream(columns, 0, columns.length - 2)
        .forEach(column -> divide(rows, column, groups, job));
    starts = new int[keys.size() + 1];
    for (int group : groups) {
      starts[group + 1]++;
    }
    Arrays.parallelPrefix(starts, Integer::sum);
    points = job.newLongs(groups.length);
    for (int column : new int[] {time, value}) {
      int[] next = starts.clone();
      int[] row = {0};
      rows.forEach(
          column,
          id -> {
            int at = next[groups[row[0]++]]++;
            points[at] = points[at] << Integer.SIZE | id;
          });
    }
    job.run(keys.size(), group -> Arrays.sort(points, starts[group], starts[group + 1]));
  }

  int groups() {
    return keys.size();
  }

  /** The ids that a group's rows have in the keys. */
  int[] key(int group) {
    return keys.get(group);
  }

  Readings readings(int group, int number, Supplier<String> name, @Nullable Series earlier) {
    int first = starts[group];
    if (points[first] >>> Integer.SIZE == Dictionary.NULL) {
      throw HopscoreException.invalid(
          "The %s has a row whose time, %s, is null.".formatted(name.get(), timeName));
    }
    return new Readings() {
      @Override
      public int number() {
        return number;
      }

      @Override
      public String name() {
        return name.get();
      }

      @Override
      public @Nullable Series earlier() {
        return earlier;
      }

      @Override
      public int size() {
        return starts[group + 1] - first;
      }

      @Override
      public long time(int row) {
        return times[(int) (points[first + row] >>> Integer.SIZE)];
      }

      @Override
      public boolean isNull(int row) {
        return (int) points[first + row] == Dictionary.NULL;
      }

      @Override
      public double value(int row) {
        return values.applyAsDouble((int) points[first + row]);
      }
    };
  }

  /** Splits the groups by a further key. */
  private void divide(IdRows rows, int column, int[] groups, Job job) {
    List<int[]> before = List.copyOf(keys);
    keys.clear();
    Long2IntOpenHashMap numbers = new Long2IntOpenHashMap();
    numbers.defaultReturnValue(-1);
    int[] row = {0};
    rows.forEach(
        column,
        id -> {
          job.checkCancelled(row[0]);
          int old = groups[row[0]];
          int group = numbers.putIfAbsent((long) old << Integer.SIZE | id, keys.size());
          if (group < 0) {
            job.reserve(256);
            group = keys.size();
            keys.add(Ints.concat(before.get(old), new int[] {id}));
          }
          groups[row[0]++] = group;
        });
  }

  private static long[] times(TableData data, int column, SeriesDefinition series, Job job) {
    Dictionary dictionary = data.rows().dictionaries().get(column);
    Conversion conversion =
        new Conversion(data.rows().types().get(column), series.timeline().type());
    Field own = series.reading().getFields().get(0);
    Field theirs = data.definition().schema().getFields().get(column);
    if (dictionary.size() > 1
        && (!conversion.isPossible() || Widening.isZoned(own) != Widening.isZoned(theirs))) {
      throw mismatch(theirs, ArrowTypes.sqlName(own));
    }
    long[] times = job.newLongs(dictionary.size());
    for (int id = 1; id < times.length; id++) {
      times[id] =
          conversion.from() == conversion.to()
              ? ((NumberDictionary) dictionary).value(id)
              : (Long) conversion.exactly(dictionary.held(id), own.getName());
    }
    return times;
  }

  private static IntToDoubleFunction values(TableData data, int column) {
    Dictionary dictionary = data.rows().dictionaries().get(column);
    Type type = data.rows().types().get(column);
    if (dictionary.size() > 1 && !type.isNumeric()) {
      throw mismatch(data.definition().schema().getFields().get(column), "a number");
    } else if (dictionary instanceof NumberDictionary numbers) {
      return type == Type.DOUBLE
          ? id -> DoubleKeys.value(numbers.value(id))
          : id -> (double) numbers.value(id);
    }
    return id -> DecimalKeys.nearestDouble((String) dictionary.held(id));
  }

  private static HopscoreException mismatch(Field field, String wanted) {
    return HopscoreException.invalid(
        "The column %s must be %s, and the new rows have %s there. Cast them."
            .formatted(field.getName(), wanted, ArrowTypes.sqlName(field)));
  }
}
