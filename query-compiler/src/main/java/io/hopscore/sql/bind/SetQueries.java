package io.hopscore.sql.bind;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.SetOperations;
import io.hopscore.sql.syntax.Node;
import io.hopscore.sql.syntax.Position;
import io.hopscore.sql.syntax.Query;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.jspecify.annotations.Nullable;

/** Binds the queries whose rows come from several arms: set operations and {@code VALUES}. */
record SetQueries(Binder binder) {
  NamedRows combine(Query.SetOperation operation, List<NamedRows> given) {
    List<NamedRows> arms = alike(operation.at(), operation.byName() ? byName(given) : given, true);
    List<Plan> plans = arms.stream().map(arm -> arm.graph().close()).toList();
    if (operation.operator().equals("UNION")) {
      return arms.get(0)
          .over(operation.all() ? union(plans) : SetOperations.distinct(union(plans)));
    }
    Function<List<Plan>, Plan> ofSets =
        operation.operator().equals("INTERSECT") ? SetOperations::intersect : SetOperations::except;
    return arms.get(0)
        .over(operation.all() ? SetOperations.ofBags(plans, ofSets) : ofSets.apply(plans));
  }

  NamedRows values(Query.Values values, @Nullable Scope outer) {
    List<String> names =
        IntStream.range(0, values.rows().get(0).size()).mapToObj(column -> "col" + column).toList();
    List<NamedRows> given = new ArrayList<>();
    for (List<Node> row : values.rows()) {
      Scope scope = Scope.empty(outer, binder.slots);
      given.add(NamedRows.of(scope.graph(), names, new ExpressionBinder(binder, scope).of(row)));
    }
    List<NamedRows> rows = alike(values.at(), given, false);
    List<Expr> cells = rows.stream().flatMap(row -> row.graph().columns().stream()).toList();
    boolean plain =
        cells.stream().allMatch(cell -> cell instanceof Expr.Param || cell instanceof Expr.Literal);
    return rows.get(0)
        .over(
            plain
                ? new Plan.Values(
                    cells.stream().limit(names.size()).map(Expr::type).toList(), cells)
                : new Plan.Union(rows.stream().map(row -> row.graph().close()).toList()));
  }

  static Plan union(List<Plan> arms) {
    return arms.size() == 1
        ? arms.get(0)
        : new Plan.Union(
            arms.stream()
                .flatMap(
                    arm ->
                        arm instanceof Plan.Union nested
                            ? nested.inputs().stream()
                            : Stream.of(arm))
                .toList());
  }

  static void checkWidth(Position at, NamedRows first, NamedRows other) {
    if (other.types().size() != first.types().size()) {
      throw at.error(
          "One part of this has "
              + first.types().size()
              + " columns, and another has "
              + other.types().size());
    }
  }

  /**
   * The arms, with each column in one type. As in DuckDB, a text makes texts of the others in a set
   * operation.
   */
  private List<NamedRows> alike(Position at, List<NamedRows> arms, boolean prefersText) {
    arms.forEach(arm -> checkWidth(at, arms.get(0), arm));
    List<List<Value>> columns = new ArrayList<>();
    for (int column = 0; column < arms.get(0).types().size(); column++) {
      int position = column;
      List<Value> values = arms.stream().map(arm -> arm.column(position)).toList();
      boolean toText =
          prefersText
              && values.stream()
                  .anyMatch(
                      value ->
                          value.type().held() == Type.TEXT
                              && !value.type().equals(new SqlType.Flat(ArrowType.Null.INSTANCE)));
      columns.add(
          at.blame(
              () ->
                  binder.types.unified(
                      toText
                          ? values.stream()
                              .map(
                                  value ->
                                      value.isUntyped() || value.type().held() == Type.TEXT
                                          ? value
                                          : binder.types.cast(value, SqlType.Flat.TEXT))
                              .toList()
                          : values)));
    }
    return IntStream.range(0, arms.size())
        .mapToObj(
            arm ->
                NamedRows.of(
                    arms.get(arm).graph(),
                    arms.get(0).names(),
                    columns.stream().map(column -> column.get(arm)).toList()))
        .toList();
  }

  /** The arms with the columns of all, matched by name. One that an arm lacks is null. */
  private static List<NamedRows> byName(List<NamedRows> arms) {
    Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
    List<String> names =
        arms.stream()
            .flatMap(arm -> NamedRows.unique(arm.names()).stream())
            .filter(seen::add)
            .toList();
    List<NamedRows> matched = new ArrayList<>();
    for (NamedRows arm : arms) {
      Map<String, Value> own = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      NamedRows.unique(arm.names()).forEach(name -> own.put(name, arm.column(own.size())));
      matched.add(
          NamedRows.of(
              arm.graph(),
              names,
              names.stream().map(name -> own.getOrDefault(name, Value.NULL)).toList()));
    }
    return matched;
  }
}
