package io.hopscore.store.table;

import com.google.common.collect.ImmutableList;
import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import io.hopscore.api.HopscoreException;
import io.hopscore.core.ArrowTypes;
import io.hopscore.core.Type;
import io.hopscore.encoding.Encoding;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.Schema;
import org.jspecify.annotations.Nullable;

/**
 * What has been declared of a table.
 *
 * @param cluster the columns to split chunks on
 * @param dictionaries for each column, the number of its dictionary. They are renumbered from 0.
 * @param encodings for each column, the one that the user asked for
 * @param graph whether it is an RDF graph: a set of rows (s, p, o) of terms
 * @param series null unless each row is a series
 */
public record Definition(
    Schema schema,
    List<Integer> keys,
    List<Integer> cluster,
    List<Integer> dictionaries,
    List<Optional<Encoding>> encodings,
    Constraints constraints,
    boolean graph,
    @Nullable SeriesDefinition series) {
  public Definition {
    Map<Integer, Integer> numbers = new HashMap<>();
    dictionaries.forEach(number -> numbers.putIfAbsent(number, numbers.size()));
    dictionaries = dictionaries.stream().map(numbers::get).toList();
  }

  public Definition with(Constraints others) {
    return new Definition(schema, keys, cluster, dictionaries, encodings, others, graph, series);
  }

  public Definition with(@Nullable SeriesDefinition other) {
    return new Definition(
        schema, keys, cluster, dictionaries, encodings, constraints, graph, other);
  }

  /** The columns of the rows that can be added. To a table of series, those are points. */
  public Schema input() {
    return series == null
        ? schema
        : new Schema(
            Iterables.concat(
                schema.getFields().subList(0, width() - 1), series.reading().getFields()));
  }

  /** The position of a column, named in any letter case; or -1. */
  public int position(String name) {
    return IntStream.range(0, width())
        .filter(column -> name(column).equalsIgnoreCase(name))
        .findFirst()
        .orElse(-1);
  }

  public String name(int column) {
    return schema.getFields().get(column).getName();
  }

  public int width() {
    return dictionaries.size();
  }

  public List<Type> types() {
    return schema.getFields().stream().map(ArrowTypes::typeOf).toList();
  }

  /** For each dictionary, the first column that has it. */
  public List<Integer> owners() {
    List<Integer> owners = new ArrayList<>();
    for (int column = 0; column < width(); column++) {
      if (dictionaries.get(column) == owners.size()) {
        owners.add(column);
      }
    }
    return owners;
  }

  /** A column whose values come to be held in another way stops sharing its dictionary. */
  public Definition withType(int column, Field typed) {
    Field own = schema.getFields().get(column);
    if (own.getFieldType().equals(typed.getFieldType())
        && own.getChildren().equals(typed.getChildren())) {
      return this;
    }
    List<Field> fields = new ArrayList<>(schema.getFields());
    List<Integer> numbers = new ArrayList<>(dictionaries);
    Field before =
        fields.set(column, new Field(name(column), typed.getFieldType(), typed.getChildren()));
    if (ArrowTypes.typeOf(before) != ArrowTypes.typeOf(fields.get(column))) {
      numbers.set(column, width());
    }
    return new Definition(
        new Schema(fields), keys, cluster, numbers, encodings, constraints, graph, series);
  }

  /** The same table, with another name for a column. */
  public Definition withName(int column, String name) {
    List<Field> fields = new ArrayList<>(schema.getFields());
    Field before = fields.get(column);
    fields.set(column, new Field(name, before.getFieldType(), before.getChildren()));
    return new Definition(
        new Schema(fields), keys, cluster, dictionaries, encodings, constraints, graph, series);
  }

  /** The same table with a further column. In {@code own}, that is the column 0. */
  public Definition withColumn(Field field, Constraints own) {
    int column = width();
    Map<Integer, Object> defaults = new HashMap<>(constraints.defaults());
    own.defaults().values().forEach(value -> defaults.put(column, value));
    return new Definition(
        new Schema(plus(schema.getFields(), field)),
        keys,
        cluster,
        plus(dictionaries, column),
        plus(encodings, Optional.empty()),
        new Constraints(
            own.notNull().isEmpty() ? constraints.notNull() : plus(constraints.notNull(), column),
            own.unique().isEmpty()
                ? constraints.unique()
                : plus(constraints.unique(), List.of(column)),
            defaults),
        graph,
        series);
  }

  /** The same table without a column, which must be in no unique key. */
  public Definition withoutColumn(int column) {
    return new Definition(
            new Schema(minus(schema.getFields(), column)),
            List.of(),
            List.of(),
            minus(dictionaries, column),
            minus(encodings, column),
            Constraints.NONE,
            graph,
            series)
        .inheriting(this);
  }

  /**
   * This definition in place of another, with its constraints, and with its keys and its cluster if
   * it declares none. The defaults are still in the old columns' types.
   */
  public Definition replacing(Definition old, String table) {
    if (graph) {
      return this;
    }
    List<Integer> constrained = new ArrayList<>(old.constraints.notNull());
    old.constraints.unique().forEach(constrained::addAll);
    for (int column : constrained) {
      if (position(old.name(column)) < 0) {
        throw HopscoreException.invalid(
            "The new rows lack the column %s, on which %s has a constraint. Add it, or drop the table first."
                .formatted(old.name(column), table));
      }
    }
    return inheriting(old);
  }

  /** Those of another table's index orders whose first column is here, by the positions here. */
  public List<List<Integer>> movedOrders(List<List<Integer>> orders, Definition old) {
    return orders.stream()
        .filter(order -> !order.isEmpty() && position(old.name(order.get(0))) >= 0)
        .map(order -> moved(order, old))
        .toList();
  }

  private Definition inheriting(Definition old) {
    Map<Integer, Object> defaults = new HashMap<>();
    old.constraints
        .defaults()
        .forEach(
            (column, value) -> moved(List.of(column), old).forEach(at -> defaults.put(at, value)));
    return new Definition(
        schema,
        keys.isEmpty() ? moved(old.keys, old) : keys,
        cluster.isEmpty() ? moved(old.cluster, old) : cluster,
        dictionaries,
        encodings,
        new Constraints(
            moved(old.constraints.notNull(), old),
            old.constraints.unique().stream().map(columns -> moved(columns, old)).toList(),
            defaults),
        false,
        series);
  }

  /** The positions here of those of another definition's columns that are here. */
  private List<Integer> moved(List<Integer> columns, Definition old) {
    return columns.stream().map(old::name).map(this::position).filter(at -> at >= 0).toList();
  }

  /**
   * The orders of the indexes that the keys and constraints need, the one that scans read first;
   * and then those of some further ones that these do not serve.
   */
  public List<List<Integer>> orders(List<List<Integer>> further) {
    if (graph) {
      return Triples.ORDERS;
    }
    List<List<Integer>> orders =
        new ArrayList<>(List.of(keys.subList(0, Math.min(2, keys.size()))));
    keys.stream().skip(1).forEach(key -> orders.add(List.of(key, keys.get(0))));
    for (List<Integer> unique : constraints.unique()) {
      List<Integer> first = orders.get(0);
      boolean served = orders.stream().anyMatch(order -> startsWith(order, unique));
      if (!served && !first.isEmpty() && isPrefix(first, unique)) {
        orders.set(0, unique);
      } else if (!served) {
        orders.add(unique);
      }
    }
    if (!cluster.isEmpty() && !keys.isEmpty()) {
      orders.add(0, List.of());
    }
    for (List<Integer> order : further) {
      if (orders.stream().noneMatch(known -> isPrefix(order, known))) {
        orders.add(order);
      }
    }
    return List.copyOf(Lists.transform(orders, List::copyOf));
  }

  /** Whether an order starts with these columns, in any order of theirs. */
  static boolean startsWith(List<Integer> order, List<Integer> columns) {
    return order.size() >= columns.size()
        && Set.copyOf(order.subList(0, columns.size())).equals(Set.copyOf(columns));
  }

  static boolean isPrefix(List<Integer> start, List<Integer> order) {
    return order.size() >= start.size() && start.equals(order.subList(0, start.size()));
  }

  private static <T> List<T> plus(List<T> items, T last) {
    return ImmutableList.<T>builder().addAll(items).add(last).build();
  }

  private static <T> List<T> minus(List<T> items, int position) {
    List<T> rest = new ArrayList<>(items);
    rest.remove(position);
    return rest;
  }
}
