package io.hopscore.store.change;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Lists;
import com.google.common.primitives.Ints;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.DecimalKeys;
import io.hopscore.core.DoubleKeys;
import io.hopscore.core.Type;
import io.hopscore.dictionary.Dictionary;
import io.hopscore.dictionary.TextDictionaryBuilder;
import io.hopscore.encoding.ArrayReader;
import io.hopscore.encoding.IdReader;
import io.hopscore.fragment.Deletions;
import io.hopscore.fragment.Piece;
import io.hopscore.memory.Job;
import io.hopscore.series.Forest;
import io.hopscore.series.Planting;
import io.hopscore.series.Readings;
import io.hopscore.series.Series;
import io.hopscore.series.Timeline;
import io.hopscore.store.table.Constraints;
import io.hopscore.store.table.Definition;
import io.hopscore.store.table.IdRows;
import io.hopscore.store.table.SeriesDefinition;
import io.hopscore.store.table.Table;
import io.hopscore.store.table.TableData;
import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/** Turns rows of points into a forest, and a row for each series that is new. */
final class SeriesRows {
  private final SeriesDefinition series;
  private final TableData points;
  private final Job job;
  private final List<Field> keys;
  // The positions among the points' columns of the keys, the time and the value.
  private final int[] sources;

  private SeriesRows(Schema wanted, SeriesDefinition series, TableData points, Job job) {
    this.series = series;
    this.points = points;
    this.job = job;
    List<String> names = Lists.transform(wanted.getFields(), Field::getName);
    this.keys = wanted.getFields().subList(0, names.size() - 2);
    this.sources = names.stream().mapToInt(points.definition()::position).toArray();
    if (sources.length != points.definition().width() || Ints.contains(sources, -1)) {
      throw HopscoreException.invalid(
          "The points of this series table have the columns %s, and the new rows have %s."
              .formatted(
                  String.join(", ", names),
                  String.join(
                      ", ",
                      Lists.transform(points.definition().schema().getFields(), Field::getName))));
    }
  }

  /** The rows of a new table, whose points have some columns. */
  static TableData create(Schema columns, SeriesDefinition series, TableData points, Job job) {
    return new SeriesRows(columns, series, points, job).read(Map.of(), Map.of());
  }

  /** What to add to a table. */
  static TableData append(Table table, TableData points, Job job) {
    Map<List<?>, Integer> known = new HashMap<>();
    IdRows rows = table.rowsOf(table.scan().pieces());
    int[][] ids = new int[rows.types().size()][];
    Arrays.setAll(ids, column -> ids(rows, column, job));
    for (int row = 0; row < ids[0].length; row++) {
      List<@Nullable Object> values = new ArrayList<>();
      for (int[] column : ids) {
        values.add(held(rows.dictionaries().get(values.size()), column[row]));
      }
      known.put(values, number((String) requireNonNull(values.remove(ids.length - 1))));
    }
    Definition definition = table.definition();
    TableData added =
        new SeriesRows(definition.input(), requireNonNull(definition.series()), points, job)
            .read(known, table.series());
    TableData fitted = Widening.of(table, added, job);
    return new TableData(
        fitted.definition().with(added.definition().series()), fitted.rows(), added.forests());
  }

  /** The numbers of the series in some rows of a table. */
  static IntPredicate numbers(IdRows rows) {
    int last = rows.types().size() - 1;
    BitSet numbers = new BitSet();
    rows.forEach(last, id -> numbers.set(number((String) rows.dictionaries().get(last).held(id))));
    return numbers::get;
  }

  private TableData read(Map<List<?>, Integer> known, Map<Integer, Series> earlier) {
    IntArrayList[] fresh =
        Stream.generate(IntArrayList::new).limit(keys.size()).toArray(IntArrayList[]::new);
    TextDictionaryBuilder handles = new TextDictionaryBuilder(job);
    TextDictionaryBuilder.Column column = handles.newColumn();
    int count = series.count();
    try (Job step = job.step()) {
      GroupedPoints grouped = new GroupedPoints(points, sources, series, step);
      List<Readings> all = new ArrayList<>();
      for (int group = 0; group < grouped.groups(); group++) {
        int[] key = grouped.key(group);
        Integer number = known.get(converted(key));
        if (number == null) {
          number = count++;
          IntStream.range(0, key.length).forEach(at -> fresh[at].add(key[at]));
          byte[] handle = new SeriesDefinition.Handle(series.id(), number).text().getBytes(UTF_8);
          column.add(handle);
        }
        all.add(grouped.readings(group, number, () -> name(key), earlier.get(number)));
      }
      Timeline timeline =
          new Planting(series.options(), series.timeline()).extended(series.count() == 0, all);
      Forest forest = new Planting(series.options(), timeline).plant(all, job);
      IdRows rows =
          rows(
              count - series.count(),
              handles.finish(),
              at -> at < fresh.length ? new ArrayReader(fresh[at].toIntArray()) : column.ids(0));
      return new TableData(
          definition(
              new SeriesDefinition(
                  series.id(), series.options(), series.reading(), timeline, count)),
          rows,
          List.of(forest));
    }
  }

  private IdRows rows(int count, Dictionary handles, IntFunction<IdReader> readers) {
    List<Type> types = new ArrayList<>();
    List<Dictionary> dictionaries = new ArrayList<>();
    for (int source : Arrays.copyOf(sources, keys.size())) {
      types.add(points.rows().types().get(source));
      dictionaries.add(points.rows().dictionaries().get(source));
    }
    types.add(Type.TEXT);
    dictionaries.add(handles);
    return new IdRows(types, dictionaries, List.of(new Piece(count, readers, Deletions.NONE)));
  }

  private Definition definition(SeriesDefinition extended) {
    List<Field> fields = new ArrayList<>();
    for (Field key : keys) {
      fields.add(
          Field.nullable(
              key.getName(),
              points.definition().schema().getFields().get(sources[fields.size()]).getType()));
    }
    fields.add(Field.nullable(SeriesDefinition.COLUMN, ArrowTypes.of(Type.TEXT)));
    return new Definition(
        new Schema(fields),
        List.of(),
        List.of(),
        IntStream.range(0, fields.size()).boxed().toList(),
        Collections.nCopies(fields.size(), Optional.empty()),
        Constraints.NONE,
        false,
        extended);
  }

  /** A key as the table would hold it. What it cannot hold equals nothing that it has. */
  private List<?> converted(int[] key) {
    List<@Nullable Object> values = new ArrayList<>();
    for (int at = 0; at < key.length; at++) {
      Object value = held(points.rows().dictionaries().get(sources[at]), key[at]);
      Conversion conversion =
          new Conversion(points.rows().types().get(sources[at]), ArrowTypes.typeOf(keys.get(at)));
      Object converted = value == null || !conversion.isPossible() ? null : conversion.apply(value);
      values.add(value != null && converted == null ? conversion : converted);
    }
    return values;
  }

  private String name(int[] key) {
    return key.length == 0
        ? "series"
        : IntStream.range(0, key.length)
            .mapToObj(at -> keys.get(at).getName() + " = " + text(sources[at], key[at]))
            .collect(joining(", ", "series (", ")"));
  }

  private String text(int column, int id) {
    Object value = held(points.rows().dictionaries().get(column), id);
    Type type = points.rows().types().get(column);
    if (value instanceof Long number) {
      return type == Type.DOUBLE
          ? Double.toString(DoubleKeys.value(number))
          : Timeline.text(type, number);
    }
    return value == null
        ? "NULL"
        : type == Type.DECIMAL
            ? DecimalKeys.value((String) value).toPlainString()
            : "'" + value + "'";
  }

  /** A column's ids, in the order of the rows. */
  static int[] ids(IdRows rows, int column, Job job) {
    if (rows.rows() > Integer.MAX_VALUE - Long.SIZE) {
      throw HopscoreException.invalid(
          "One change to a series table takes 2 billion points at most. Add them in parts.");
    }
    IntArrayList ids = IntArrayList.wrap(job.newInts((int) rows.rows()), 0);
    rows.forEach(column, ids::add);
    return ids.elements();
  }

  private static @Nullable Object held(Dictionary dictionary, int id) {
    return id == Dictionary.NULL ? null : dictionary.held(id);
  }

  private static int number(String handle) {
    return SeriesDefinition.Handle.of(handle).orElseThrow().number();
  }
}
