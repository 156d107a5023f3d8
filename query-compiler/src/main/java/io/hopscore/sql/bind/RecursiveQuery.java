package io.hopscore.sql.bind;

import static java.util.Objects.requireNonNull;

import io.hopscore.core.Type;
import io.hopscore.plan.logical.Atom;
import io.hopscore.plan.logical.Expr;
import io.hopscore.plan.logical.Plan;
import io.hopscore.plan.logical.SetOperations;
import io.hopscore.sql.syntax.Constant;
import io.hopscore.sql.syntax.Query;
import io.hopscore.sql.type.Conversions;
import io.hopscore.sql.type.SqlType;
import io.hopscore.sql.type.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Binds one name of {@code WITH RECURSIVE}. The arms of its union that read it are its step, and
 * the others its seed.
 */
final class RecursiveQuery {
  private final Binder binder;
  private final Query.Definition definition;
  private final Binder.@Nullable WithName earlier;
  private final @Nullable Scope outer;
  private int reads;

  RecursiveQuery(
      Binder binder,
      Query.Definition definition,
      Binder.@Nullable WithName earlier,
      @Nullable Scope outer) {
    this.binder = binder;
    this.definition = definition;
    this.earlier = earlier;
    this.outer = outer;
  }

  NamedRows bind() {

    if (!(withInsideArms(definition.query()) instanceof Query.SetOperation union)
        || !union.operator().equals("UNION")
        || union.byName()) {
      return plain(unreadable("in a query that is not a plain UNION"));
    }
    NamedRows seed =
        binder
            .seeing(unreadable("in its first arm"), union.arms().get(0), outer)
            .renamedAsFarAsPossible(definition.columns())
            .map(this::widened);
    return from(union, seed);
  }

  private NamedRows from(Query.SetOperation union, NamedRows first) {
    NamedRows seed =
        first.map(column -> requireNonNull(binder.types.carried(column, column.type())));
    List<Type> types = seed.graph().columns().stream().map(Expr::type).toList();
    Plan.Held latest = new Plan.Held(binder.slots.next(), types);
    Plan.Keyed keyed =
        definition.key().isEmpty()
            ? null
            : new Plan.Keyed(
                definition.key().stream()
                    .map(name -> definition.at().findColumn(name, seed.names(), name))
                    .toList(),
                new Plan.Held(binder.slots.next(), types));
    return combined(union, seed, latest, keyed);
  }

  private static Query withInsideArms(Query query) {
    return query instanceof Query.With with
            && withInsideArms(with.body()) instanceof Query.SetOperation union
        ? new Query.SetOperation(
            union.at(),
            union.operator(),
            union.all(),
            union.byName(),
            union.arms().stream()
                .<Query>map(
                    arm -> new Query.With(with.at(), with.recursive(), with.definitions(), arm))
                .toList())
        : query;
  }

  private NamedRows plain(Binder.@Nullable WithName visible) {
    if (!definition.key().isEmpty()) {
      throw definition.at().unsupported("USING KEY in a query that is not recursive");
    }
    return binder
        .seeing(visible, definition.query(), outer)
        .renamedAsFarAsPossible(definition.columns());
  }

  private Binder.WithName counted(
      String name, NamedRows seed, Plan.Held rows, Binder.@Nullable WithName before) {
    return new Binder.WithName(
        name,
        () -> {
          reads++;
          return seed.over(rows);
        },
        before);
  }

  private NamedRows combined(
      Query.SetOperation union, NamedRows seed, Plan.Held latest, Plan.@Nullable Keyed keyed) {
    Binder.WithName self =
        counted(
            definition.name(),
            seed,
            latest,
            keyed == null
                ? earlier
                : counted("recurring." + definition.name(), seed, keyed.all(), earlier));
    List<NamedRows> seeds = new ArrayList<>();
    List<NamedRows> steps = new ArrayList<>();
    for (Query arm : union.arms().subList(1, union.arms().size())) {
      reads = 0;
      NamedRows rows = binder.seeing(self, arm, outer);
      SetQueries.checkWidth(arm.at(), seed, rows);
      if (reads > 1 && readsTwice(rows.graph().close(), latest)) {
        throw arm.at()
            .error(
                "A recursive arm that reads "
                    + definition.name()
                    + " twice is not supported, since its answer would be incomplete");
      }
      (reads == 0 ? seeds : steps).add(rows);
    }
    if (steps.isEmpty()) {
      return plain(earlier);
    }
    List<Value> fitted = fitted(seed, FromBinder.concat(seeds, steps));
    if (!fitted.equals(seed.columns())) {
      return from(union, NamedRows.of(seed.graph(), seed.names(), fitted));
    }
    seeds.add(0, seed);
    Plan step = typed(steps, seed);
    return seed.over(
        new Plan.Recursive(
            typed(seeds, seed),
            latest,
            union.all() ? step : SetOperations.distinct(step),
            !union.all(),
            keyed,
            false));
  }

  /**
   * The seed's columns, with doubles for the written decimals that some arm gives more places. A
   * score that starts at {@code 1.0} is not rounded to one place in each round.
   */
  private List<Value> fitted(NamedRows seed, List<NamedRows> arms) {
    List<Value> columns = new ArrayList<>();
    for (Value column : seed.columns()) {
      int position = columns.size();
      boolean stays =
          !(column.type() instanceof SqlType.Written)
              || arms.stream()
                  .allMatch(
                      arm -> binder.types.carried(arm.column(position), column.type()) != null);
      columns.add(stays ? column : binder.types.settled(column));
    }
    return columns;
  }

  /**
   * Whether a join has the latest rows on two sides. Binding a subquery twice does not count, nor
   * do the arms of a union.
   */
  private static boolean readsTwice(Plan plan, Plan.Held latest) {
    return plan.nodes()
        .anyMatch(
            node ->
                node instanceof Plan.Select join
                    && join.atoms().stream()
                            .filter(
                                atom ->
                                    atom.source().equals(latest) && atom.role() == Atom.Role.INNER)
                            .count()
                        > 1);
  }

  private Plan typed(List<NamedRows> arms, NamedRows seed) {
    List<Plan> plans = new ArrayList<>();
    for (NamedRows arm : arms) {
      List<Value> columns =
          definition
              .at()
              .blame(
                  () ->
                      IntStream.range(0, seed.types().size())
                          .mapToObj(
                              i ->
                                  requireNonNull(
                                      binder.types.carried(arm.column(i), seed.types().get(i))))
                          .toList());
      plans.add(NamedRows.of(arm.graph(), seed.names(), columns).graph().close());
    }
    return SetQueries.union(plans);
  }

  /** The name where it must not be read. A table or an earlier name that it hides can be. */
  private Binder.@Nullable WithName unreadable(String where) {
    boolean hides =
        binder.catalog.table(definition.name()).isPresent()
            || binder.catalog.views().containsKey(definition.name())
            || Stream.iterate(earlier, Objects::nonNull, Binder.WithName::earlier)
                .anyMatch(each -> each.name().equalsIgnoreCase(definition.name()));
    return hides
        ? earlier
        : new Binder.WithName(
            definition.name(),
            () -> {
              throw definition.at().unsupported("Reading " + definition.name() + " " + where);
            },
            earlier);
  }

  private Value widened(Value value) {
    if (value.type() instanceof SqlType.Written written) {
      return new Value(value.expr(), new SqlType.Written(Constant.DECIMAL_DIGITS, written.scale()));
    }
    return value.isUntyped()
        ? Value.of(value.expr())
        : Conversions.computed(binder.types.settled(value));
  }
}
