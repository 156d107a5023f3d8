package io.hopscore.plan.logical;

import static java.util.Objects.requireNonNull;

import io.hopscore.plan.function.Functions;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Joins a subquery to the query around it. One that uses the outer row only in its filters becomes
 * a join, and so does a total that does so in equalities. Any other runs once per distinct outer
 * value.
 *
 * @param outer for each slot that stands for a value of the outer row, that value
 */
public record Correlation(JoinGraph graph, Map<Integer, Expr> outer) {
  /**
   * Keeps the rows for which {@code inner} has, or lacks, a row whose first columns equal {@code
   * values}.
   */
  public void semijoin(JoinGraph inner, List<Expr> values, Atom.Role role) {
    JoinGraph used = inner.project(inner.columns().subList(0, values.size()));
    attach(
        used,
        role,
        columns ->
            Exprs.and(
                IntStream.range(0, values.size())
                    .mapToObj(i -> Exprs.equal(columns.get(i), values.get(i)))
                    .toList()));
  }

  /** Joins a subquery in FROM, and returns its columns. */
  public List<Expr> cross(JoinGraph inner) {
    Plan.Select total = onlyTotal(inner);
    if (total != null && total.anyLeaf(this::isOuter)) {
      List<Expr> totals = total(total);
      inner.filters().forEach(filter -> graph.filter(bind(filter.over(totals))));
      return inner.columns().stream().map(column -> bind(column.over(totals))).toList();
    }
    JoinGraph joined = isShallow(inner) ? inner : perRow(inner);
    List<Expr> before = graph.columns();
    int filters = graph.filters().size();
    graph.cross(joined);
    graph.filters().subList(filters, graph.filters().size()).replaceAll(this::bind);
    List<Expr> columns = graph.columns().stream().skip(before.size()).map(this::bind).toList();
    graph.project(before);
    return columns;
  }

  /** Attaches a subquery as one atom that is not inner, and returns its columns. */
  public List<Expr> attach(JoinGraph inner, Atom.Role role, Function<List<Expr>, Expr> on) {
    boolean shallow =
        isShallow(inner)
            && (role != Atom.Role.LEFT || inner.columns().stream().noneMatch(this::usesOuter));
    JoinGraph joined = shallow ? inner : perRow(inner);
    List<Expr> lifted = joined.filters().stream().filter(this::usesOuter).toList();
    joined.filters().removeAll(lifted);
    List<Expr> results = joined.columns();
    List<Expr> direct = role == Atom.Role.LEFT ? results : List.of();
    Set<Expr.Ref> needed = new LinkedHashSet<>();
    JoinGraph.concat(lifted, role == Atom.Role.LEFT ? List.of() : results)
        .forEach(expr -> expr.addRefsTo(needed));
    List<Expr> exported = JoinGraph.concat(direct, List.copyOf(needed));
    List<Expr> attached =
        graph.attach(
            joined.project(exported),
            role,
            columns -> {
              UnaryOperator<Expr> outside =
                  expr ->
                      bind(
                          expr.replace(
                              leaf ->
                                  leaf instanceof Expr.Ref
                                      ? columns.get(exported.indexOf(leaf))
                                      : leaf));
              List<Expr> theirs =
                  role == Atom.Role.LEFT
                      ? columns.subList(0, direct.size())
                      : results.stream().map(outside).toList();
              return Exprs.and(
                  JoinGraph.concat(
                      lifted.stream().map(outside).toList(), List.of(on.apply(theirs))));
            });
    return attached.subList(0, direct.size());
  }

  /** The values of some aggregates over all of a subquery's rows. */
  public List<Expr> totals(JoinGraph inner, List<Aggregate> aggregates) {
    return total(inner.close(Output.of(List.of(), aggregates)));
  }

  /** The value of a scalar subquery. More than one row is an error. */
  public Expr value(JoinGraph inner) {
    Expr column = inner.columns().get(0);
    Plan.Select total = onlyTotal(inner);
    if (inner.atoms().isEmpty() || total != null) {
      List<Expr> totals = total == null ? List.of() : total(total);
      Expr value =
          inner.filters().isEmpty()
              ? column
              : Exprs.choose(Exprs.and(inner.filters()), column, Exprs.nullOf(column.type()));
      return bind(value.over(totals));
    }
    List<Expr> totals =
        totals(inner, List.of(new Aggregate(Aggregate.Kind.MIN, column), Aggregate.ROWS));
    return Exprs.choose(
        Functions.call("$single", totals.get(1)), totals.get(0), Exprs.nullOf(column.type()));
  }

  /** The aggregate without keys that is all that a subquery reads, or else null. */
  private static Plan.@Nullable Select onlyTotal(JoinGraph inner) {
    return inner.atoms().size() == 1
            && inner.atoms().get(0).role() == Atom.Role.INNER
            && inner.atoms().get(0).source() instanceof Plan.Select select
            && select.output().mode() == Output.Mode.TOTAL
        ? select
        : null;
  }

  private List<Expr> total(Plan.Select total) {
    if (!total.anyLeaf(this::isOuter)) {
      return graph.add(Atom.inner(total));
    }
    List<Expr> own = new ArrayList<>();
    List<Expr> keys = new ArrayList<>();
    List<Expr> values = new ArrayList<>();
    for (Expr filter : total.filters()) {
      int side = filter.is(Operator.Form.EQUAL) && usesOuter(filter.arg(0)) ? 0 : 1;
      if (filter.is(Operator.Form.EQUAL)
          && usesOuter(filter.arg(side))
          && filter.arg(side).isConstant()) {
        keys.add(filter.arg(1 - side));
        values.add(bind(filter.arg(side)));
      } else {
        own.add(filter);
      }
    }
    List<Aggregate> aggregates = total.output().aggregates();
    Plan grouped = new Plan.Select(total.atoms(), own, Output.groups(keys, aggregates));
    if (grouped.anyLeaf(this::isOuter)) {
      return attach(new JoinGraph(total), Atom.Role.LEFT, columns -> Exprs.TRUE);
    }
    List<Expr> columns =
        graph.attach(
            new JoinGraph(grouped),
            Atom.Role.LEFT,
            theirs ->
                Exprs.and(
                    IntStream.range(0, keys.size())
                        .mapToObj(i -> Exprs.equal(theirs.get(i), values.get(i)))
                        .toList()));
    return IntStream.range(0, aggregates.size())
        .mapToObj(i -> aggregates.get(i).orEmpty(columns.get(keys.size() + i)))
        .toList();
  }

  /** The subquery's rows for every outer value, with filters that pick those of the current one. */
  private JoinGraph perRow(JoinGraph inner) {
    Plan body = inner.close();
    List<Integer> slots =
        outer.keySet().stream()
            .filter(
                slot ->
                    body.anyLeaf(leaf -> leaf instanceof Expr.Param param && param.slot() == slot))
            .sorted()
            .toList();
    List<Expr> values = slots.stream().map(slot -> requireNonNull(outer.get(slot))).toList();
    Plan lateral = new Plan.Lateral(graph.close(Output.groups(values, List.of())), slots, body);
    List<Expr> refs = lateral.refs(0);
    List<Expr> columns = new ArrayList<>(refs.subList(slots.size(), refs.size()));
    List<Expr> wanted = new ArrayList<>();
    for (int i = 0; i < slots.size(); i++) {
      columns.addAll(Exprs.asKeys(refs.get(i)));
      wanted.addAll(Exprs.asKeys(new Expr.Param(slots.get(i), values.get(i).type())));
    }
    JoinGraph rows = new JoinGraph(lateral).project(columns).sealed();
    int width = body.types().size();
    for (int i = 0; i < wanted.size(); i++) {
      rows.filter(Exprs.equal(rows.columns().get(width + i), wanted.get(i)));
    }
    return rows.project(rows.columns().subList(0, width));
  }

  /** Whether only the filters and columns use the outer row. */
  private boolean isShallow(JoinGraph inner) {
    return !new Plan.Select(inner.atoms(), List.of(), Output.rows(List.of()))
        .anyLeaf(this::isOuter);
  }

  private boolean usesOuter(Expr expr) {
    return expr.anyLeaf(this::isOuter);
  }

  private boolean isOuter(Expr leaf) {
    return leaf instanceof Expr.Param param && outer.containsKey(param.slot());
  }

  private Expr bind(Expr expr) {
    return expr.replace(
        leaf ->
            leaf instanceof Expr.Param param && isOuter(param)
                ? Exprs.cast(requireNonNull(outer.get(param.slot())), param.type())
                : leaf);
  }
}
