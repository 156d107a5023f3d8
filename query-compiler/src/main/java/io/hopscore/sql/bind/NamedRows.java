package io.hopscore.sql.bind;

import com.google.common.collect.Lists;
import io.hopscore.plan.logical.JoinGraph;
import io.hopscore.plan.logical.Plan;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.Field;

/** The rows of a query, with the names and types of their columns. */
public record NamedRows(JoinGraph graph, List<String> names, List<SqlType> types) {
  static NamedRows of(JoinGraph graph, List<String> names, List<Value> columns) {
    return new NamedRows(
        graph.project(List.copyOf(Lists.transform(columns, Value::expr))),
        names,
        List.copyOf(Lists.transform(columns, Value::type)));
  }

  /** The names, with a suffix on each that repeats an earlier one. */
  public static List<String> unique(List<String> names) {
    Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    Map<String, Integer> repeats = new HashMap<>();
    List<String> unique = new ArrayList<>();
    for (String name : names) {
      String candidate = name;
      while (!seen.add(candidate)) {
        candidate = name + "_" + repeats.merge(name, 1, Integer::sum);
      }
      unique.add(candidate);
    }
    return unique;
  }

  public List<Field> fields() {
    return IntStream.range(0, names.size())
        .mapToObj(i -> types.get(i).field(names.get(i)))
        .toList();
  }

  Value column(int position) {
    return new Value(graph.columns().get(position), types.get(position));
  }

  List<Value> columns() {
    return IntStream.range(0, types.size()).mapToObj(this::column).toList();
  }

  NamedRows map(UnaryOperator<Value> change) {
    return of(graph, names, columns().stream().map(change).toList());
  }

  /** The same columns, of other rows. */
  NamedRows over(Plan plan) {
    return new NamedRows(new JoinGraph(plan), names, types);
  }

  /** With other names for its first columns. */
  NamedRows renamed(Position at, List<String> first) {
    if (first.size() > names.size()) {
      throw at.error("This gives " + first.size() + " names to " + names.size() + " columns");
    }
    return renamedAsFarAsPossible(first);
  }

  /** As in DuckDB, a WITH may give more names than there are columns. */
  NamedRows renamedAsFarAsPossible(List<String> first) {
    return new NamedRows(
        graph,
        Stream.concat(first.stream(), names.stream().skip(first.size()))
            .limit(names.size())
            .toList(),
        types);
  }
}
